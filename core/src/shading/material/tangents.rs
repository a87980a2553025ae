//! Tangents in world space: the mesh's own, or for each triangle the direction in which u grows.

use crate::description::material::{Material, UvMapping};
use crate::shading::batch::Batch;
use crate::shading::corners::Corners;
use crate::shading::varyings::{NORMAL, Needs, POSITION, TANGENT, UV_SETS};
use crate::simd::{BATCH, Ints, Lanes, Level, Mask, Scalar, Vector, dispatch, each};
use crate::support::algebra::{cross, dot, rescaled};
use crate::support::objects::Object;

impl Corners {
    /// For corners whose `loaded` rows are in world space, and not yet differences. Back faces get theirs turned round.
    #[inline(never)]
    #[allow(clippy::manual_map, reason = "a closure could escape inlining")]
    pub(in crate::shading) fn find_tangents(&mut self, level: Level, object: &Object, len: usize, loaded: Needs) {
        let draw = object.draw;
        let mapping = draw.material().and_then(Material::tangent_mapping).filter(|_| draw.mesh.tangents.is_none());
        let to_world = object.object_to_world();
        let axes = each!(column in 3 => each!(row in 3 => to_world[4 * column + row]));
        let [x, y, z] = axes.map(|axis| rescaled(Scalar, axis));
        let handedness = if dot::<Scalar>(x, cross::<Scalar>(y, z)) < 0.0 { -1.0 } else { 1.0 };
        dispatch!(level, l => {
            for at in l.steps::<BATCH>(len) {
                let facing = l.f(1.0) - (l.load_i(&self.ids[at..]) & 1).float() * 2.0;
                let derived = if let Some(mapping) = mapping { Some(self.derive(l, mapping, loaded, at)) } else { None };
                for rows in &mut self.varyings {
                    let [x, y, z, w] = each!(c in 4 => l.load(&rows[TANGENT.start + c][at..]));
                    let [x, y, z] = each!(c in 3 => x * axes[0][c] + y * axes[1][c] + z * axes[2][c]);
                    for (row, value) in TANGENT.zip(derived.unwrap_or([x, y, z, w * handedness])) {
                        (value * facing).store(&mut rows[row][at..]);
                    }
                }
            }
        });
    }

    #[inline(always)]
    fn derive<L: Lanes>(&self, l: L, mapping: &UvMapping, loaded: Needs, at: usize) -> [L::F; 4] {
        let set = UV_SETS[mapping.set as usize].clone();
        if !loaded.any(set.clone()) {
            return [l.f(0.0); 4];
        }
        let sides = each!(k in 2 => each!(c in 3 => self.value(l, k + 1, POSITION.start + c, at) - self.value(l, 0, POSITION.start + c, at)));
        let uv_sides = each!(k in 2 => each!(c in 2 => self.value(l, k + 1, set.start + c, at) - self.value(l, 0, set.start + c, at)));
        let normal = each!(c in 3 => {
            let [first, second, third] = each!(k in 3 => self.value(l, k, NORMAL.start + c, at));
            first + second + third
        });
        tangent_of(l, mapping, sides, uv_sides, normal)
    }

    #[inline(always)]
    fn value<L: Lanes>(&self, l: L, corner: usize, row: usize, at: usize) -> L::F {
        l.load(&self.varyings[corner][row][at..])
    }
}

impl Batch {
    /// A height field's first uvs are its x and z.
    pub(super) fn find_field_tangents(&mut self, level: Level, object: &Object, len: usize) {
        let Some(mapping) = object.draw.material().and_then(Material::tangent_mapping) else { return };
        let to_world = object.object_to_world();
        let unit = if mapping.set == 0 { 1.0 } else { 0.0 };
        dispatch!(level, l => {
            let sides = each!(k in 2 => each!(c in 3 => l.f(to_world[8 * k + c])));
            let uv_sides = [[l.f(unit), l.f(0.0)], [l.f(0.0), l.f(unit)]];
            for at in l.steps::<BATCH>(len) {
                for (row, value) in TANGENT.zip(tangent_of(l, mapping, sides, uv_sides, self.load(l, NORMAL.start, at))) {
                    value.store(&mut self.varyings[row][at..]);
                }
            }
        });
    }
}

/// From two sides of a plane, and how the uvs change along them. It is zero where the uvs have no area.
#[inline(always)]
fn tangent_of<L: Lanes>(
    l: L,
    mapping: &UvMapping,
    sides: [[L::F; 3]; 2],
    uv_sides: [[L::F; 2]; 2],
    normal: [L::F; 3],
) -> [L::F; 4] {
    let zero = l.f(0.0);
    let one = l.f(1.0);
    let [u, v] = each!(axis in 2 => each!(k in 2 => {
        uv_sides[k][0] * mapping.transform[axis][0] + uv_sides[k][1] * mapping.transform[axis][1]
    }));
    let area = u[0] * v[1] - u[1] * v[0];
    let sign = area.less_than(zero).select(-one, zero.less_than(area).select(one, zero));
    let along_u = rescaled(l, each!(c in 3 => (sides[0][c] * v[1] - sides[1][c] * v[0]) * sign));
    let along_v = rescaled(l, each!(c in 3 => (sides[1][c] * u[0] - sides[0][c] * u[1]) * sign));
    // A map's green points up, against v.
    let is_mirrored = zero.less_than(dot::<L>(cross::<L>(normal, along_u), along_v));
    [along_u[0], along_u[1], along_u[2], is_mirrored.select(-one, one)]
}
