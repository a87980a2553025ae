//! The steps that take one batch of fragments from their places to their results.

use bytemuck::{Pod, Zeroable};

use super::batch::{Batch, Places};
use super::corners::{ALPHA, COLOR, Corners, NORMAL, Needs, POSITION, UV};
use super::lighting::LightRows;
use super::shaded_object::ShadedObject;
use crate::simd::{BATCH, Lanes, Row, Vector, dispatch};
use crate::{Blend, Draw, Important, Lighting};

/// What a method wants to know of fragments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Color,
    Cut,
    /// For ordered triangles. Those of draws that cut nothing get a cut that keeps everything.
    ColorAndCut,
    /// The albedo as the colour, and the normal; no lighting.
    Material,
    /// The painted importance, as a cut's value.
    Paint,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Scratch {
    pub corners: Corners,
    pub batch: Batch,
    /// For lighting, and before that for texels.
    pub rows: LightRows,
}

pub(super) fn needs(draw: &Draw, purpose: Purpose) -> Needs {
    let has_color = purpose != Purpose::Cut;
    match (purpose, draw.material_shader, draw.lighting) {
        (Purpose::Paint, ..) => Needs::of(UV),
        (_, Some(_), _) => Needs::ALL,
        (Purpose::Material, ..) => Needs::of(NORMAL.start..ALPHA).and(UV, draw.texture.is_some()),
        (.., Lighting::Custom(_)) if has_color => Needs::ALL,
        _ => Needs(0)
            .and(COLOR.start..ALPHA, has_color)
            .and(ALPHA..ALPHA + 1, purpose != Purpose::Color || draw.blend != Blend::Opaque)
            .and(UV, draw.texture.is_some())
            .and(POSITION.start..NORMAL.end, has_color && matches!(draw.lighting, Lighting::Phong)),
    }
}

impl Scratch {
    pub fn interpolate(&mut self, shaded: &ShadedObject, places: &Places, needs: Needs) {
        #[cfg(feature = "shapes")]
        if shaded.object.draw.height_field().is_some() {
            return self.batch.interpolate_field(shaded, places, needs);
        }
        dispatch!(shaded.scene.level, l => self.batch.interpolate(l, &self.corners, places, needs));
    }

    pub fn material(&mut self, shaded: &ShadedObject, places: &Places, purpose: Purpose) {
        let scene = shaded.scene;
        let draw = shaded.object.draw;
        self.interpolate(shaded, places, needs(draw, purpose));
        self.batch.apply_material(scene.level, draw, places.len, purpose == Purpose::Cut, texel_rows(&mut self.rows));
    }

    pub fn color(&mut self, shaded: &ShadedObject, places: &Places, results: [&mut [f32]; 4]) {
        let scene = shaded.scene;
        let draw = shaded.object.draw;
        self.material(shaded, places, Purpose::Color);
        self.batch.light(scene, draw.lighting, places.len, &mut self.rows);
        let alpha = [if draw.blend == Blend::Opaque { 1.0 } else { 0.0 }, 1.0];
        let limits = [[0.0, scene.ceiling], [0.0, scene.ceiling], [0.0, scene.ceiling], alpha];
        dispatch!(scene.level, l => {
            for ((row, results), [least, most]) in self.batch.varyings[COLOR].iter().zip(results).zip(limits) {
                for at in l.steps::<BATCH>(places.len) {
                    l.load(&row[at..]).clamp(l.f(least), l.f(most)).store(&mut results[at..]);
                }
            }
        });
    }

    pub fn surface(&mut self, shaded: &ShadedObject, places: &Places, results: [&mut [f32]; 6]) {
        self.material(shaded, places, Purpose::Material);
        for (results, row) in results.into_iter().zip((COLOR.start..ALPHA).chain(NORMAL)) {
            results[..places.len].copy_from_slice(&self.batch.varyings[row][..places.len]);
        }
    }

    pub fn paint(&mut self, shaded: &ShadedObject, places: &Places, values: &mut [f32]) {
        let scene = shaded.scene;
        let draw = shaded.object.draw;
        let Important::Texture(texture) = draw.important else { return };
        self.interpolate(shaded, places, needs(draw, Purpose::Paint));
        let texels = texel_rows(&mut self.rows);
        self.batch.sample(scene.level, texture, places.len, false, texels);
        values[..places.len].iter_mut().zip(&texels[0]).for_each(|(value, red)| *value = red - 0.5);
    }
}

fn texel_rows(rows: &mut LightRows) -> &mut [Row; 4] {
    let [texels @ .., _, _, _, _, _]: &mut [Row; 9] = bytemuck::cast_mut(rows);
    texels
}
