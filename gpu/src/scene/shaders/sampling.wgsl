// Where textures are read, and anisotropic filtering.

// Texture coordinates, and their derivatives across and down the picture.
struct Place {
    uv: vec2f,
    dx: vec2f,
    dy: vec2f,
}

struct Mapping {
    u_row: vec3f,
    uv_set: u32,
    v_row: vec3f,
    anisotropy: f32,
}

fn mapped(uvs: array<Place, 2>, mapping: Mapping) -> Place {
    var place = uvs[0];
    if mapping.uv_set == 1u { place = uvs[1]; } // if second_uvs
    if mapping.uv_set == 1u { place = Place(); } // if !second_uvs
    let rows = mat2x2f(mapping.u_row.xy, mapping.v_row.xy);
    return Place(place.uv * rows + vec2f(mapping.u_row.z, mapping.v_row.z), place.dx * rows, place.dy * rows);
}

// The CPU's taps along the footprint's long axis. A sampler's own anisotropy differs from driver to driver, and would
// leave a rim of refined pixels.
fn anisotropic(image: texture_2d<f32>, filtering: sampler, place: Place, most: f32) -> vec4f {
    let size = vec2f(textureDimensions(image));
    let dx = place.dx * size;
    let dy = place.dy * size;
    // The footprint's axes are the eigenvectors of this symmetric matrix, and their squares its eigenvalues.
    let diagonal = dx * dx + dy * dy;
    let shear = dx.x * dx.y + dy.x * dy.y;
    let lean = 0.5 * (diagonal.x - diagonal.y);
    let spread = length(vec2f(lean, shear));
    let major = sqrt(max(0.5 * (diagonal.x + diagonal.y) + spread, 1e-20));
    let minor = abs(dx.x * dy.y - dx.y * dy.x) / major;
    let axis = select(vec2f(shear, spread - lean), vec2f(spread + lean, shear), lean >= 0.0);
    let reach = unit(vec3f(axis, 0.0)).xy * major / size;

    let ratio = clamp(major / max(minor, 1.0), 1.0, most);
    let level = log2(major / ratio);
    let count = clamp(u32(ratio + 0.75), 1u, 16u);
    var sum = vec4f();
    for (var tap = 0u; tap < count; tap++) {
        sum += textureSampleLevel(image, filtering, place.uv + reach * ((f32(tap) + 0.5) / f32(count) - 0.5), level);
    }
    return sum / f32(count);
}
