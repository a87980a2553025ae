// The built-in shaders, as core/src/shading has them. A line that ends in `if` and some words is kept only for
// pipelines that have all of them; CENTROID is an attribute under MSAA, and otherwise nothing.

struct Object {
    to_clip: mat4x4f,
    // The rows of the matrix to world space, and the columns of the one for normals.
    to_world: mat3x4f,
    turn: mat3x4f,
}

struct Draw {
    object: Object,
    color: vec4f,
    cutoff: f32,
    ceiling: f32,
    // Turns a flat normal towards the viewer.
    outward: f32,
}

@group(0) @binding(0) var<uniform> draw: Draw;
@group(1) @binding(0) var image: texture_2d<f32>; // if textured
@group(1) @binding(1) var image_sampler: sampler; // if textured

struct Vertex {
    @location(0) position: vec4f,
    @location(1) normal: vec3f, // if smooth
    @location(2) color: vec4f, // if colored
    @location(3) uv: vec2f, // if mapped
    @location(4) c0: vec4f, @location(5) c1: vec4f, @location(6) c2: vec4f, @location(7) c3: vec4f, // if instanced
    @location(8) w0: vec4f, @location(9) w1: vec4f, @location(10) w2: vec4f, // if instanced
    @location(11) t0: vec4f, @location(12) t1: vec4f, @location(13) t2: vec4f, // if instanced
}

struct Varyings {
    @builtin(position) @invariant clip: vec4f,
    @location(0) CENTROID position: vec3f, // if lit
    @location(1) CENTROID normal: vec3f, // if smooth
    @location(2) CENTROID color: vec4f, // if colored
    @location(3) CENTROID uv: vec2f, // if mapped
    // At the pixel's centre, where differences between pixels are derivatives.
    @location(4) centre_position: vec3f, // if faceted multisampled
    @location(5) centre_uv: vec2f, // if mapped multisampled
}

@vertex
fn vertex(in: Vertex) -> Varyings {
    let object = draw.object; // if !instanced
    let object = Object(mat4x4f(in.c0, in.c1, in.c2, in.c3), // if instanced
        mat3x4f(in.w0, in.w1, in.w2), mat3x4f(in.t0, in.t1, in.t2)); // if instanced
    var out: Varyings;
    out.clip = object.to_clip * in.position;
    out.position = in.position * object.to_world; // if lit
    out.normal = (object.turn * in.normal).xyz; // if smooth
    out.color = in.color * draw.color; // if colored
    out.uv = in.uv; // if mapped
    out.centre_position = out.position; // if faceted multisampled
    out.centre_uv = out.uv; // if mapped multisampled
    return out;
}

@fragment
fn fragment(in: Varyings, @builtin(front_facing) is_front: bool)
    -> @location(0) vec4f // if !depth_only
{
    var color = draw.color; // if !colored
    var color = in.color; // if colored
    color *= textureSampleLevel(image, image_sampler, vec2f(), 0.0); // if textured !mapped
    color *= textureSample(image, image_sampler, in.uv); // if mapped !multisampled
    color *= textureSampleGrad(image, image_sampler, in.uv, dpdx(in.centre_uv), dpdy(in.centre_uv)); // if mapped multisampled

    let plane = in.position; // if faceted !multisampled
    let plane = in.centre_position; // if faceted multisampled
    let normal = unit(cross(unit(dpdy(plane)), unit(dpdx(plane)))) * draw.outward; // if faceted
    let normal = unit(select(-in.normal, in.normal, is_front)); // if smooth
    if color.a < draw.cutoff { discard; } // if cut
    color = vec4f(phong(color.rgb, in.position, normal), color.a); // if lit

    color = clamp(color, vec4f(), vec4f(vec3f(draw.ceiling), 1.0));
    color.a = 1.0; // if opaque
    color = vec4f(color.rgb * color.a + (1.0 - color.a), 1.0); // if multiply
    return color; // if !depth_only
}

fn unit(vector: vec3f) -> vec3f {
    return vector * inverseSqrt(max(dot(vector, vector), 1.2e-38));
}
