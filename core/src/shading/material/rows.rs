//! What the material's steps hand to one another. It lies on the stack, so a workspace needs no room for it.

use bytemuck::{Pod, Zeroable};

use crate::description::material::Material;
use crate::geometry::Scene;
use crate::shading::sampler::mix;
use crate::simd::{BATCH, Lanes, Vector, each};
use crate::support::algebra::dot;

/// One value for each fragment of a batch.
pub(super) type Values = [f32; BATCH];

#[inline(always)]
pub(super) fn load3<L: Lanes>(l: L, rows: &[Values; 3], at: usize) -> [L::F; 3] {
    each!(c in 3 => l.load(&rows[c][at..]))
}

#[inline(always)]
pub(super) fn store3<L: Lanes>(_: L, rows: &mut [Values; 3], at: usize, values: [L::F; 3]) {
    for c in 0..3 {
        values[c].store(&mut rows[c][at..]);
    }
}

#[inline(always)]
pub(super) fn add3<L: Lanes>(l: L, rows: &mut [Values; 3], at: usize, values: [L::F; 3]) {
    let sums = load3(l, rows, at);
    store3(l, rows, at, each!(c in 3 => sums[c] + values[c]));
}

#[inline(always)]
pub(super) fn greatest<L: Lanes>(_: L, [red, green, blue]: [L::F; 3]) -> L::F {
    red.max(green).max(blue)
}

/// [`dot`] and [`mix`], for kernels in which the lanes' type has no name.
#[inline(always)]
pub(super) fn dot3<L: Lanes>(_: L, a: [L::F; 3], b: [L::F; 3]) -> L::F {
    dot::<L>(a, b)
}

#[inline(always)]
pub(super) fn lerp<L: Lanes>(_: L, from: L::F, to: L::F, share: L::F) -> L::F {
    mix::<L>(from, to, share)
}

/// A GGX lobe.
#[repr(C)]
pub(super) struct Lobe {
    pub normal: [Values; 3],
    /// As glTF has it: the square root of GGX's alpha.
    pub roughness: Values,
}

impl Lobe {
    #[inline(always)]
    fn new(roughness: f32) -> Self {
        Self { normal: [[0.0; BATCH]; 3], roughness: [roughness; BATCH] }
    }
}

/// The material at each fragment, but for the base colour, which is the batch's.
#[repr(C, align(64))]
pub(super) struct MaterialRows {
    pub base: Lobe,
    pub metallic: Values,
    /// The texel alone, as is the emission.
    pub occlusion: Values,
    pub emission: [Values; 3],
    pub specular: Values,
    pub specular_color: [Values; 3],
    pub transmission: Values,
}

impl MaterialRows {
    #[inline(always)]
    pub fn of_factors(material: &Material) -> Self {
        Self {
            base: Lobe::new(material.roughness),
            metallic: [material.metallic; BATCH],
            occlusion: [1.0; BATCH],
            emission: [[1.0; BATCH]; 3],
            specular: [material.specular; BATCH],
            specular_color: each!(c in 3 => [material.specular_color[c]; BATCH]),
            transmission: [material.transmission; BATCH],
        }
    }
}

/// The clearcoat and the sheen.
#[repr(C, align(64))]
pub(super) struct Coatings {
    pub coat: Lobe,
    pub clearcoat: Values,
    pub sheen_color: [Values; 3],
    pub sheen_roughness: Values,
}

impl Coatings {
    /// If it has either.
    #[inline(always)]
    pub fn of_factors(material: &Material) -> Option<Self> {
        (material.clearcoat > 0.0 || material.has_sheen()).then(|| Self {
            coat: Lobe::new(material.clearcoat_roughness),
            clearcoat: [material.clearcoat; BATCH],
            sheen_color: each!(c in 3 => [material.sheen_color[c]; BATCH]),
            sheen_roughness: [material.sheen_roughness; BATCH],
        })
    }
}

/// What holds for every light.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Terms {
    pub to_eye: [Values; 3],
    pub diffuse: [Values; 3],
    /// The dielectric's reflectance head on, with its strength.
    pub reflectance: [Values; 3],
    /// The share of an even light that the dielectric reflects.
    pub reflected: Values,
}

/// The light that a clearcoat and a sheen reflect, before their own strength and colour.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct LayerLight {
    pub coat: [Values; 3],
    pub sheen: [Values; 3],
    /// The share of an even light that the sheen reflects.
    pub sheen_albedo: Values,
}

/// A batch while it is being lit.
#[repr(C, align(64))]
pub(super) struct Lit<'a> {
    pub terms: Terms,
    /// The light so far, under the layers.
    pub body: [Values; 3],
    /// Room for whichever step is at work: a direction, and the light from there.
    pub direction: [Values; 3],
    pub arriving: [Values; 3],
    pub layers: Option<(&'a Coatings, &'a mut LayerLight)>,
    pub scene: &'a Scene<'a>,
    pub material: &'a Material<'a>,
    pub surface: &'a MaterialRows,
    pub transmits: bool,
    pub len: usize,
}

impl<'a> Lit<'a> {
    #[inline(always)]
    pub fn new(
        scene: &'a Scene<'a>,
        material: &'a Material<'a>,
        surface: &'a MaterialRows,
        layers: Option<(&'a Coatings, &'a mut LayerLight)>,
        transmits: bool,
        len: usize,
    ) -> Self {
        let zeros = [[0.0; BATCH]; 3];
        Self {
            terms: Terms::zeroed(),
            body: zeros,
            direction: zeros,
            arriving: zeros,
            layers,
            scene,
            material,
            surface,
            transmits,
            len,
        }
    }
}
