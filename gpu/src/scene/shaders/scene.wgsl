// The entry points of the built-in shaders, as core/src/shading has them. source.rs joins the files of this folder, and
// tells what a comment that starts with `if` does, and what the words in capitals stand for.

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
    // -1 if `to_world` mirrors.
    handedness: f32,
    highlight: vec3f,
    shininess: f32,
    mapping: Mapping,
}

@group(0) @binding(0) var<uniform> draw: Draw;

struct Vertex {
    @location(0) position: vec4f,
    @location(1) normal: vec3f, // if smooth
    @location(2) color: vec4f, // if colored
    @location(3) uv: vec2f, // if first_uvs
    @location(4) second_uv: vec2f, // if second_uvs
    @location(5) tangent: vec4f, // if tangents
    @location(8) c0: vec4f, @location(9) c1: vec4f, @location(10) c2: vec4f, @location(11) c3: vec4f, // if instanced
}

struct Varyings {
    @builtin(position) @invariant clip: vec4f,
    @location(0) CENTROID position: vec3f, // if lit
    @location(1) CENTROID normal: vec3f, // if smooth
    @location(2) CENTROID color: vec4f, // if colored
    @location(3) CENTROID uv: vec2f, // if first_uvs
    @location(4) CENTROID second_uv: vec2f, // if second_uvs
    @location(5) CENTROID tangent: vec4f, // if tangents
    // At the pixel's centre, where differences between pixels are derivatives.
    @location(6) centre_position: vec3f, // if multisampled position_slopes
    @location(7) centre_normal: vec3f, // if multisampled normal_slopes
    @location(8) centre_uv: vec2f, // if multisampled first_uvs
    @location(9) centre_second_uv: vec2f, // if multisampled second_uvs
}

@vertex
fn vertex(in: Vertex) -> Varyings {
    var out: Varyings;
    let placed = draw.to_world * in.position;
    out.clip = draw.to_clip * in.position; // if !instanced
    out.position = placed.xyz; // if lit
    out.normal = draw.turn * in.normal; // if smooth
    out.tangent = vec4f((draw.to_world * vec4f(in.tangent.xyz, 0.0)).xyz, in.tangent.w * draw.handedness); // if tangents

    // The instance's place is projected apart, so that one far from the origin does not round its vertices together.
    let offset = mat3x4f(in.c0, in.c1, in.c2) * placed.xyz; // if instanced
    let axes = near_unit(mat3x3f(in.c0.xyz, in.c1.xyz, in.c2.xyz)); // if instanced
    out.clip = draw.to_clip * offset + (draw.to_clip * in.c3) * placed.w; // if instanced
    out.position = offset.xyz + in.c3.xyz * placed.w; // if instanced lit
    out.normal = cofactors(axes) * out.normal * sign_of(determinant(axes)); // if instanced smooth
    out.tangent = vec4f(axes * out.tangent.xyz, out.tangent.w * sign_of(determinant(axes))); // if instanced tangents

    out.color = in.color * draw.color; // if colored
    out.uv = in.uv; // if first_uvs
    out.second_uv = in.second_uv; // if second_uvs
    out.centre_position = out.position; // if multisampled position_slopes
    out.centre_normal = out.normal; // if multisampled normal_slopes
    out.centre_uv = out.uv; // if multisampled first_uvs
    out.centre_second_uv = out.second_uv; // if multisampled second_uvs
    return out;
}

@fragment
fn fragment(in: Varyings, @builtin(front_facing) is_front: bool)
    -> @location(0) vec4f // if !depth_only
{
    var uvs: array<Place, 2>;
    uvs[0] = Place(in.uv, dpdx(in.CENTRE_uv), dpdy(in.CENTRE_uv)); // if first_uvs
    uvs[1] = Place(in.second_uv, dpdx(in.CENTRE_second_uv), dpdy(in.CENTRE_second_uv)); // if second_uvs
    let tint = draw.color; // if !colored
    let tint = in.color; // if colored
    var color = tint * base_map(uvs);
    var tested = color.a;
    tested = tint.a * base_isotropic(base_place(uvs)).a; // if cut_apart

    let slopes = mat2x3f(dpdx(in.CENTRE_position), dpdy(in.CENTRE_position)); // if position_slopes
    let normal = unit(cross(unit(slopes[1]), unit(slopes[0]))) * draw.outward; // if lit !smooth
    let normal = unit(select(-in.normal, in.normal, is_front)); // if smooth

    var geometry = Geometry(in.position, normal, vec4f(), 0.0); // if material
    geometry.tangent = in.tangent * select(-1.0, 1.0, is_front); // if tangents
    geometry.tangent = derived_tangent(slopes, uvs, normal, is_front); // if bumpy !tangents
    geometry.spread = spread_of(unit(in.CENTRE_normal)); // if normal_slopes
    let surface = surface_at(geometry, uvs, color.rgb); // if material

    // No derivative is taken after this.
    if tested < draw.cutoff { discard; } // if cut
    color = vec4f(phong(color.rgb, in.position, normal), color.a); // if lit !material
    color = shaded(surface, color.a); // if material

    color = clamp(color, vec4f(), vec4f(vec3f(draw.ceiling), 1.0));
    color.a = 1.0; // if opaque
    color = vec4f(color.rgb * color.a + (1.0 - color.a), 1.0); // if multiply
    return color; // if !depth_only
}

fn unit(vector: vec3f) -> vec3f {
    return vector * inverseSqrt(max(dot(vector, vector), 1.2e-38));
}

fn largest(vector: vec3f) -> f32 {
    return max(max(vector.x, vector.y), vector.z);
}

// Unlike `sign`, never 0.
fn sign_of(value: f32) -> f32 {
    return select(1.0, -1.0, value < 0.0);
}

// Scaled so that products of its entries neither overflow nor vanish.
fn near_unit(axes: mat3x3f) -> mat3x3f {
    return axes * (1.0 / max(largest(max(abs(axes[0]), max(abs(axes[1]), abs(axes[2])))), 1.2e-38));
}

fn cofactors(axes: mat3x3f) -> mat3x3f {
    return mat3x3f(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1]));
}
