// The second half of the metallic-roughness material: from a surface to the light that it sends to the eye. The
// constants in capitals are the core's `albedo_fits`.

@group(2) @binding(2) var environment: texture_2d<f32>;
@group(2) @binding(3) var environment_sampler: sampler;

// The light from the body, from the sheen and from the clear coat.
alias Reflected = mat3x3f;

fn shaded(surface: Surface, alpha: f32) -> vec4f {
    let facing = facing_eye(surface, surface.lobe);
    let roughness = roughness_of(surface.lobe);
    let whole = clamp(fitted(GGX, facing, roughness), 0.25, 1.0);
    let albedo = vec2f(whole, clamp(fitted(GGX_GRAZING, facing, roughness), 0.0, whole));
    let reflectance = surface.specular * surface.reflectance;
    let dielectric = mirrored(albedo, reflectance, surface.specular);
    let entering = 1.0 - mirrored(albedo, vec3f(largest(reflectance)), surface.specular).x;
    let mirror = mix(dielectric, mirrored(albedo, surface.base, 1.0), surface.metallic);

    let direct = all_lights(surface);
    let matte = surface.occlusion * surrounding(surface.lobe.normal, 1.0);
    var color = direct[0] + mirror * seen_in(surface, surface.lobe) + matte * surface.diffuse * entering;

    let sheen = saturate(fitted(SHEEN, facing, surface.sheen_roughness)); // if sheen
    color = color * (1.0 - largest(surface.sheen_color) * sheen) + surface.sheen_color * (direct[1] + sheen * matte); // if sheen
    color += surface.emission;
    let coat = surface.clearcoat * (0.04 + 0.96 * fifth_power(1.0 - facing_eye(surface, surface.coat_lobe))); // if clearcoat
    color = mix(color, direct[2] + seen_in(surface, surface.coat_lobe), coat); // if clearcoat
    color = clamp(color * lighting.exposure, vec3f(), vec3f(1e30));
    color = neutral(color); // if tone_maps

    var cover = 1.0;
    var passing = surface.clear * (1.0 - surface.metallic) * entering; // if transmits
    passing *= 1.0 - coat; // if transmits clearcoat
    cover = clamp(max(1.0 - passing, largest(color)), 1e-4, 1.0); // if transmits
    return vec4f(color / cover, alpha * cover);
}

fn light(surface: Surface, source: Light) -> Reflected {
    var to_light = source.position;
    var color = source.diffuse;
    let offset = source.position - surface.position; // if point_lights
    let squared = max(dot(offset, offset), 1e-12); // if point_lights
    let share = squared * source.fade; // if point_lights
    to_light = select(to_light, unit(offset), source.fade > 0.0); // if point_lights
    color *= select(1.0, max(1.0 - share * share, 0.0) / squared, source.fade > 0.0); // if point_lights
    color *= within_cone(source, to_light); // if spot_lights

    let half = unit(to_light + surface.to_eye);
    let grazing = fifth_power(1.0 - abs(dot(surface.to_eye, half)));
    let dielectric = surface.specular * mix(surface.reflectance, vec3f(1.0), grazing);
    let fresnel = mix(dielectric, mix(surface.base, vec3f(1.0), grazing), surface.metallic);
    let lit = max(dot(surface.lobe.normal, to_light), 0.0);
    let diffuse = surface.diffuse * (1.0 - largest(dielectric)) * lit;

    var reflected = Reflected();
    reflected[0] = color * (diffuse + fresnel * ggx(surface, surface.lobe, to_light, half));
    reflected[1] = color * charlie(surface, lit, half); // if sheen
    reflected[2] = color * ggx(surface, surface.coat_lobe, to_light, half); // if clearcoat
    return reflected;
}

// π times the distribution, the height-correlated visibility and N·L.
fn ggx(surface: Surface, lobe: Lobe, to_light: vec3f, half: vec3f) -> f32 {
    let cosines = vec2f(max(dot(lobe.normal, to_light), 0.0), facing_eye(surface, lobe));
    let aligned = saturate(dot(lobe.normal, half));
    let width = (1.0 - aligned * aligned) + aligned * aligned * lobe.alpha_squared;
    let masking = dot(cosines.yx, sqrt(cosines * cosines * (1.0 - lobe.alpha_squared) + lobe.alpha_squared));
    return 0.5 * cosines.x * lobe.alpha_squared / (width * width * masking);
}

// The same for the sheen: Estevez and Kulla's distribution, with Neubelt and Pettineo's visibility.
fn charlie(surface: Surface, lit: f32, half: vec3f) -> f32 {
    let facing = facing_eye(surface, surface.lobe);
    let aligned = saturate(dot(surface.lobe.normal, half));
    let sharpness = 1.0 / (surface.sheen_roughness * surface.sheen_roughness);
    let distribution = (1.0 + 0.5 * sharpness) * pow(max(1.0 - aligned * aligned, 1e-6), 0.5 * sharpness);
    return lit * distribution / (4.0 * (lit + facing - lit * facing));
}

fn facing_eye(surface: Surface, lobe: Lobe) -> f32 {
    return clamp(abs(dot(lobe.normal, surface.to_eye)), 1e-4, 1.0);
}

fn roughness_of(lobe: Lobe) -> f32 {
    return sqrt(sqrt(lobe.alpha_squared));
}

fn fifth_power(value: f32) -> f32 {
    let square = value * value;
    return square * square * value;
}

fn fitted(fit: array<array<f32, 5>, 5>, facing: f32, roughness: f32) -> f32 {
    let r = roughness;
    let rows = array(quartic(fit[0], r), quartic(fit[1], r), quartic(fit[2], r), quartic(fit[3], r), quartic(fit[4], r));
    return quartic(rows, sqrt(facing));
}

fn quartic(terms: array<f32, 5>, x: f32) -> f32 {
    return (((terms[0] * x + terms[1]) * x + terms[2]) * x + terms[3]) * x + terms[4];
}

// The share of an even light that a lobe reflects, with what scatters more than once. `albedo` holds the two GGX fits.
fn mirrored(albedo: vec2f, head_on: vec3f, grazing: f32) -> vec3f {
    return (head_on * (albedo.x - albedo.y) + grazing * albedo.y) * (1.0 + head_on * (1.0 / albedo.x - 1.0));
}

fn seen_in(surface: Surface, lobe: Lobe) -> vec3f {
    return surface.occlusion * surrounding(reflect(-surface.to_eye, lobe.normal), roughness_of(lobe));
}

fn surrounding(direction: vec3f, roughness: f32) -> vec3f {
    return lighting.ambient; // if !environment
    return lighting.environment_intensity * prefiltered(octahedral(direction), 7.0 * roughness); // if environment
}

// From 0 to 1.
fn octahedral(direction: vec3f) -> vec2f {
    let axes = lighting.environment_axes;
    let turned = direction * mat3x3f(axes[0].xyz, axes[1].xyz, axes[2].xyz);
    let upper = turned.xz / max(dot(abs(turned), vec3f(1.0)), 1e-30);
    let lower = (1.0 - abs(upper.yx)) * vec2f(sign_of(upper.x), sign_of(upper.y));
    return select(upper, lower, turned.y < 0.0) * 0.5 + 0.5;
}

fn prefiltered(place: vec2f, level: f32) -> vec3f {
    if level >= 7.0 {
        return in_level(place, 7u);
    }
    return mix(in_level(place, u32(level)), in_level(place, u32(level) + 1u), fract(level));
}

// The levels lie one below the other. Their sides halve from 256 to 32, and then stay.
fn in_level(place: vec2f, level: u32) -> vec3f {
    let halvings = min(level, 3u);
    let side = 256u >> halvings;
    let top = 512u - 2u * side + 32u * (level - halvings);
    let texel = place * f32(side - 1u) + vec2f(0.5, f32(top) + 0.5);
    return textureSampleLevel(environment, environment_sampler, texel / vec2f(textureDimensions(environment)), 0.0).rgb;
}

// Khronos PBR Neutral.
fn neutral(light: vec3f) -> vec3f {
    const KNEE = 0.76;
    let darkest = min(min(light.r, light.g), light.b);
    let color = light - select(0.04, darkest - 6.25 * darkest * darkest, darkest < 0.08);
    let peak = max(largest(color), KNEE);
    let new_peak = 1.0 - (1.0 - KNEE) * (1.0 - KNEE) / (peak + 1.0 - 2.0 * KNEE);
    return mix(vec3f(new_peak), color * (new_peak / peak), 1.0 / (0.15 * (peak - new_peak) + 1.0));
}
