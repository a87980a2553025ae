//! Gaussian splats, which are drawn as coloured points.

use anyhow::{Result, ensure};

use super::body::Record;
use super::header::{Element, Header};
use crate::load::colors;

/// The constant spherical harmonic, 1 / (2√π).
const HARMONIC_0: f64 = 0.282_094_791_773_878_14;
/// Fainter splats are haze, which would hide the model if it were drawn solid.
const LEAST_OPACITY: f32 = 0.1;

pub(super) fn refuse_compressed(header: &Header) -> Result<()> {
    let is_packed =
        |element: &Element| element.name == "codebook_centers" || element.scalar(&["packed_position"]).is_some();
    ensure!(
        !header.elements.iter().any(is_packed),
        "compressed Gaussian splats are not supported: export them as a plain PLY"
    );
    Ok(())
}

#[derive(Clone, Copy)]
pub(super) struct SplatColumns {
    color: [usize; 3],
    opacity: Option<usize>,
}

impl SplatColumns {
    pub fn find(element: &Element) -> Option<Self> {
        let [red, green, blue] = ["f_dc_0", "f_dc_1", "f_dc_2"].map(|name| element.scalar(&[name]));
        Some(Self { color: [red?, green?, blue?], opacity: element.scalar(&["opacity"]) })
    }

    /// The mean colour from all directions, in linear light. Opacity is stored as a logit.
    pub fn read(self, record: &Record) -> [f32; 4] {
        let [red, green, blue] =
            self.color.map(|it| colors::to_linear((0.5 + HARMONIC_0 * record.scalar(it)) as f32, 1.0));
        [red, green, blue, self.opacity.map_or(1.0, |column| 1.0 / (1.0 + (-record.scalar(column)).exp())) as f32]
    }
}

/// Makes all opaque, and returns those that are worth drawing: all of them, if most are faint.
pub(super) fn make_solid(colors: &mut [[f32; 4]]) -> Vec<u32> {
    let all = 0..colors.len() as u32;
    let strong: Vec<u32> = all.clone().filter(|&splat| colors[splat as usize][3] >= LEAST_OPACITY).collect();
    colors.iter_mut().for_each(|color| color[3] = 1.0);
    if strong.len() > colors.len() / 10 { strong } else { all.collect() }
}
