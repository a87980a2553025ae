// One of a draw's textures. One that it lacks is white.

@group(1) @binding(TEXTURE_BINDING) var NAME_texture: texture_2d<f32>; // if present
@group(1) @binding(SAMPLER_BINDING) var NAME_sampler: sampler; // if present

fn NAME_map(uvs: array<Place, 2>) -> vec4f {
    return vec4f(1.0); // if !present
    let place = NAME_place(uvs); // if present
    return anisotropic(NAME_texture, NAME_sampler, place, MAPPING.anisotropy); // if anisotropic
    return textureSample(NAME_texture, NAME_sampler, place.uv); // if present !anisotropic !multisampled
    return textureSampleGrad(NAME_texture, NAME_sampler, place.uv, place.dx, place.dy); // if present !anisotropic multisampled
}

fn NAME_place(uvs: array<Place, 2>) -> Place {
    return mapped(uvs, MAPPING); // if transformed
    return uvs[0]; // if !transformed
}

// In texels.
fn NAME_size() -> vec2f {
    return vec2f(textureDimensions(NAME_texture)); // if present
    return vec2f(); // if !present
}
