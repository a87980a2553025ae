//! What varies over a material, in the two words that the surfaces method has for a surface's albedo.

use super::rows::{MaterialRows, Values};
use crate::description::material::Material;
use crate::shading::batch::Batch;
use crate::shading::varyings::COLOR;
use crate::simd::{BATCH, Floats, Ints, Lanes, Level, Row, Vector, dispatch, each};

/// Some bits of a word, which hold a number from 0 to 1.
#[derive(Clone, Copy)]
struct BitField {
    word: usize,
    shift: u32,
    bits: u32,
    /// Whether they hold its square root, which spends them as the eye does.
    is_root: bool,
}

const fn linear(word: usize, shift: u32, bits: u32) -> BitField {
    BitField { word, shift, bits, is_root: false }
}

const fn root(word: usize, shift: u32, bits: u32) -> BitField {
    BitField { word, shift, bits, is_root: true }
}

impl BitField {
    #[inline(always)]
    fn get<L: Lanes>(self, words: [L::I; 2]) -> L::F {
        let greatest = (1 << self.bits) - 1;
        let stored = (if self.word == 0 { words[0] } else { words[1] } >> self.shift & greatest).float()
            * (1.0 / greatest as f32);
        if self.is_root { stored * stored } else { stored }
    }

    #[inline(always)]
    fn unpack<L: Lanes>(self, l: L, words: [&Row<i32>; 2], row: &mut [f32], len: usize) {
        for at in l.steps::<BATCH>(len) {
            self.get::<L>(each!(k in 2 => l.load_i(&words[k][at..]))).store(&mut row[at..]);
        }
    }

    /// Its bits are zero so far.
    #[inline(always)]
    fn set<L: Lanes>(self, l: L, words: [L::I; 2], value: L::F) -> [L::I; 2] {
        let value = value.clamp(l.f(0.0), l.f(1.0));
        let stored = (if self.is_root { value.sqrt() } else { value } * ((1 << self.bits) - 1) as f32).round_to_int();
        each!(k in 2 => if k == self.word { words[k] | stored << self.shift } else { words[k] })
    }
}

/// The fields for the base colour, roughness, metalness and occlusion, and perhaps for the emission map's texel.
#[derive(Clone, Copy)]
pub(crate) struct Packing(&'static [BitField]);

const PLAIN: [BitField; 6] =
    [root(0, 0, 10), root(0, 10, 10), root(0, 20, 10), linear(1, 0, 10), linear(1, 10, 10), root(1, 20, 10)];
const EMISSIVE: [BitField; 9] = [
    root(0, 0, 8),
    root(0, 8, 8),
    root(0, 16, 8),
    linear(0, 24, 8),
    linear(1, 0, 6),
    root(1, 6, 6),
    root(1, 12, 7),
    root(1, 19, 7),
    root(1, 26, 6),
];

impl Packing {
    /// `None` if more varies than two words can hold.
    pub fn of(material: &Material) -> Option<Self> {
        let others = [
            &material.specular_map,
            &material.specular_color_map,
            &material.sheen_color_map,
            &material.sheen_roughness_map,
        ];
        let is_too_bright = material.emission_map.is_some_and(|map| map.texture.image.format.is_float());
        let fits = material.clearcoat == 0.0 && others.iter().all(|map| map.is_none()) && !is_too_bright;
        fits.then_some(Self(if material.emission_map.is_some() { &EMISSIVE } else { &PLAIN }))
    }

    /// The mean of two surfaces, in which the second has `weight`.
    #[inline(always)]
    pub fn merge<L: Lanes>(self, l: L, first: [L::I; 2], second: [L::I; 2], weight: L::F) -> [L::I; 2] {
        let mut words = [l.i(0); 2];
        for field in self.0 {
            let from = field.get::<L>(first);
            words = field.set(l, words, from + (field.get::<L>(second) - from) * weight);
        }
        words
    }

    /// Leaves the bits of the words in the batch's red and green.
    pub(super) fn pack(self, level: Level, surface: &MaterialRows, batch: &mut Batch, len: usize) {
        let [red, green, blue] = each!(c in 3 => &batch.varyings[COLOR.start + c][..]);
        let [emitted_red, emitted_green, emitted_blue] = &surface.emission;
        let rows = [
            red,
            green,
            blue,
            &surface.base.roughness,
            &surface.metallic,
            &surface.occlusion,
            emitted_red,
            emitted_green,
            emitted_blue,
        ];
        let mut packed: [Values; 2] = [[0.0; BATCH]; 2];
        dispatch!(level, l => {
            for at in l.steps::<BATCH>(len) {
                let mut words = [l.i(0); 2];
                for (field, row) in self.0.iter().zip(rows) {
                    words = field.set(l, words, l.load(&row[at..]));
                }
                for k in 0..2 {
                    words[k].as_floats().store(&mut packed[k][at..]);
                }
            }
        });
        batch.varyings[COLOR].iter_mut().zip(&packed).for_each(|(row, words)| row[..BATCH].copy_from_slice(words));
    }

    pub(super) fn unpack(
        self,
        level: Level,
        words: [&Row<i32>; 2],
        surface: &mut MaterialRows,
        batch: &mut Batch,
        len: usize,
    ) {
        let colors = batch.varyings[COLOR][..3].iter_mut().map(|row| &mut row[..]);
        let others = [&mut surface.base.roughness, &mut surface.metallic, &mut surface.occlusion]
            .into_iter()
            .chain(&mut surface.emission);
        for (field, row) in self.0.iter().zip(colors.chain(others.map(|row| &mut row[..]))) {
            dispatch!(level, l => field.unpack(l, words, row, len));
        }
    }
}
