// The lights and their shadow maps. phong.wgsl and material.wgsl each supply `Surface`, `Reflected` and `light`.

struct Light {
    // A directional light's direction has unit length, and its `fade` is 0. A point light's is 1 / range².
    position: vec3f,
    fade: f32,
    diffuse: vec3f,
    specular: vec3f,
    // The root of a spot light's strength is linear in the direction to it, with these coefficients.
    cone: vec4f,
}

struct Shadow {
    to_clip: mat4x4f,
    bias: f32,
    normal_offset: f32,
    // -1 under reversed Z.
    depth_sign: f32,
    filter_radius: f32,
}

// Lights with shadows come first.
struct Lighting {
    eye: vec3f,
    exposure: f32,
    ambient: vec3f,
    more_count: u32,
    environment_axes: array<vec4f, 3>,
    environment_intensity: f32,
    lights: array<Light, 4>,
    shadows: array<Shadow, 4>,
}

@group(2) @binding(0) var<uniform> lighting: Lighting;
@group(2) @binding(1) var<storage> more_lights: array<Light>;
@group(2) @binding(4) var map0: texture_2d<f32>; // if shadow0
@group(2) @binding(5) var map1: texture_2d<f32>; // if shadow1
@group(2) @binding(6) var map2: texture_2d<f32>; // if shadow2
@group(2) @binding(7) var map3: texture_2d<f32>; // if shadow3

fn all_lights(surface: Surface) -> Reflected {
    var sum = Reflected();
    sum += light(surface, lighting.lights[0]) // if light0
        * unshadowed(surface, lighting.shadows[0], map0) // if shadow0
    ;
    sum += light(surface, lighting.lights[1]) // if light1
        * unshadowed(surface, lighting.shadows[1], map1) // if shadow1
    ;
    sum += light(surface, lighting.lights[2]) // if light2
        * unshadowed(surface, lighting.shadows[2], map2) // if shadow2
    ;
    sum += light(surface, lighting.lights[3]) // if light3
        * unshadowed(surface, lighting.shadows[3], map3) // if shadow3
    ;
    for (var index = 0u; index < lighting.more_count; index++) { // if light4
        sum += light(surface, more_lights[index]); // if light4
    } // if light4
    return sum;
}

fn within_cone(source: Light, to_light: vec3f) -> f32 {
    let root = saturate(dot(source.cone, vec4f(to_light, 1.0)));
    return root * root;
}

// The share of the nearest texels that a point is not behind.
fn unshadowed(surface: Surface, shadow: Shadow, map: texture_2d<f32>) -> f32 {
    let clip = shadow.to_clip * vec4f(surface.position + surface.mesh_normal * shadow.normal_offset, 1.0);
    let within = all(abs(clip.xy) < clip.ww) && 0.0 <= clip.z && clip.z <= clip.w;
    let place = (clip.xy / clip.w * vec2f(0.5, -0.5) + 0.5) * vec2f(textureDimensions(map)) - 0.5;
    let depth = clip.z / clip.w * shadow.depth_sign - shadow.bias;
    return select(1.0, narrow_filter(shadow, map, place, depth), within); // if !soft_shadows
    return select(1.0, wide_filter(shadow, map, place, depth), within); // if soft_shadows
}

// Four texels, weighted bilinearly.
fn narrow_filter(shadow: Shadow, map: texture_2d<f32>, wanted: vec2f, depth: f32) -> f32 {
    let last = vec2i(textureDimensions(map)) - 1;
    let place = clamp(wanted, vec2f(), vec2f(last));
    let before = vec2i(place);
    let after = min(before + 1, last);
    let stored = vec4f(
        textureLoad(map, before, 0).x,
        textureLoad(map, vec2i(after.x, before.y), 0).x,
        textureLoad(map, vec2i(before.x, after.y), 0).x,
        textureLoad(map, after, 0).x,
    );
    let lit = step(vec4f(depth), stored * shadow.depth_sign);
    let rows = mix(lit.xz, lit.yw, fract(place.x));
    return mix(rows.x, rows.y, fract(place.y));
}

// The mean of a square of narrow filters: only the texels of its border weigh less than 1.
fn wide_filter(shadow: Shadow, map: texture_2d<f32>, wanted: vec2f, depth: f32) -> f32 {
    let last = vec2i(textureDimensions(map)) - 1;
    let radius = shadow.filter_radius;
    let place = clamp(wanted, vec2f(radius), vec2f(last) - radius);
    let first = vec2i(place - radius);
    let side = 2 * i32(radius) + 2;
    var sum = 0.0;
    for (var row = 0; row < side; row++) {
        for (var column = 0; column < side; column++) {
            let texel = first + vec2i(column, row);
            let weights = saturate(radius + 1.0 - abs(vec2f(texel) - place));
            sum += weights.x * weights.y * step(depth, textureLoad(map, min(texel, last), 0).x * shadow.depth_sign);
        }
    }
    return sum / f32((side - 1) * (side - 1));
}
