//! The compression pass: a fragment hides what it passed in front of, and is then merged, inserted or discarded.

use super::surface::{
    DRAW_SHIFT, FLOATING, LIT, NORMAL_SCALE, Packed, Pixels, UNLIT, count, pack_albedo, pack_normal, pack_slopes,
    unpack_albedo, unpack_normal, unpack_slopes, visible,
};
use crate::methods::deferred::grid::{Patch, shade};
use crate::methods::tile::{Layout, Tile};
use crate::shading::Purpose;
use crate::vocabulary::arena::Arena;
use crate::vocabulary::block::MAX_BLOCKS;
use crate::vocabulary::draw::Lighting;
use crate::vocabulary::lanes::{Floats, Ints, Lanes, Mask, Vector, dispatch, each, low_bits};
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

    pub fn compress(&mut self, patches: &mut [Patch], tile: &mut Tile) {
        // A fragment that takes its whole pixel leaves no trace of those before it, so they need no material.
        let mut taken = [0; MAX_BLOCKS];
        for patch in patches.iter_mut().rev() {
            let taken = &mut taken[patch.block as usize % MAX_BLOCKS];
            patch.pixels &= !*taken;
            *taken |= patch.taken;
        }
        let stage = tile.meter.enter(Stage::Resolve);
        shade(patches, tile, Purpose::Material, &mut |tile| {
            tile.meter.stats.material_fragments += tile.visible.fragments() as u64;
            dispatch!(tile.scene.level, l => self.add_spans(l, patches, tile));
        });
        tile.meter.enter(stage);
    }

    #[inline(always)]
    fn add_spans<L: Lanes>(&mut self, l: L, patches: &[Patch], tile: &Tile) {
        for span in tile.visible.all() {
            let (patch, block) = (&patches[span.samples as usize], usize::from(span.block));
            let (key, slopes) =
                (key_of(tile, patch.draw as usize), pack_slopes::<L>(each!(k in 2 => l.f(patch.slope[k]))));
            self.pixels.open(block, 0);
            for first in l.steps::<16>(16) {
                let bits = u32::from(span.pixels >> first) & low_bits(L::N) as u32;
                if bits == 0 {
                    continue;
                }
                let ([red, green, blue, _], normal) =
                    (tile.shader.colors(l, span, first), tile.shader.normals_or_cuts(l, span, first));
                let ([red_green, blue], lanes) = (pack_albedo(l, [red, green, blue]), l.mask(bits));
                let fragment = Packed {
                    masks: l.load_i(&patch.masks[first..]).when(lanes, l.i(0)),
                    key: l.i(key),
                    depth: l.load(&patch.plane[first..]).bits(),
                    slopes,
                    red_green,
                    blue,
                    normal: pack_normal(l, each!(c in 3 => normal[c] * NORMAL_SCALE)),
                };
                self.add(l, (block, first), fragment, lanes);
            }
        }
    }

    #[inline(always)]
    fn add<L: Lanes>(&mut self, l: L, (block, first): (usize, usize), fragment: Packed<L::I>, lanes: L::M) {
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
            let surface = slot.get(l, first);
            merges = merges
                & surface.key.equals(fragment.key)
                & intervals_overlap::<L>(surface, fragment)
                & normals_align::<L>(surface, fragment, self.least_cosine);
            if merges.bits() != 0 {
                slot.set(l, first, merged(l, surface, fragment), merges);
                homeless = homeless & !merges;
            }
        }
        for slot in 0..self.pixels.per_pixel {
            if homeless.bits() == 0 {
                return;
            }
            let slot = self.pixels.open(block, slot);
            let moves_in = homeless & visible::<L>(l.load_i(&slot.masks[first..])).equals(zero);
            slot.set(l, first, fragment, moves_in);
            homeless = homeless & !moves_in;
        }
        if homeless.bits() != 0 {
            self.discard_least(l, (block, first), fragment, homeless);
        }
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
fn intervals_overlap<L: Lanes>(a: Packed<L::I>, b: Packed<L::I>) -> L::M {
    let reach = each!(k in 2 => {
        let [across, down] = unpack_slopes::<L>([a, b][k].slopes);
        across.magnitude() + down.magnitude()
    });
    let depths = [a.depth.as_floats(), b.depth.as_floats()];
    (depths[0] - depths[1]).magnitude().at_most(reach[0] + reach[1] + depths[0].magnitude() * ROUNDING)
}

#[inline(always)]
fn normals_align<L: Lanes>(a: Packed<L::I>, b: Packed<L::I>, least_cosine: f32) -> L::M {
    let (a, b) = (unpack_normal::<L>(a.normal), unpack_normal::<L>(b.normal));
    ((dot::<L>(a, a) * dot::<L>(b, b)).root() * least_cosine).at_most(dot::<L>(a, b))
}

/// The mean, weighted by visible samples.
#[inline(always)]
fn merged<L: Lanes>(l: L, a: Packed<L::I>, b: Packed<L::I>) -> Packed<L::I> {
    let samples = [count::<L>(a.masks), count::<L>(b.masks)];
    let weight = samples[1].float() / (samples[0] + samples[1]).higher(l.i(1)).float();
    macro_rules! mean {
        ($len:tt, $a:expr, $b:expr) => {{
            let (a, b) = ($a, $b);
            each!(k in $len => a[k] + (b[k] - a[k]) * weight)
        }};
    }
    let albedo = mean!(3, unpack_albedo::<L>(a.red_green, a.blue), unpack_albedo::<L>(b.red_green, b.blue));
    let ([red_green, blue], depth) = (pack_albedo(l, albedo), a.depth.as_floats());
    Packed {
        masks: a.masks | b.masks,
        key: a.key,
        depth: (depth + (b.depth.as_floats() - depth) * weight).bits(),
        slopes: pack_slopes::<L>(mean!(2, unpack_slopes::<L>(a.slopes), unpack_slopes::<L>(b.slopes))),
        red_green,
        blue,
        normal: pack_normal(l, mean!(3, unpack_normal::<L>(a.normal), unpack_normal::<L>(b.normal))),
    }
}
