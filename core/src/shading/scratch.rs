//! The steps that take one batch of fragments from their places to their results.

use bytemuck::{Pod, Zeroable};

use super::batch::{Batch, Places};
use super::corners::{Corners, PositionRows};
use super::lighting::Gloss;
use super::sampler::{Channels, Sampler};
use super::shaded_object::ShadedObject;
use super::varyings::{ALPHA, COLOR, DERIVATIVES, EXTRA, NORMAL, Needs, POSITION, UV};
use crate::description::draw::{Draw, Important, Lighting};
use crate::geometry::Scene;
use crate::simd::{BATCH, Lanes, Mask, Row, Vector, dispatch};

/// What a method wants to know of fragments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Color,
    Cut,
    /// Also the alpha that a renderer with one sample would test, as the colour's.
    CutAndAlpha,
    /// For ordered triangles. Those of draws that cut nothing get a cut that keeps everything.
    ColorAndCut,
    /// The albedo as the colour, and the normal; no lighting.
    Material,
    /// The same, but a metallic-roughness material gives two words of its [`Packing`](super::Packing) as red and green;
    /// or its lit colour, if it has none.
    #[cfg(feature = "materials")]
    Surface,
    /// The painted importance, as a cut's value.
    Paint,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Scratch {
    pub corners: Corners,
    pub batch: Batch,
    /// Room for whichever step is at work.
    pub rows: PositionRows,
}

pub(super) fn needs(draw: &Draw, purpose: Purpose) -> Needs {
    let has_color = !matches!(purpose, Purpose::Cut | Purpose::CutAndAlpha);
    let for_texture = match draw.texture {
        None => Needs(0),
        Some(texture) if texture.is_cube => Needs::of(EXTRA.start..EXTRA.start + 3).and(DERIVATIVES, true),
        Some(texture) => Needs::of(UV).and(DERIVATIVES, Sampler::needs_derivatives(texture)),
    };
    #[cfg(feature = "materials")]
    if let (Some(material), None, false) = (draw.material(), draw.material_shader, purpose == Purpose::Paint) {
        return super::material::needs(draw, material, purpose);
    }
    #[cfg(feature = "materials")]
    let purpose = if purpose == Purpose::Surface { Purpose::Material } else { purpose };
    match (purpose, draw.material_shader, draw.lighting) {
        (Purpose::Paint, ..) => Needs::of(UV).and(DERIVATIVES, true),
        (_, Some(_), _) => Needs::ALL,
        (Purpose::Material, ..) => Needs::of(NORMAL.start..ALPHA).with(for_texture),
        (.., Lighting::Custom(_)) if has_color => Needs::ALL,
        _ => for_texture
            .and(COLOR.start..ALPHA, has_color)
            .and(ALPHA..ALPHA + 1, purpose != Purpose::Color || draw.blends())
            .and(
                POSITION.start..NORMAL.end,
                has_color && (matches!(draw.lighting, Lighting::Phong) || draw.lights_vertices()),
            ),
    }
}

impl Scratch {
    pub fn interpolate(&mut self, shaded: &ShadedObject, places: &Places, needs: Needs) {
        self.batch.instance[0] = shaded.object.instance as u32;
        #[cfg(feature = "shapes")]
        if shaded.object.draw.height_field().is_some() {
            self.batch.forget_zeros(Needs::ALL);
            return self.batch.interpolate_field(shaded, places, needs);
        }
        let constants = (shaded.constant, shaded.object.draw.color);
        dispatch!(shaded.scene.level, l => self.batch.interpolate(l, &self.corners, places, needs, constants, &mut self.rows[0]));
    }

    /// The first half of shading: each fragment's albedo and normal. Returns a bit for each that is discarded.
    pub fn material(&mut self, shaded: &ShadedObject, places: &Places, purpose: Purpose) -> u64 {
        let needs = if purpose == Purpose::Color { shaded.for_color } else { needs(shaded.object.draw, purpose) };
        self.interpolate(shaded, places, needs);
        self.find_albedo(shaded, places, needs)
    }

    /// The rest of [`Scratch::material`], once `needs` are interpolated.
    #[inline(always)]
    pub fn find_albedo(&mut self, shaded: &ShadedObject, places: &Places, needs: Needs) -> u64 {
        let draw = shaded.object.draw;
        if let Some(sampler) = &shaded.sampler {
            let channels = match (needs.any(COLOR.start..ALPHA), needs.any(ALPHA..COLOR.end)) {
                (true, false) => Channels::Color,
                (false, _) => Channels::Alpha,
                (true, true) => Channels::All,
            };
            let level = shaded.scene.level;
            match draw.lighting {
                #[cfg(feature = "materials")]
                Lighting::Pbr(material) => self.batch.modulate_at(
                    level,
                    (sampler, &material.base_color_uv),
                    places.len,
                    channels,
                    &mut self.rows,
                ),
                _ => self.batch.modulate(level, sampler, places.len, channels, &mut self.rows),
            }
        }
        match draw.material_shader {
            Some(shader) if draw.discards => return self.batch.run_discarding(shader, places.len),
            Some(shader) => self.batch.run(shader, places.len),
            None => {}
        }
        0
    }

    /// The second half.
    pub fn light(&mut self, scene: &Scene, lighting: Lighting, gloss: Gloss, len: usize) {
        let [rows @ .., _] = bytemuck::cast_mut::<_, [[Row; 3]; 4]>(&mut self.rows);
        self.batch.light(scene, lighting, gloss, len, rows);
    }

    pub fn color(&mut self, shaded: &ShadedObject, places: &Places, results: [&mut [f32]; 4]) {
        let scene = shaded.scene;
        let draw = shaded.object.draw;
        match draw.lighting {
            #[cfg(feature = "materials")]
            Lighting::Pbr(material) => self.shade_material(shaded, material, places),
            _ => {
                self.material(shaded, places, Purpose::Color);
                self.light(scene, draw.lighting, Gloss::of(draw), places.len);
            }
        }
        let least_alpha = if draw.blends() { 0.0 } else { 1.0 };
        dispatch!(scene.level, l => {
            let end = places.len.min(BATCH).next_multiple_of(l.count());
            let Scene { darkest, ceiling, .. } = *scene;
            let [red, green, blue, alpha] = results;
            let results = [&mut red[..end], &mut green[..end], &mut blue[..end], &mut alpha[..end]];
            let colors = &mut self.batch.varyings[COLOR];
            // Elsewhere, the clamp makes 0 of a NaN.
            for row in colors.iter_mut().filter(|_| darkest < 0.0) {
                for at in l.steps::<BATCH>(end) {
                    let color = l.load(&row[at..]);
                    color.equals(color).select(color, l.f(0.0)).store(&mut row[at..]);
                }
            }
            for at in (0..end / l.count()).map(|step| step * l.count()) {
                for c in 0..4 {
                    let [least, most] = if c == 3 { [least_alpha, 1.0] } else { [darkest, ceiling] };
                    l.load(&colors[c][at..]).clamp(l.f(least), l.f(most)).store(&mut results[c][at..at + l.count()]);
                }
            }
        });
    }

    pub fn surface(&mut self, shaded: &ShadedObject, places: &Places, results: [&mut [f32]; 6]) {
        match shaded.object.draw.lighting {
            #[cfg(feature = "materials")]
            Lighting::Pbr(material) => self.find_albedo_and_normal(shaded, material, places),
            _ => _ = self.material(shaded, places, Purpose::Material),
        }
        self.copy_surface(places, results);
    }

    #[inline(always)]
    pub fn copy_surface(&self, places: &Places, results: [&mut [f32]; 6]) {
        for (results, row) in results.into_iter().zip((COLOR.start..ALPHA).chain(NORMAL)) {
            results[..places.len].copy_from_slice(&self.batch.varyings[row][..places.len]);
        }
    }

    pub fn paint(&mut self, shaded: &ShadedObject, places: &Places, values: &mut [f32]) {
        let scene = shaded.scene;
        let draw = shaded.object.draw;
        let Important::Texture(texture) = draw.important else { return };
        self.interpolate(shaded, places, needs(draw, Purpose::Paint));
        self.batch.varyings[COLOR.start].fill(1.0);
        self.batch.modulate(scene.level, &Sampler::new(texture), places.len, Channels::Color, &mut self.rows);
        values[..places.len]
            .iter_mut()
            .zip(&self.batch.varyings[COLOR.start])
            .for_each(|(value, red)| *value = red - 0.5);
    }
}
