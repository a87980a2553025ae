// The first half of the metallic-roughness material: from its factors and maps to the surface at one fragment.

struct Material {
    emission: vec3f,
    metallic: f32,
    // The dielectric's reflectance head on, which may exceed 1 before its map.
    reflectance: vec3f,
    specular: f32,
    sheen_color: vec3f,
    sheen_roughness: f32,
    roughness: f32,
    normal_scale: f32,
    occlusion_strength: f32,
    transmission: f32,
    clearcoat: f32,
    clearcoat_roughness: f32,
    clearcoat_normal_scale: f32,
    mappings: array<Mapping, 12>,
}

@group(0) @binding(1) var<uniform> material: Material;

// What the mesh gives. The normal and the tangent are those of the side that is seen.
struct Geometry {
    position: vec3f,
    normal: vec3f,
    tangent: vec4f,
    // What the normals' variance within the pixel adds to a lobe's `alpha_squared`.
    spread: f32,
}

// A GGX lobe.
struct Lobe {
    normal: vec3f,
    // The roughness to the fourth.
    alpha_squared: f32,
}

struct Surface {
    position: vec3f,
    mesh_normal: vec3f,
    to_eye: vec3f,
    lobe: Lobe,
    base: vec3f,
    diffuse: vec3f,
    metallic: f32,
    reflectance: vec3f,
    specular: f32,
    occlusion: f32,
    emission: vec3f,
    // The share of the dielectric's diffuse light that passes through.
    clear: f32,
    sheen_color: vec3f,
    sheen_roughness: f32,
    clearcoat: f32,
    coat_lobe: Lobe,
}

fn surface_at(geometry: Geometry, uvs: array<Place, 2>, albedo: vec3f) -> Surface {
    var surface: Surface;
    surface.position = geometry.position;
    surface.mesh_normal = geometry.normal;
    surface.to_eye = unit(lighting.eye - geometry.position);

    let metallic_roughness = saturate(metallic_roughness_map(uvs));
    surface.metallic = material.metallic * metallic_roughness.b;
    surface.base = saturate(albedo);
    surface.clear = material.transmission * saturate(transmission_map(uvs).r) * dot(surface.base, vec3f(1.0 / 3.0)); // if transmits
    surface.diffuse = (1.0 - surface.metallic) * max(surface.base - surface.clear, vec3f());
    surface.reflectance = min(material.reflectance * saturate(specular_color_map(uvs).rgb), vec3f(1.0));
    surface.specular = material.specular * saturate(specular_map(uvs).a);
    let occlusion = metallic_roughness.r; // if shares_occlusion
    let occlusion = saturate(occlusion_map(uvs).r); // if !shares_occlusion
    surface.occlusion = 1.0 + material.occlusion_strength * (occlusion - 1.0);
    surface.emission = material.emission * max(emission_map(uvs).rgb, vec3f());
    surface.sheen_color = material.sheen_color * saturate(sheen_color_map(uvs).rgb); // if sheen
    surface.sheen_roughness = max(material.sheen_roughness * saturate(sheen_roughness_map(uvs).a), 0.07); // if sheen
    surface.clearcoat = material.clearcoat * saturate(clearcoat_map(uvs).r); // if clearcoat

    var lobe = Lobe(geometry.normal, geometry.spread);
    var coat = lobe;
    lobe = bumped(geometry, normal_map(uvs), material.normal_scale, minified(normal_place(uvs), normal_size())); // if normal
    let coat_minified = minified(clearcoat_normal_place(uvs), clearcoat_normal_size()); // if clearcoat_normal
    coat = bumped(geometry, clearcoat_normal_map(uvs), material.clearcoat_normal_scale, coat_minified); // if clearcoat_normal
    surface.lobe = roughened(lobe, material.roughness * metallic_roughness.g);
    surface.coat_lobe = roughened(coat, material.clearcoat_roughness * saturate(clearcoat_roughness_map(uvs).g)); // if clearcoat
    return surface;
}

fn roughened(lobe: Lobe, roughness: f32) -> Lobe {
    let alpha = roughness * roughness;
    return Lobe(lobe.normal, clamp(alpha * alpha + lobe.alpha_squared, 4e-6, 1.0));
}

// Tokuyoshi and Kaplanyan, "Improved Geometric Specular Antialiasing".
fn spread_of(normal: vec3f) -> f32 {
    let dx = dpdx(normal);
    let dy = dpdy(normal);
    return min(0.3183 * (dot(dx, dx) + dot(dy, dy)), 0.18);
}

// A smooth lobe about a normal map's texel. The shorter a filtered normal, the more those in it varied (Toksvig).
fn bumped(geometry: Geometry, texel: vec4f, scale: f32, minified: f32) -> Lobe {
    let tilt = 2.0 * saturate(texel.xyz) - 1.0;
    let along = unit(geometry.tangent.xyz - geometry.normal * dot(geometry.normal, geometry.tangent.xyz));
    let across = cross(geometry.normal, along) * sign_of(geometry.tangent.w);
    var lobe = Lobe(unit((along * tilt.x + across * tilt.y) * scale + geometry.normal * tilt.z), geometry.spread);
    lobe.alpha_squared += 2.0 * scale * scale * max(1.0 - length(tilt) - 0.006, 0.0) * minified; // if widens
    return lobe;
}

// 1 where a pixel spans a texel or more, and towards 0 as the texture is magnified.
fn minified(place: Place, size: vec2f) -> f32 {
    let dx = place.dx * size;
    let dy = place.dy * size;
    return min(max(dot(dx, dx), dot(dy, dy)), 1.0);
}

// The triangle's own, from the `slopes` of its position across and down the picture.
fn derived_tangent(slopes: mat2x3f, uvs: array<Place, 2>, normal: vec3f, is_front: bool) -> vec4f {
    let place = normal_place(uvs); // if normal
    let place = clearcoat_normal_place(uvs); // if !normal
    let winding = sign(place.dx.x * place.dy.y - place.dx.y * place.dy.x);
    let along_u = unit(slopes * vec2f(place.dy.y, -place.dx.y)) * winding;
    let along_v = unit(slopes * vec2f(-place.dy.x, place.dx.x)) * winding;
    let side = select(-1.0, 1.0, is_front);
    return vec4f(along_u, sign_of(dot(cross(normal * side, along_u), -along_v))) * side;
}
