//! The compression pass: a fragment hides what it passed in front of, and is then merged, inserted or discarded.

use super::surface::{
    BRIGHTEST, DRAW_SHIFT, FLOATING, LIT, NORMAL_SCALE, PackedSurface, Pixels, UNLIT, UnpackedSurface, count, visible,
};
use crate::coverage::Pattern;
use crate::description::draw::{DepthBias, Lighting};
use crate::description::surface_options::SurfaceOptions;
use crate::methods::deferred::grid::{PassedBlock, shade, with_spans};
use crate::methods::layout::Layout;
use crate::methods::tile::Tile;
#[cfg(feature = "materials")]
use crate::shading::Packing;
use crate::shading::Purpose;
use crate::simd::{Floats, Ints, Lanes, Mask, Scalar, Vector, dispatch, each, low_bits};
use crate::support::algebra::dot;
use crate::support::arena::Arena;
use crate::support::block::MAX_BLOCKS;
use crate::support::meter::Stage;

/// Depths of one plane differ by rounding. This part of a depth is allowed for it.
const ROUNDING: f32 = 4.0 * f32::EPSILON;

pub(super) struct Compressor<'w> {
    pub pixels: Pixels<'w>,
    /// Of the angle between normals that merge.
    least_cosine: f32,
}

/// A metallic-roughness material's two words, if a fragment has them in place of its albedo.
#[derive(Clone, Copy)]
struct MaterialWords<L: Lanes> {
    #[cfg(feature = "materials")]
    packed: Option<(Packing, [L::I; 2])>,
    lanes: L,
}

impl<L: Lanes> MaterialWords<L> {
    #[inline(always)]
    fn put_into(self, surface: PackedSurface<L::I>) -> PackedSurface<L::I> {
        #[cfg(feature = "materials")]
        if let Some((_, [red_green, blue])) = self.packed {
            return PackedSurface { red_green, blue, ..surface };
        }
        surface
    }

    /// Completes the `mean` of an `old` surface and a fragment with these `masks`.
    #[inline(always)]
    fn merge_into(self, mean: PackedSurface<L::I>, old: PackedSurface<L::I>, masks: L::I) -> PackedSurface<L::I> {
        #[cfg(feature = "materials")]
        if let Some((packing, words)) = self.packed {
            let weight = share_of_second(self.lanes, [old.masks, masks]);
            let [red_green, blue] = packing.merge(self.lanes, [old.red_green, old.blue], words, weight);
            return PackedSurface { red_green, blue, ..mean };
        }
        mean
    }
}

impl<'w> Compressor<'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout, options: SurfaceOptions) -> Option<Self> {
        let pixels = Pixels::allocate(arena, layout, options.per_pixel as usize)?;
        Some(Self { pixels, least_cosine: libm::cosf(options.merge_angle) })
    }

    pub fn compress(&mut self, passed_blocks: &mut [PassedBlock], pattern: &Pattern, tile: &mut Tile) {
        // A fragment that takes its whole pixel leaves no trace of those before it, so they need no material.
        let mut taken = [0; MAX_BLOCKS];
        for passed_block in passed_blocks.iter_mut().rev() {
            let taken = &mut taken[passed_block.block as usize % MAX_BLOCKS];
            passed_block.pixels &= !*taken;
            *taken |= passed_block.taken;
        }
        let stage = tile.meter.enter(Stage::Resolve);
        let purpose = Purpose::Material;
        #[cfg(feature = "materials")]
        let purpose = if feeds_a_buffer(tile) { purpose } else { Purpose::Surface };
        shade(passed_blocks, pattern, tile, purpose, &mut |passed_blocks, tile| {
            tile.meter.stats.material_fragments += tile.visible.fragments() as u64;
            dispatch!(tile.scene.level, l => self.add_spans(l, passed_blocks, tile));
        });
        tile.meter.enter(stage);
    }

    #[inline(always)]
    fn add_spans<L: Lanes>(&mut self, l: L, passed_blocks: &[PassedBlock], tile: &Tile) {
        for (passed_block, span) in with_spans(passed_blocks, tile) {
            let block = usize::from(span.block);
            let key = key_of(tile, passed_block.draw as usize);
            let offset = if key & FLOATING == 0 {
                0.0
            } else {
                let bias = tile.scene.objects.draws[passed_block.draw as usize].depth_bias;
                tile.scene.screen.depth_offset(Scalar, bias, passed_block.slope)
            };
            #[cfg(feature = "materials")]
            let packing = tile.scene.objects.draws[passed_block.draw as usize]
                .material()
                .filter(|_| !feeds_a_buffer(tile))
                .and_then(Packing::of);
            self.pixels.open(block, 0);
            for first in l.steps::<16>(16) {
                let bits = u32::from(span.pixels >> first) & low_bits(L::N) as u32;
                if bits == 0 {
                    continue;
                }
                let color = tile.shader.colors(l, span, first);
                let normal = tile.shader.normals_or_cuts(l, span, first);
                let fragment = UnpackedSurface {
                    masks: l.mask(bits).select(l.load_i(&passed_block.masks[first..]), l.i(0)),
                    key: l.i(key),
                    depth: l.load(&passed_block.plane[first..]) - offset,
                    slopes: each!(axis in 2 => l.f(passed_block.slope[axis])),
                    albedo: each!(c in 3 => color[c].clamp(l.f(0.0), l.f(BRIGHTEST))),
                    normal: each!(c in 3 => normal[c].clamp(l.f(-1.0), l.f(1.0)) * NORMAL_SCALE),
                };
                let words = MaterialWords {
                    #[cfg(feature = "materials")]
                    packed: packing.zip(Some([color[0].bits(), color[1].bits()])),
                    lanes: l,
                };
                self.add(l, (block, first), (fragment, words), l.mask(bits));
            }
        }
    }

    #[inline(always)]
    fn add<L: Lanes>(
        &mut self,
        l: L,
        (block, first): (usize, usize),
        (fragment, words): (UnpackedSurface<L>, MaterialWords<L>),
        lanes: L::M,
    ) {
        let zero = l.i(0);
        let spared = visible::<L>(fragment.masks) ^ l.i(-1);
        let discarded = &mut self.pixels.discarded[block][first..];
        (l.load_i(discarded) & spared).store(discarded);

        let mut unplaced = lanes;
        for slot in self.pixels.slots_mut(block) {
            let masks = l.load_i(&slot.masks[first..]) & spared;
            masks.store(&mut slot.masks[first..]);
            let is_disjoint = (masks & fragment.masks & -0x1_0000).equals(zero);
            let mut merges = unplaced & zero.less_than(visible::<L>(masks)) & is_disjoint;
            if merges.bits() == 0 {
                continue;
            }
            let surface = UnpackedSurface::<L>::unpack(slot.get(l, first));
            merges = merges
                & surface.key.equals(fragment.key)
                & intervals_overlap(surface, fragment)
                & normals_align(surface, fragment, self.least_cosine);
            if merges.bits() != 0 {
                let mean = words.merge_into(merged(l, surface, fragment).pack(l), slot.get(l, first), fragment.masks);
                slot.set(l, first, mean, merges);
                unplaced = unplaced & !merges;
            }
        }
        if unplaced.bits() != 0 {
            self.insert(l, (block, first), words.put_into(fragment.pack(l)), unplaced);
        }
    }

    #[inline(always)]
    fn insert<L: Lanes>(
        &mut self,
        l: L,
        (block, first): (usize, usize),
        fragment: PackedSurface<L::I>,
        mut unplaced: L::M,
    ) {
        for slot in 0..self.pixels.per_pixel {
            let slot = self.pixels.open(block, slot);
            let moves_in = unplaced & visible::<L>(l.load_i(&slot.masks[first..])).equals(l.i(0));
            slot.set(l, first, fragment, moves_in);
            unplaced = unplaced & !moves_in;
            if unplaced.bits() == 0 {
                return;
            }
        }
        self.discard_least(l, (block, first), fragment, unplaced);
    }

    /// For full pixels. A tie spares the fragment, which its neighbours in the mesh may yet add to.
    #[inline(always)]
    fn discard_least<L: Lanes>(
        &mut self,
        l: L,
        (block, first): (usize, usize),
        fragment: PackedSurface<L::I>,
        lanes: L::M,
    ) {
        let mut least = count::<L>(fragment.masks);
        let mut lost = fragment.masks;
        let mut victim = l.i(-1);
        for (index, slot) in self.pixels.slots(block).iter().enumerate() {
            let masks = l.load_i(&slot.masks[first..]);
            let is_least = count::<L>(masks).at_most(least);
            least = count::<L>(masks).min(least);
            lost = is_least.select(masks, lost);
            victim = is_least.select(l.i(index as i32), victim);
        }
        for (index, slot) in self.pixels.slots_mut(block).iter_mut().enumerate() {
            slot.set(l, first, fragment, lanes & victim.equals(l.i(index as i32)));
        }
        let discarded = &mut self.pixels.discarded[block][first..];
        (l.load_i(discarded) | lanes.select(visible::<L>(lost), l.i(0))).store(discarded);
    }
}

#[inline(always)]
fn feeds_a_buffer(tile: &Tile) -> bool {
    tile.store.is_some() && !tile.goal.base
}

#[inline(always)]
fn key_of(tile: &Tile, index: usize) -> i32 {
    let draw = &tile.scene.objects.draws[index];
    // A caller's buffer has one lighting for all that is fed to it, which draws that come with the resolve do not share.
    let stands_alone = match draw.lighting {
        Lighting::Unlit => return UNLIT,
        _ if feeds_a_buffer(tile) => false,
        // It was lit as a fragment.
        #[cfg(feature = "materials")]
        Lighting::Pbr(material) if Packing::of(material).is_none() => return UNLIT,
        #[cfg(feature = "materials")]
        Lighting::Phong if draw.highlight.is_some() => true,
        Lighting::Phong => tile.store.is_some() || draw.view_projection.is_some(),
        Lighting::Custom(_) | Lighting::PerVertex => true,
        #[cfg(feature = "materials")]
        Lighting::Pbr(_) => true,
    };
    let lies_at_its_depths = draw.depth_write && draw.depth_bias == DepthBias::default();
    LIT | if lies_at_its_depths { 0 } else { FLOATING }
        | if stands_alone { (index as i32 + 1) << DRAW_SHIFT } else { 0 }
}

/// Each interval reaches as far from the centre's depth as the plane does in a pixel across and a pixel down.
#[inline(always)]
fn intervals_overlap<L: Lanes>(a: UnpackedSurface<L>, b: UnpackedSurface<L>) -> L::M {
    let reach = each!(k in 2 => [a, b][k].slopes[0].abs() + [a, b][k].slopes[1].abs());
    (a.depth - b.depth).abs().at_most(reach[0] + reach[1] + a.depth.abs() * ROUNDING)
}

#[inline(always)]
fn normals_align<L: Lanes>(a: UnpackedSurface<L>, b: UnpackedSurface<L>, least_cosine: f32) -> L::M {
    let a = a.normal;
    let b = b.normal;
    // Both sides are squared, and keep their signs.
    (dot::<L>(a, a) * dot::<L>(b, b) * (least_cosine * least_cosine.abs()))
        .at_most(dot::<L>(a, b) * dot::<L>(a, b).abs())
}

/// Of the samples that two surfaces show.
#[inline(always)]
fn share_of_second<L: Lanes>(l: L, masks: [L::I; 2]) -> L::F {
    let samples = each!(k in 2 => count::<L>(masks[k]));
    samples[1].float() / (samples[0] + samples[1]).max(l.i(1)).float()
}

/// The mean, weighted by visible samples.
#[inline(always)]
fn merged<L: Lanes>(l: L, a: UnpackedSurface<L>, b: UnpackedSurface<L>) -> UnpackedSurface<L> {
    let weight = share_of_second(l, [a.masks, b.masks]);
    UnpackedSurface {
        masks: a.masks | b.masks,
        key: a.key,
        depth: a.depth + (b.depth - a.depth) * weight,
        slopes: each!(k in 2 => a.slopes[k] + (b.slopes[k] - a.slopes[k]) * weight),
        albedo: each!(k in 3 => a.albedo[k] + (b.albedo[k] - a.albedo[k]) * weight),
        normal: each!(k in 3 => a.normal[k] + (b.normal[k] - a.normal[k]) * weight),
    }
}
