// Blinn-Phong, as core/src/shading/lighting.rs has it.

struct Surface {
    albedo: vec3f,
    position: vec3f,
    mesh_normal: vec3f,
    to_eye: vec3f,
}

alias Reflected = vec3f;

fn phong(albedo: vec3f, position: vec3f, normal: vec3f) -> vec3f {
    return albedo * lighting.ambient + all_lights(Surface(albedo, position, normal, unit(lighting.eye - position)));
}

fn light(surface: Surface, source: Light) -> Reflected {
    var to_light = source.position;
    var strength = 1.0;
    let offset = source.position - surface.position; // if point_lights
    let fade = max(1.0 - dot(offset, offset) * source.fade, 0.0); // if point_lights
    to_light = select(to_light, unit(offset), source.fade > 0.0); // if point_lights
    strength = fade * fade; // if point_lights
    strength *= within_cone(source, to_light); // if spot_lights
    let facing = max(dot(surface.mesh_normal, to_light), 0.0);
    let highlight = pow(max(dot(surface.mesh_normal, unit(to_light + surface.to_eye)), 1e-15), draw.shininess);
    return (surface.albedo * source.diffuse * facing + source.specular * draw.highlight * highlight) * strength;
}
