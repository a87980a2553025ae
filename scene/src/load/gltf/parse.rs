//! From a glTF file's text to its JSON, if this reader can draw what the file requires.

use anyhow::{Context, Result, ensure};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::json;
use crate::load::assembly::Assembly;

const SUPPORTED: [&str; 18] = [
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_clearcoat",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
];

/// An extension with one of these in its name leaves the geometry as it is, so the model can be drawn without it.
const HARMLESS_TOPICS: [&str; 22] = [
    "animation",
    "audio",
    "blend",
    "collision",
    "environment",
    "features",
    "hoverability",
    "interactivity",
    "light",
    "lod",
    "material",
    "metadata",
    "outline",
    "packing",
    "physics",
    "selectability",
    "shader",
    "shadow",
    "splatting",
    "technique",
    "texture",
    "xmp",
];

pub(super) fn root(text: &str, assembly: &mut Assembly) -> Result<json::Root> {
    let json::Preamble { asset, extensions_required } = from_text(text)?;
    let version = asset.version.to_string();
    ensure!(numbers(&version).next() == Some("2"), "glTF version {version} is not supported, only 2");
    if let Some(least) = asset.min_version.map(|least| least.to_string()) {
        let mut parts = numbers(&least).map(|part| part.parse::<u64>().unwrap_or(u64::MAX));
        let needed = [parts.next().unwrap_or(0), parts.next().unwrap_or(0)];
        ensure!(needed <= [2, 0], "its minVersion is {least}, and only glTF 2.0 is supported");
    }
    let lacking = extensions_required.iter().map(String::as_str).filter(|name| !SUPPORTED.contains(name));
    let (harmless, needed): (Vec<&str>, Vec<&str>) = lacking.partition(|name| is_harmless(name));
    ensure!(needed.is_empty(), "it requires {}, which is not supported: export without it", needed.join(" and "));
    for name in harmless {
        assembly.warn(format!("it requires {name}, and is drawn without it: it may look different"));
    }
    from_text(text)
}

fn numbers(version: &str) -> impl Iterator<Item = &str> {
    version.trim_matches('"').split('.')
}

fn is_harmless(extension: &str) -> bool {
    let words = || extension.split('_').skip(1);
    let has_topic = words().any(|word| HARMLESS_TOPICS.iter().any(|topic| word.starts_with(topic)));
    has_topic && (!words().any(|word| word == "compression") || words().any(|word| word == "texture"))
}

/// The specification lets `6.0` be an integer, and the last of two equal keys win. Few files need either, and the tree
/// that allows both is several times as large as the text, so it is built only when the direct way fails.
fn from_text<T: DeserializeOwned>(text: &str) -> Result<T> {
    let by_tree = |_| from_tree(serde_json::from_str(text)?);
    serde_json::from_str(text).or_else(by_tree).context("not valid glTF")
}

pub(super) fn from_tree<T: DeserializeOwned>(mut tree: Value) -> Result<T> {
    make_integers(&mut tree);
    Ok(serde_path_to_error::deserialize(tree)?)
}

/// The parser limits the depth.
fn make_integers(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(make_integers),
        Value::Object(members) => members.values_mut().for_each(make_integers),
        Value::Number(number) if number.is_f64() => {
            if let Some(whole) = number.as_f64().filter(|&float| (float as i64) as f64 == float) {
                *value = (whole as i64).into();
            }
        }
        _ => {}
    }
}
