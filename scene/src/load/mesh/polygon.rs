//! Cutting polygons and strips into triangles.

use anyhow::Result;
use glam::{DVec2, DVec3};

use crate::limits;

/// Hands `emit` triangles of corner numbers, wound as the polygon is. Fewer than three corners give none.
pub(in crate::load) fn triangulate(
    corners: usize,
    position: impl Fn(usize) -> DVec3,
    mut emit: impl FnMut([usize; 3]),
) -> Result<()> {
    let outline = if corners > 3 { flatten(corners, position) } else { None };
    let Some(outline) = outline.filter(|outline| !fan_covers(outline)) else {
        (2..corners).for_each(|corner| emit([0, corner - 1, corner]));
        return Ok(());
    };
    limits::check(corners as u64, limits::CONCAVE_CORNERS, "corners in a concave polygon")?;
    let mut ears: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(outline.iter().map(DVec2::to_array), &[], &mut ears);
    for &[a, b, c] in ears.as_chunks().0 {
        let turn = (outline[b] - outline[a]).perp_dot(outline[c] - outline[a]);
        emit(if turn >= 0.0 { [a, b, c] } else { [a, c, b] });
    }
    Ok(())
}

/// The polygon in its own plane, counter-clockwise, with the first corner at the origin. `None` if it has no plane.
fn flatten(corners: usize, position: impl Fn(usize) -> DVec3) -> Option<Vec<DVec2>> {
    let spoke = |corner| position(corner) - position(0);
    let normal: DVec3 = (2..corners).map(|corner| spoke(corner - 1).cross(spoke(corner))).sum();
    if !normal.is_finite() || normal == DVec3::ZERO {
        return None;
    }
    // Dropping an axis is exact, so corners in a line stay in a line.
    let axis = normal.abs().max_position();
    let project = |spoke: DVec3| DVec2::new(spoke[(axis + 1) % 3] * normal[axis].signum(), spoke[(axis + 2) % 3]);
    Some((0..corners).map(|corner| project(spoke(corner))).collect())
}

fn fan_covers(outline: &[DVec2]) -> bool {
    outline[1..].windows(2).all(|spokes| spokes[0].perp_dot(spokes[1]) >= 0.0)
}

/// The triangles of a strip, all wound as the first.
pub(in crate::load) fn unstrip(strip: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    strip.windows(3).enumerate().map(|(step, at)| [at[0], at[1 + step % 2], at[2 - step % 2]])
}
