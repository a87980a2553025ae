// Blinn-Phong with point lights and shadow maps, as core/src/shading/lighting.rs has it. Lines are chosen as in
// scene.wgsl.

struct Light {
    // A directional light's direction has unit length, and its `fade` is 0. A point light's is 1 / range².
    position: vec3f,
    fade: f32,
    diffuse: vec3f,
    specular: vec3f,
}

struct Shadow {
    to_clip: mat4x4f,
    bias: f32,
    normal_offset: f32,
    // -1 under reversed Z.
    depth_sign: f32,
}

// Lights with shadows come first.
struct Lighting {
    eye: vec3f,
    shininess: f32,
    ambient: vec3f,
    more_count: u32,
    lights: array<Light, 4>,
    shadows: array<Shadow, 4>,
}

@group(2) @binding(0) var<uniform> lighting: Lighting;
@group(2) @binding(1) var<storage> more_lights: array<Light>;
@group(2) @binding(2) var map0: texture_2d<f32>;
@group(2) @binding(3) var map1: texture_2d<f32>;
@group(2) @binding(4) var map2: texture_2d<f32>;
@group(2) @binding(5) var map3: texture_2d<f32>;

struct Surface {
    albedo: vec3f,
    position: vec3f,
    normal: vec3f,
    to_eye: vec3f,
}

fn phong(albedo: vec3f, position: vec3f, normal: vec3f) -> vec3f {
    let surface = Surface(albedo, position, normal, unit(lighting.eye - position));
    var color = albedo * lighting.ambient;
    color += light(surface, lighting.lights[0]) // if light0
        * unshadowed(surface, lighting.shadows[0], map0) // if shadow0
    ;
    color += light(surface, lighting.lights[1]) // if light1
        * unshadowed(surface, lighting.shadows[1], map1) // if shadow1
    ;
    color += light(surface, lighting.lights[2]) // if light2
        * unshadowed(surface, lighting.shadows[2], map2) // if shadow2
    ;
    color += light(surface, lighting.lights[3]) // if light3
        * unshadowed(surface, lighting.shadows[3], map3) // if shadow3
    ;
    for (var index = 0u; index < lighting.more_count; index++) { // if light4
        color += light(surface, more_lights[index]); // if light4
    } // if light4
    return color;
}

fn light(surface: Surface, source: Light) -> vec3f {
    var to_light = source.position;
    var strength = 1.0;
    let offset = source.position - surface.position; // if point_lights
    let fade = max(1.0 - dot(offset, offset) * source.fade, 0.0); // if point_lights
    to_light = select(to_light, unit(offset), source.fade > 0.0); // if point_lights
    strength = fade * fade; // if point_lights
    let facing = max(dot(surface.normal, to_light), 0.0);
    let highlight = pow(max(dot(surface.normal, unit(to_light + surface.to_eye)), 1e-15), lighting.shininess);
    return (surface.albedo * source.diffuse * facing + source.specular * highlight) * strength;
}

// The share of the four nearest texels that a point is not behind, weighted bilinearly.
fn unshadowed(surface: Surface, shadow: Shadow, map: texture_2d<f32>) -> f32 {
    let clip = shadow.to_clip * vec4f(surface.position + surface.normal * shadow.normal_offset, 1.0);
    let within = all(abs(clip.xy) < clip.ww) && 0.0 <= clip.z && clip.z <= clip.w;
    let size = vec2f(textureDimensions(map));
    let place = clamp((clip.xy / clip.w * vec2f(0.5, -0.5) + 0.5) * size - 0.5, vec2f(), size - 1.0);
    let before = vec2i(place);
    let after = min(before + 1, vec2i(size) - 1);
    let stored = vec4f(
        textureLoad(map, before, 0).x,
        textureLoad(map, vec2i(after.x, before.y), 0).x,
        textureLoad(map, vec2i(before.x, after.y), 0).x,
        textureLoad(map, after, 0).x,
    );
    let lit = step(vec4f(clip.z / clip.w * shadow.depth_sign - shadow.bias), stored * shadow.depth_sign);
    let rows = mix(lit.xz, lit.yw, fract(place.x));
    return select(1.0, mix(rows.x, rows.y, fract(place.y)), within);
}
