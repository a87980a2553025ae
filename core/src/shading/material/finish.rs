//! From the light of each layer to a fragment's colour.

use super::punctual::{facing, grazing};
use super::rows::{Lit, greatest, lerp, load3, store3};
use crate::description::material::ToneMapping;
use crate::shading::batch::Batch;
use crate::shading::varyings::{ALPHA, COLOR};
use crate::simd::{BATCH, Lanes, Mask, Vector, dispatch, each};

impl Lit<'_> {
    #[inline(never)]
    pub fn finish(&mut self, batch: &mut Batch) {
        let Self { terms, surface, body, layers, scene, material, .. } = self;
        let frame = scene.frame;
        let maps_tones = match frame.tone_mapping {
            ToneMapping::Auto => scene.ceiling <= 1.0,
            chosen => chosen == ToneMapping::Neutral,
        };
        // What the clearcoat reflects.
        let [coated, ..] = &mut self.direction;
        dispatch!(scene.level, l => {
            let zero = l.f(0.0);
            let one = l.f(1.0);
            for at in l.steps::<BATCH>(self.len) {
                let emission = each!(c in 3 => l.load(&surface.emission[c][at..]).clamp(zero, l.f(1e30)) * material.emission[c]);
                let under = load3(l, body, at);
                let mut color = each!(c in 3 => under[c] + emission[c]);
                let mut coat = zero;
                if let Some((layers, light)) = layers {
                    let tint = load3(l, &layers.sheen_color, at);
                    let sheen = load3(l, &light.sheen, at);
                    let left = one - greatest(l, tint) * l.load(&light.sheen_albedo[at..]);
                    let cosine = facing(l, load3(l, &layers.coat.normal, at), load3(l, &terms.to_eye, at));
                    coat = l.load(&layers.clearcoat[at..]) * (grazing(l, cosine) * 0.96 + 0.04);
                    color = each!(c in 3 => {
                        lerp(l, under[c] * left + tint[c] * sheen[c] + emission[c], l.load(&light.coat[c][at..]), coat)
                    });
                }
                coat.store(&mut coated[at..]);
                store3(l, body, at, each!(c in 3 => (color[c] * frame.exposure).clamp(zero, l.f(1e30))));
            }
            for at in l.steps::<BATCH>(self.len) {
                let mut color = load3(l, body, at);
                if maps_tones {
                    color = neutral(l, color);
                }
                if self.transmits {
                    let [red, green, blue] = batch.load(l, COLOR.start, at);
                    let clear = (red + green + blue) * l.load(&surface.transmission[at..]) * (1.0 / 3.0);
                    let entering = (one - l.load(&terms.reflected[at..])) * (one - l.load(&coated[at..]));
                    let passing = clear * (one - l.load(&surface.metallic[at..])) * entering;
                    // Alpha is straight and a colour ends at 1, so a highlight needs some of the pixel to show.
                    let cover = (one - passing).max(greatest(l, color)).clamp(l.f(1e-4), one);
                    color = each!(c in 3 => color[c] / cover);
                    (l.load(&batch.varyings[ALPHA][at..]) * cover).store(&mut batch.varyings[ALPHA][at..]);
                }
                for c in 0..3 {
                    color[c].store(&mut batch.varyings[COLOR.start + c][at..]);
                }
            }
        });
    }
}

/// Khronos, "PBR Neutral Tone Mapper Specification", 2024.
#[inline(always)]
fn neutral<L: Lanes>(l: L, color: [L::F; 3]) -> [L::F; 3] {
    /// What a dielectric reflects head on, which is taken off.
    const FRESNEL: f32 = 0.04;
    const KNEE: f32 = 0.8 - FRESNEL;
    const DESATURATION: f32 = 0.15;
    let one = l.f(1.0);
    let toe = color[0].min(color[1]).min(color[2]).min(l.f(2.0 * FRESNEL));
    let offset = toe - toe * toe * (0.25 / FRESNEL);
    let color = each!(c in 3 => color[c] - offset);
    let peak = greatest(l, color);
    let is_bright = l.f(KNEE).less_than(peak);
    if is_bright.bits() == 0 {
        return color;
    }
    let new_peak = one - l.f((1.0 - KNEE) * (1.0 - KNEE)) / (peak + (1.0 - 2.0 * KNEE));
    let scale = new_peak / peak;
    let saturation = one / ((peak - new_peak) * DESATURATION + 1.0);
    each!(c in 3 => is_bright.select(lerp(l, new_peak, color[c] * scale, saturation), color[c]))
}
