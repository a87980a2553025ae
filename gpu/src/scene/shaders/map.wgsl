// One of a draw's textures. One that it lacks is white.

@group(1) @binding(TEXTURE_BINDING) var NAME_texture: texture_2d<f32>; // if present
@group(1) @binding(SAMPLER_BINDING) var NAME_sampler: sampler; // if present

fn NAME_map(uvs: array<Place, 2>) -> vec4f {
    return vec4f(1.0); // if !present
    return anisotropic(NAME_texture, NAME_sampler, NAME_place(uvs), MAPPING.anisotropy); // if anisotropic
    return NAME_isotropic(NAME_place(uvs)); // if present !anisotropic
}

fn NAME_isotropic(place: Place) -> vec4f { // if present
    return textureSample(NAME_texture, NAME_sampler, place.uv); // if present !multisampled
    return textureSampleGrad(NAME_texture, NAME_sampler, place.uv, place.dx, place.dy); // if present multisampled
} // if present

fn NAME_place(uvs: array<Place, 2>) -> Place {
    return mapped(uvs, MAPPING); // if transformed
    return uvs[0]; // if !transformed
}

// In texels.
fn NAME_size() -> vec2f {
    return vec2f(textureDimensions(NAME_texture)); // if present
    return vec2f(); // if !present
}
