//! The compression pass: a fragment hides what it passed in front of, and is then merged, inserted or discarded.

use super::surface::{
    BRIGHTEST, DRAW_SHIFT, FLOATING, Fragment, LIT, NORMAL_SCALE, Packed, Pixels, UNLIT, count, visible,
};
use crate::coverage::Pattern;
use crate::methods::deferred::grid::{Patch, shade};
use crate::methods::tile::{Layout, Tile};
use crate::shading::Purpose;
use crate::vocabulary::arena::Arena;
use crate::vocabulary::block::MAX_BLOCKS;
use crate::vocabulary::draw::Lighting;
use crate::vocabulary::lanes::{Ints, Lanes, Mask, Vector, dispatch, each, low_bits};
use crate::vocabulary::matrix::dot;
use crate::vocabulary::stats::Stage;
use crate::vocabulary::surface_options::SurfaceOptions;

/// Depths of one plane differ by rounding. This part of a depth is allowed for it.
const ROUNDING: f32 = 4.0 * f32::EPSILON;

pub(super) struct Compressor<'w> {
    pub pixels: Pixels<'w>,
    /// Of the angle between normals that merge.
    least_cosine: f32,
}

impl<'w> Compressor<'w> {
    pub fn carve(arena: &mut Arena<'w>, layout: &Layout, options: SurfaceOptions) -> Option<Self> {
        let pixels = Pixels::carve(arena, layout, options.per_pixel as usize)?;
        Some(Self { pixels, least_cosine: libm::cosf(options.merge_angle) })
    }

    pub fn compress(&mut self, patches: &mut [Patch], pattern: &Pattern, tile: &mut Tile) {
        // A fragment that takes its whole pixel leaves no trace of those before it, so they need no material.
        let mut taken = [0; MAX_BLOCKS];
        for patch in patches.iter_mut().rev() {
            let taken = &mut taken[patch.block as usize % MAX_BLOCKS];
            patch.pixels &= !*taken;
            *taken |= patch.taken;
        }
        let stage = tile.meter.enter(Stage::Resolve);
        shade(patches, pattern, tile, Purpose::Material, &mut |tile| {
            tile.meter.stats.material_fragments += tile.visible.fragments() as u64;
            dispatch!(tile.scene.level, l => self.add_spans(l, patches, tile));
        });
        tile.meter.enter(stage);
    }

    #[inline(always)]
    fn add_spans<L: Lanes>(&mut self, l: L, patches: &[Patch], tile: &Tile) {
        for span in tile.visible.all() {
            let (patch, block) = (Patch::of(patches, span), usize::from(span.block));
            let key = l.i(key_of(tile, patch.draw as usize));
            self.pixels.open(block, 0);
            for first in l.steps::<16>(16) {
                let bits = u32::from(span.pixels >> first) & low_bits(L::N) as u32;
                if bits == 0 {
                    continue;
                }
                let (color, normal) = (tile.shader.colors(l, span, first), tile.shader.normals_or_cuts(l, span, first));
                let fragment = Fragment {
                    masks: l.load_i(&patch.masks[first..]).when(l.mask(bits), l.i(0)),
                    key,
                    depth: l.load(&patch.plane[first..]),
                    slopes: each!(axis in 2 => l.f(patch.slope[axis])),
                    albedo: each!(c in 3 => color[c].within(l.f(0.0), l.f(BRIGHTEST))),
                    normal: each!(c in 3 => normal[c].within(l.f(-1.0), l.f(1.0)) * NORMAL_SCALE),
                };
                self.add(l, (block, first), fragment, l.mask(bits));
            }
        }
    }

    #[inline(always)]
    fn add<L: Lanes>(&mut self, l: L, (block, first): (usize, usize), fragment: Fragment<L>, lanes: L::M) {
        let (zero, spared) = (l.i(0), visible::<L>(fragment.masks) ^ l.i(-1));
        let discarded = &mut self.pixels.discarded[block][first..];
        (l.load_i(discarded) & spared).store(discarded);

        let mut homeless = lanes;
        for slot in self.pixels.slots_mut(block) {
            let masks = l.load_i(&slot.masks[first..]) & spared;
            masks.store(&mut slot.masks[first..]);
            let is_disjoint = (masks & fragment.masks & -0x1_0000).equals(zero);
            let mut merges = homeless & zero.below(visible::<L>(masks)) & is_disjoint;
            if merges.bits() == 0 {
                continue;
            }
            let surface = Fragment::<L>::unpack(slot.get(l, first));
            merges = merges
                & surface.key.equals(fragment.key)
                & intervals_overlap(surface, fragment)
                & normals_align(surface, fragment, self.least_cosine);
            if merges.bits() != 0 {
                slot.set(l, first, merged(l, surface, fragment).pack(l), merges);
                homeless = homeless & !merges;
            }
        }
        if homeless.bits() != 0 {
            self.insert(l, (block, first), fragment.pack(l), homeless);
        }
    }

    #[inline(always)]
    fn insert<L: Lanes>(&mut self, l: L, (block, first): (usize, usize), fragment: Packed<L::I>, mut homeless: L::M) {
        for slot in 0..self.pixels.per_pixel {
            let slot = self.pixels.open(block, slot);
            let moves_in = homeless & visible::<L>(l.load_i(&slot.masks[first..])).equals(l.i(0));
            slot.set(l, first, fragment, moves_in);
            homeless = homeless & !moves_in;
            if homeless.bits() == 0 {
                return;
            }
        }
        self.discard_least(l, (block, first), fragment, homeless);
    }

    /// For full pixels. A tie spares the fragment, which its neighbours in the mesh may yet add to.
    #[inline(always)]
    fn discard_least<L: Lanes>(&mut self, l: L, (block, first): (usize, usize), fragment: Packed<L::I>, lanes: L::M) {
        let (mut least, mut lost, mut victim) = (count::<L>(fragment.masks), fragment.masks, l.i(-1));
        for (index, slot) in self.pixels.slots(block).iter().enumerate() {
            let masks = l.load_i(&slot.masks[first..]);
            let is_least = count::<L>(masks).at_most(least);
            least = count::<L>(masks).lower(least);
            (lost, victim) = (masks.when(is_least, lost), l.i(index as i32).when(is_least, victim));
        }
        for (index, slot) in self.pixels.slots_mut(block).iter_mut().enumerate() {
            slot.set(l, first, fragment, lanes & victim.equals(l.i(index as i32)));
        }
        let discarded = &mut self.pixels.discarded[block][first..];
        (l.load_i(discarded) | visible::<L>(lost).when(lanes, l.i(0))).store(discarded);
    }
}

#[inline(always)]
fn key_of(tile: &Tile, index: usize) -> i32 {
    let draw = &tile.scene.objects.draws[index];
    // A caller's buffer has one lighting for all that is fed to it, which draws that come with the resolve do not share.
    let stands_alone = match draw.lighting {
        Lighting::Unlit => return UNLIT,
        _ if tile.store.is_some() => tile.goal.base,
        Lighting::Phong => draw.view_projection.is_some(),
        Lighting::Custom(_) => true,
    };
    LIT | if draw.depth_write { 0 } else { FLOATING } | if stands_alone { (index as i32 + 1) << DRAW_SHIFT } else { 0 }
}

/// Each interval reaches as far from the centre's depth as the plane does in a pixel across and a pixel down.
#[inline(always)]
fn intervals_overlap<L: Lanes>(a: Fragment<L>, b: Fragment<L>) -> L::M {
    let reach = each!(k in 2 => [a, b][k].slopes[0].magnitude() + [a, b][k].slopes[1].magnitude());
    (a.depth - b.depth).magnitude().at_most(reach[0] + reach[1] + a.depth.magnitude() * ROUNDING)
}

#[inline(always)]
fn normals_align<L: Lanes>(a: Fragment<L>, b: Fragment<L>, least_cosine: f32) -> L::M {
    let (a, b) = (a.normal, b.normal);
    // Both sides are squared, and keep their signs.
    (dot::<L>(a, a) * dot::<L>(b, b) * (least_cosine * least_cosine.abs()))
        .at_most(dot::<L>(a, b) * dot::<L>(a, b).magnitude())
}

/// The mean, weighted by visible samples.
#[inline(always)]
fn merged<L: Lanes>(l: L, a: Fragment<L>, b: Fragment<L>) -> Fragment<L> {
    let samples = [count::<L>(a.masks), count::<L>(b.masks)];
    let weight = samples[1].float() / (samples[0] + samples[1]).higher(l.i(1)).float();
    Fragment {
        masks: a.masks | b.masks,
        key: a.key,
        depth: a.depth + (b.depth - a.depth) * weight,
        slopes: each!(k in 2 => a.slopes[k] + (b.slopes[k] - a.slopes[k]) * weight),
        albedo: each!(k in 3 => a.albedo[k] + (b.albedo[k] - a.albedo[k]) * weight),
        normal: each!(k in 3 => a.normal[k] + (b.normal[k] - a.normal[k]) * weight),
    }
}
