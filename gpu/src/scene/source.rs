//! The WGSL for one kind of draw, which holds only what that kind needs.
//!
//! A line that ends in `// if` and some words is kept only if all of them hold, or with `!` do not. Under MSAA,
//! `CENTROID` is that attribute, and `CENTRE_` names a varying's twin at the pixel's centre; otherwise both are nothing.

use selvedge_core::albedo_fits::{GGX, GGX_GRAZING, SHEEN};

use super::kind::Kind;
use super::maps::NAMES;

pub(super) fn source(kind: &Kind) -> String {
    let is_material = kind.material.is_some();
    let files = [
        (true, include_str!("shaders/scene.wgsl")),
        (true, include_str!("shaders/sampling.wgsl")),
        (kind.is_lit, include_str!("shaders/lights.wgsl")),
        (kind.is_lit && !is_material, include_str!("shaders/phong.wgsl")),
        (is_material, include_str!("shaders/surface.wgsl")),
        (is_material, include_str!("shaders/material.wgsl")),
    ];
    let wanted = files.iter().filter(|(is_wanted, _)| *is_wanted);
    let mut source: String = wanted.map(|(_, file)| chosen_lines(file, |word| holds(kind, word))).collect();
    source.extend((0..if is_material { NAMES.len() } else { 1 }).map(|index| map_source(kind, index)));
    if is_material {
        source.extend([("GGX", GGX), ("GGX_GRAZING", GGX_GRAZING), ("SHEEN", SHEEN)].map(|(name, fit)| {
            format!("const {name} = {};\n", format!("{fit:?}").replace('[', "array(").replace(']', ")"))
        }));
    }
    let [centroid, centre] =
        if kind.pass.samples > 1 { ["@interpolate(perspective, centroid)", "centre_"] } else { [""; 2] };
    source.replace("CENTROID", centroid).replace("CENTRE_", centre)
}

/// The maps that are present take two bindings each, in their order.
fn map_source(kind: &Kind, index: usize) -> String {
    let maps = kind.maps;
    let holds_for_map = |word: &str| match word {
        "present" => maps.present >> index & 1 != 0,
        "anisotropic" => maps.anisotropic >> index & 1 != 0,
        "transformed" => maps.transformed >> index & 1 != 0,
        _ => holds(kind, word),
    };
    let binding = 2 * (maps.present & ((1 << index) - 1)).count_ones();
    let mapping = index.checked_sub(1).map_or("draw.mapping".into(), |index| format!("material.mappings[{index}]"));
    chosen_lines(include_str!("shaders/map.wgsl"), holds_for_map)
        .replace("NAME", NAMES[index])
        .replace("MAPPING", &mapping)
        .replace("TEXTURE_BINDING", &binding.to_string())
        .replace("SAMPLER_BINDING", &(binding + 1).to_string())
}

fn chosen_lines(file: &str, holds: impl Fn(&str) -> bool) -> String {
    let is_met = |word: &str| word.strip_prefix('!').map_or_else(|| holds(word), |word| !holds(word));
    let is_kept = |line: &&str| line.split_once("// if ").is_none_or(|(_, words)| words.split(' ').all(is_met));
    file.lines().filter(is_kept).flat_map(|line| [line, "\n"]).collect()
}

fn holds(kind: &Kind, word: &str) -> bool {
    let [_, normals, colors, first_uvs, second_uvs, tangents] = kind.streams.map(|stream| stream.is_some());
    let lights = kind.pass.lights;
    let material = kind.material.unwrap_or_default();
    let number = |prefix| word.strip_prefix(prefix).and_then(|digit: &str| digit.parse::<usize>().ok());
    match word {
        "instanced" => kind.is_instanced,
        "lit" => kind.is_lit,
        "smooth" => normals,
        "colored" => colors,
        "first_uvs" => first_uvs,
        "second_uvs" => second_uvs,
        "tangents" => tangents,
        "position_slopes" => kind.is_lit && !normals || kind.is_bumpy() && !tangents,
        "normal_slopes" => material.widens && normals,
        "cut" => kind.is_cut,
        "cut_apart" => kind.is_cut && kind.pass.cuts_isotropically && kind.maps.anisotropic & 1 != 0,
        "opaque" => kind.blend.is_none(),
        "multiply" => kind.multiplies,
        "multisampled" => kind.pass.samples > 1,
        "depth_only" => kind.pass.format.is_none(),
        "point_lights" => lights.has_points,
        "spot_lights" => lights.has_cones,
        "soft_shadows" => lights.has_soft_shadows,
        "environment" => lights.has_environment,
        "material" => kind.material.is_some(),
        "bumpy" => kind.is_bumpy(),
        "normal" | "clearcoat_normal" => kind.maps.has(word),
        "clearcoat" => material.has_clearcoat,
        "sheen" => material.has_sheen,
        "transmits" => material.transmits,
        "shares_occlusion" => material.shares_occlusion,
        "widens" => material.widens,
        "tone_maps" => material.tone_maps,
        _ => number("light").is_some_and(|n| n < lights.count) || number("shadow").is_some_and(|n| n < lights.shadows),
    }
}
