// The built-in shaders, as core/src/shading has them. A line that ends in `if` and some words is kept only for
// pipelines that have all of them; CENTROID is an attribute under MSAA, and otherwise nothing.

struct Draw {
    // From the mesh; with instances, from the world.
    to_clip: mat4x4f,
    // These two come before an instance's own. `turn` is for normals.
    to_world: mat4x4f,
    turn: mat3x3f,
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
    @location(8) c0: vec4f, @location(9) c1: vec4f, @location(10) c2: vec4f, @location(11) c3: vec4f, // if instanced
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
    var out: Varyings;
    let placed = draw.to_world * in.position;
    out.clip = draw.to_clip * in.position; // if !instanced
    out.position = placed.xyz; // if lit !instanced
    out.normal = draw.turn * in.normal; // if smooth !instanced

    // The instance's place is projected apart, so that one far from the origin does not round its vertices together.
    let offset = mat3x4f(in.c0, in.c1, in.c2) * placed.xyz; // if instanced
    out.clip = draw.to_clip * offset + (draw.to_clip * in.c3) * placed.w; // if instanced
    out.position = offset.xyz + in.c3.xyz * placed.w; // if lit instanced
    out.normal = turn(mat3x3f(in.c0.xyz, in.c1.xyz, in.c2.xyz)) * (draw.turn * in.normal); // if smooth instanced

    out.color = in.color * draw.color; // if colored
    out.uv = in.uv; // if mapped
    out.centre_position = out.position; // if faceted multisampled
    out.centre_uv = out.uv; // if mapped multisampled
    return out;
}

// The matrix for normals, as objects.rs makes it.
fn turn(linear: mat3x3f) -> mat3x3f {
    let largest = max(abs(linear[0]), max(abs(linear[1]), abs(linear[2])));
    let axes = linear * (1.0 / max(max(largest.x, largest.y), max(largest.z, 1.2e-38)));
    let cofactors = mat3x3f(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1]));
    return cofactors * select(1.0, -1.0, dot(axes[0], cofactors[0]) < 0.0);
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
