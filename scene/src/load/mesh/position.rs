//! Narrowing positions to `f32` without losing a model that is far away, tiny or huge.

use glam::{DMat4, DVec3};

use crate::bounds::Bounds;

/// At this many times its size from the origin, `f32` still resolves a mesh into 30,000 steps.
const FAR: f64 = 256.0;
/// Sizes whose fourth power, as in the squared length of a cross product, fits `f32`.
const ORDINARY_SIZES: std::ops::Range<f64> = 1e-8..1e8;

/// The positions, and the transform that puts them back. That is the identity for an ordinary mesh.
/// `drawn` are the lists of the vertices that count. With none, all do.
pub(in crate::load) fn narrow(positions: &[DVec3], drawn: &[&[u32]]) -> (Vec<[f32; 3]>, DMat4) {
    let mut is_drawn = vec![drawn.is_empty(); positions.len()];
    drawn.iter().for_each(|list| list.iter().for_each(|&vertex| is_drawn[vertex as usize] = true));
    let bounds = Bounds::around(positions.iter().zip(is_drawn).filter(|(_, is_drawn)| *is_drawn).map(|(at, _)| *at));
    let center = bounds.map_or(DVec3::ZERO, Bounds::center);
    let size = bounds.map_or(0.0, |bounds| bounds.size().max_element());
    let offset = DVec3::select(center.abs().cmpgt(DVec3::splat(FAR * size)), center, DVec3::ZERO);
    let scale = if size.is_normal() && !ORDINARY_SIZES.contains(&size) { size.log2().floor().exp2() } else { 1.0 };
    let narrowed = positions.iter().map(|&position| ((position - offset) / scale).as_vec3().to_array());
    (narrowed.collect(), DMat4::from_translation(offset) * DMat4::from_scale(DVec3::splat(scale)))
}
