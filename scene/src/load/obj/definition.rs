//! The statements of one MTL material.

use anyhow::{Result, ensure};
use glam::{Affine2, DVec3, Vec2};

use super::statements;
use crate::load::references::References;
use crate::load::text;
use crate::model::Wrap;

#[derive(Default)]
pub(super) struct Definition {
    pub diffuse: Option<[f32; 3]>,
    pub specular: Option<[f32; 3]>,
    pub emission: Option<[f32; 3]>,
    pub shininess: Option<f32>,
    pub roughness: Option<f32>,
    pub metallic: Option<f32>,
    pub dissolve: Option<f32>,
    pub transparency: Option<f32>,
    /// `illum`: 0 is unlit, and 1 has no highlight.
    pub illumination: Option<f32>,
    pub color_map: Option<MapFile>,
    pub alpha_map: Option<MapFile>,
    pub specular_map: Option<MapFile>,
    pub emission_map: Option<MapFile>,
    pub normal_map: Option<MapFile>,
    /// Of heights by the format's description, and of normals by the custom of today's exporters.
    pub bump_map: Option<MapFile>,
}

pub(super) struct MapFile {
    pub file: String,
    pub references: References,
    pub uv_transform: Affine2,
    pub wrap: Wrap,
    /// `-bm`.
    pub bump_scale: f32,
}

impl Definition {
    pub fn read(&mut self, keyword: &str, rest: &str, references: &References) -> Result<()> {
        let one_number = || {
            let mut value = [0.0];
            ensure!(text::numbers(rest.trim_start_matches("-halo"), &mut value)? == 1, "it needs a number");
            Ok(value[0] as f32)
        };
        let color = || {
            let mut rgb = [0.0; 3];
            let count = text::numbers(rest, &mut rgb)?;
            ensure!(count == 1 || count == 3, "a colour needs one number or three");
            Ok(if count == 1 { [rgb[0]; 3] } else { rgb }.map(|value| value as f32))
        };
        match keyword {
            "kd" => self.diffuse = Some(color()?),
            // The model can be drawn without these, so one that cannot be read, such as a spectrum, is passed over.
            "ks" => self.specular = color().ok(),
            "ke" => self.emission = color().ok(),
            "ns" => self.shininess = one_number().ok(),
            "pr" => self.roughness = one_number().ok(),
            "pm" => self.metallic = one_number().ok(),
            "d" => self.dissolve = Some(one_number()?),
            "tr" => self.transparency = Some(one_number()?),
            "illum" => self.illumination = Some(one_number()?),
            "map_kd" => self.color_map = MapFile::read(rest, references),
            "map_d" => self.alpha_map = MapFile::read(rest, references),
            "map_ks" => self.specular_map = MapFile::read(rest, references),
            "map_ke" => self.emission_map = MapFile::read(rest, references),
            "norm" | "map_norm" | "map_kn" => self.normal_map = MapFile::read(rest, references),
            "bump" | "map_bump" => self.bump_map = MapFile::read(rest, references),
            _ => {}
        }
        Ok(())
    }
}

impl MapFile {
    /// Options, then a file name that may have spaces. `None` if there is no name.
    fn read(mut rest: &str, references: &References) -> Option<Self> {
        let mut offset = DVec3::ZERO;
        let mut scale = DVec3::ONE;
        let mut bump_scale = [1.0];
        let mut wrap = Wrap::Repeat;
        loop {
            let (option, after) = text::split_word(rest);
            rest = match option {
                "-o" => take_numbers(after, offset.as_mut().as_mut_slice()),
                "-s" => take_numbers(after, scale.as_mut().as_mut_slice()),
                "-bm" => take_numbers(after, &mut bump_scale),
                "-t" | "-mm" | "-boost" | "-texres" => take_numbers(after, &mut [0.0; 3]),
                "-clamp" | "-blendu" | "-blendv" | "-cc" | "-imfchan" | "-type" | "-colorspace" => {
                    let (value, after) = text::split_word(after);
                    if (option, value) == ("-clamp", "on") {
                        wrap = Wrap::Clamp;
                    }
                    after
                }
                _ => break,
            };
        }
        let [offset, scale]: [Vec2; 2] = [offset, scale].map(|vector| vector.truncate().as_vec2());
        let uv_transform = Affine2::from_translation(offset) * Affine2::from_scale(scale);
        let bump_scale = bump_scale[0] as f32;
        let file = statements::path(rest).to_owned();
        (!file.is_empty()).then(|| Self { file, references: references.clone(), uv_transform, wrap, bump_scale })
    }
}

/// Fills `values` from as many leading numbers as there are, and returns what follows them.
fn take_numbers<'a>(mut rest: &'a str, values: &mut [f64]) -> &'a str {
    for value in values {
        let (word, after) = text::split_word(rest);
        let Ok(number) = word.parse() else { break };
        *value = number;
        rest = after;
    }
    rest
}
