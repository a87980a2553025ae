//! What an MTL material says beyond its colour: highlights, emission and normal maps.

use anyhow::Result;
use glam::{Affine2, DAffine2, DVec2};
use selvedge_core::Highlight;

use super::definition::{Definition, MapFile};
use crate::load::assembly::Assembly;
use crate::load::references::References;
use crate::load::uv_transform;
use crate::message::quoted;
use crate::model::{Image, Map, Pbr, Slot, Texture};

/// What exporters write as `Ks` for an ordinary dielectric.
const PLAIN_SPECULAR: f32 = 0.5;
/// That of the default lights.
const PLAIN_SHININESS: f32 = 32.0;
const MOST_SHININESS: f32 = 1000.0;

/// Reads a map's file from beside its library, or else from beside the model.
pub(super) fn image(map: &MapFile, beside_model: &References, assembly: &mut Assembly) -> Result<Option<usize>> {
    let references = if map.references.find(&map.file).is_ok() { &map.references } else { beside_model };
    assembly.read_image(&map.file, references)
}

pub(super) fn highlight(source: &Definition) -> Option<Highlight> {
    let shininess = shininess(source).unwrap_or(PLAIN_SHININESS).max(1.0);
    // The same light spread over a wider highlight is dimmer: otherwise the common `Ns 0` would whiten a whole model.
    let peak = ((shininess + 8.0) / (PLAIN_SHININESS + 8.0)).min(2.0);
    let highlight = Highlight::new(shininess.round() as u32, specular(source).map(|channel| channel * peak));
    Some(highlight).filter(|&highlight| highlight != Highlight::new(PLAIN_SHININESS as u32, [1.0; 3]))
}

/// `baked` is the transform that is worked into the mesh's uvs.
pub(super) fn pbr(
    source: &Definition,
    baked: Affine2,
    beside_model: &References,
    assembly: &mut Assembly,
) -> Result<Pbr> {
    let plain = Pbr::default();
    // Blinn-Phong's exponent n is about as wide as a microfacet slope of sqrt(2 / (n + 2)), which is roughness squared.
    let roughness = shininess(source).map(|shininess| (2.0 / (shininess + 2.0)).sqrt().sqrt());
    let specular_color = specular(source);
    let mut pbr = Pbr {
        roughness: source.roughness.or(roughness).unwrap_or(plain.roughness),
        metallic: source.metallic.unwrap_or(plain.metallic),
        specular: if specular_color == [0.0; 3] { 0.0 } else { 1.0 },
        specular_color,
        emission: source.emission.unwrap_or_default(),
        ..plain
    };
    // Exporters that let a texture replace the colour write black beside it.
    if source.emission_map.is_some() && !pbr.emits() {
        pbr.emission = [1.0; 3];
    }
    let normal_map = source.normal_map.as_ref().or(source.bump_map.as_ref());
    pbr.normal_scale = normal_map.map_or(1.0, |map| map.bump_scale);

    let files = [
        (Slot::Normal, normal_map),
        (Slot::Emission, source.emission_map.as_ref()),
        (Slot::SpecularColor, source.specular_map.as_ref()),
    ];
    for (slot, file) in files.into_iter().filter_map(|(slot, file)| Some((slot, file?))) {
        let mut image = image(file, beside_model, assembly)?;
        if image.take_if(|image| slot == Slot::Normal && !holds_normals(&assembly.model.images[*image])).is_some() {
            assembly.warn(format!("bump map {} is left out: it does not hold normals", quoted(&file.file)));
        }
        let transform = uv_transform::relative(from_top(file.uv_transform), from_top(baked)).unwrap_or_default();
        pbr.set_map(
            slot,
            image.map(|image| Map { texture: Texture::trilinear(image, file.wrap), uv_set: 0, transform }),
        );
    }
    Ok(pbr)
}

fn shininess(source: &Definition) -> Option<f32> {
    source.shininess.filter(|shininess| !shininess.is_nan()).map(|shininess| shininess.clamp(0.0, MOST_SHININESS))
}

/// As a multiple of an ordinary dielectric's.
fn specular(source: &Definition) -> [f32; 3] {
    match source.specular {
        _ if source.illumination == Some(1.0) => [0.0; 3],
        Some(color) => color.map(|channel| if channel > 0.0 { channel.min(1.0) / PLAIN_SPECULAR } else { 0.0 }),
        None => [1.0; 3],
    }
}

/// `transform`, followed by the turn from OBJ's v, which points up, to an image's.
fn from_top(transform: Affine2) -> DAffine2 {
    DAffine2::from_cols(DVec2::X, DVec2::NEG_Y, DVec2::Y) * transform.as_daffine2()
}

/// Tangent-space normals are blue on the whole. Heights are grey, or a copy of the colour map.
fn holds_normals(image: &Image) -> bool {
    let texels = image.rgba.as_chunks::<4>().0;
    let mean = |channel: usize| texels.iter().map(|texel| u64::from(texel[channel])).sum::<u64>() / texels.len() as u64;
    let [red, green, blue] = [0, 1, 2].map(mean);
    blue > 160 && blue > red.min(green) + 40
}
