//! The resolve: weighs each surface by its visible samples, and lights it once, at their centroid.

use bytemuck::{Pod, Zeroable};

use super::surface::{
    DRAW_SHIFT, FLOATING, Pixels, Slot, UNLIT, UnpackedSurface, count, unpack_albedo, unpack_normal, visible,
};
use super::unproject::Unprojection;
#[cfg(feature = "materials")]
use crate::description::draw::Lighting;
use crate::methods::canvas::Canvas;
use crate::methods::deferred::grid::{SampleGrid, has_sample};
use crate::methods::deferred::overlay::Overlay;
use crate::methods::tile::Tile;
use crate::shading::Gloss;
use crate::simd::{BATCH, Floats, Ints, Lanes, Mask, Row, Scalar, Vector, dispatch, each, low_bits, set_bits};
use crate::support::algebra::normalized;
use crate::support::arena::Arena;
use crate::support::block::{PIXEL_X, PIXEL_Y, block_origin};
use crate::support::meter::Stage;

/// Some lanes of one vector of a slot.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Group {
    block: u8,
    slot: u8,
    first: u16,
    lanes: u32,
}

/// Up to a batch of surfaces with one key, still packed.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct LightQueue {
    /// Red and green, blue, the normal; then the bits of x, y and depth from the far plane.
    rows: [Row<i32>; 6],
    groups: [Group; BATCH],
}

pub(super) struct Lighter<'w> {
    queue: &'w mut LightQueue,
    groups: usize,
    len: usize,
    /// For the latest camera: the frame's, or that of the draw with this index.
    camera: Option<(Option<usize>, Unprojection)>,
}

/// What lit colours are added to.
struct LitTargets<'a, 'w> {
    pixels: &'a Pixels<'w>,
    overlay: Option<&'a mut Overlay<'w>>,
}

impl<'w> Lighter<'w> {
    pub fn allocate(arena: &mut Arena<'w>) -> Option<Self> {
        Some(Self { queue: arena.zeroed()?, groups: 0, len: 0, camera: None })
    }

    pub fn resolve(
        &mut self,
        tile: &mut Tile,
        grid: &SampleGrid,
        pixels: &mut Pixels<'w>,
        mut overlay: Option<&mut Overlay<'w>>,
    ) {
        let level = tile.scene.level;
        dispatch!(level, l => {
            for block in set_bits(tile.wanted.blocks()) {
                weigh(l, pixels, block, grid.pattern.share, &mut tile.canvas);
                if let Some(overlay) = &mut overlay {
                    overlay.samples(block).fill(*tile.canvas.backdrop(block));
                }
            }
        });
        let mut outputs = LitTargets { pixels, overlay };
        let mut key = UNLIT;
        while key != i32::MAX {
            let next = dispatch!(level, l => self.collect(l, tile, grid, key, &mut outputs));
            self.light(tile, key, &mut outputs);
            key = next;
        }
    }

    /// Queues the surfaces that have `key`. Returns the next greater key, or the greatest number.
    #[inline(always)]
    fn collect<L: Lanes>(
        &mut self,
        l: L,
        tile: &mut Tile,
        grid: &SampleGrid,
        key: i32,
        outputs: &mut LitTargets,
    ) -> i32 {
        let pixels = outputs.pixels;
        let mut next = l.i(i32::MAX);
        for block in set_bits(tile.wanted.blocks()) {
            for (index, slot) in pixels.slots(block).iter().enumerate() {
                for first in l.steps::<16>(16) {
                    let samples = visible::<L>(l.load_i(&slot.masks[first..]));
                    let keys = l.load_i(&slot.key[first..]);
                    let exists = l.i(0).less_than(samples);
                    next = next.min((exists & l.i(key).less_than(keys)).select(keys, next));
                    let lanes = exists & keys.equals(l.i(key));
                    let bits = lanes.bits();
                    let len = lanes.bits().count_ones() as usize;
                    if bits == 0 {
                        continue;
                    }
                    if self.len + len > BATCH {
                        self.light(tile, key, outputs);
                    }
                    let [x, y, depth] =
                        centroid(l, tile, grid, slot, (block, first), lanes.select(samples, l.i(0)), key);
                    let surface = slot.get(l, first);
                    let words = [surface.red_green, surface.blue, surface.normal, x.bits(), y.bits(), depth.bits()];
                    for (row, words) in self.queue.rows.iter_mut().zip(words) {
                        if len == L::N { words } else { words.compress(bits) }.store(&mut row[self.len % BATCH..]);
                    }
                    let group = Group { block: block as u8, slot: index as u8, first: first as u16, lanes: bits };
                    self.queue.groups[self.groups % BATCH] = group;
                    self.groups += 1;
                    self.len += len;
                }
            }
        }
        -(l.i(0) - next).reduce_max()
    }

    /// Lights what is queued, and adds it to the canvas.
    #[inline(never)]
    fn light(&mut self, tile: &mut Tile, key: i32, outputs: &mut LitTargets) {
        let scene = tile.scene;
        let len = core::mem::take(&mut self.len);
        let rows = &self.queue.rows;
        let groups = &self.queue.groups[..core::mem::take(&mut self.groups)];
        if len == 0 {
            return;
        }
        let index = (key as usize >> DRAW_SHIFT).checked_sub(1);
        let draw = index.map(|index| &scene.objects.draws[index]);
        let own_camera = draw.and_then(|draw| draw.view_projection);
        let camera_index = own_camera.and(index);
        self.camera.take_if(|(known, _)| *known != camera_index);
        let find_camera =
            || (camera_index, Unprojection::new(own_camera.unwrap_or(&scene.frame.view_projection), &scene.screen));
        let (_, camera) = self.camera.get_or_insert_with(find_camera);

        dispatch!(scene.level, l => unpack(l, rows, len, Some(&*camera).filter(|_| key != UNLIT), tile));
        if key != UNLIT {
            let stage = tile.meter.enter(Stage::Shading);
            match draw.map(|draw| draw.lighting) {
                #[cfg(feature = "materials")]
                Some(Lighting::Pbr(material)) => tile.shader.light_packed(scene, material, [&rows[0], &rows[1]], len),
                lighting => tile.shader.light(
                    scene,
                    lighting.unwrap_or(scene.frame.buffer_lighting),
                    draw.map(Gloss::of).unwrap_or_default(),
                    len,
                ),
            }
            tile.meter.enter(stage);
        }
        tile.meter.stats.shaded_fragments += len as u64;
        let colors = tile.shader.surfaces().color;
        dispatch!(scene.level, l => {
            let mut at = 0;
            for group in groups {
                let color = each!(c in 3 => l.load(&colors[c][at % BATCH..]).clamp(l.f(0.0), l.f(scene.ceiling)));
                outputs.add(l, group, color, &mut tile.canvas);
                at += group.lanes.count_ones() as usize;
            }
        });
    }
}

impl LitTargets<'_, '_> {
    /// `color` has the group's lanes at its front.
    #[inline(always)]
    fn add<L: Lanes>(&mut self, l: L, group: &Group, mut color: [L::F; 3], canvas: &mut Canvas) {
        let block = usize::from(group.block);
        let first = usize::from(group.first);
        let lanes = l.mask(group.lanes);
        if u64::from(group.lanes) != low_bits(L::N) {
            color = each!(c in 3 => color[c].expand(group.lanes));
        }
        let slot = &self.pixels.slots(block)[usize::from(group.slot)];
        let share = l.load(&slot.share[first..]);
        for (plane, channel) in canvas.color[block].iter_mut().zip(color) {
            let sum = l.load(&plane[first..]);
            lanes.select(sum + channel * share, sum).store(&mut plane[first..]);
        }
        if let Some(counts) = canvas.fragment_counts.get_mut(block) {
            (l.load_i(&counts[first..]) + lanes.select(l.i(1), l.i(0))).store(&mut counts[first..]);
        }
        if let Some(overlay) = &mut self.overlay {
            let samples = l.load_i(&slot.masks[first..]) | l.load_i(&self.pixels.discarded[block][first..]);
            for (sample, planes) in overlay.samples(block).iter_mut().enumerate() {
                let lanes = lanes & has_sample(l, samples, sample);
                for (plane, channel) in planes.iter_mut().zip([color[0], color[1], color[2], l.f(1.0)]) {
                    lanes.select(channel, l.load(&plane[first..])).store(&mut plane[first..]);
                }
            }
        }
    }
}

/// Gives a block's surfaces their shares, and starts its pixels with the backdrop's. Discarded samples are shared out
/// among the surfaces that remain, so the backdrop neither leaks in nor loses its own samples.
#[inline(always)]
fn weigh<L: Lanes>(l: L, pixels: &mut Pixels, block: usize, sample_share: f32, canvas: &mut Canvas) {
    if pixels.slots(block).is_empty() {
        return;
    }
    let mut drawn = 0;
    for first in l.steps::<16>(16) {
        let mut kept = l.i(0);
        let mut samples = l.load_i(&pixels.discarded[block][first..]);
        for slot in pixels.slots_mut(block) {
            let masks = l.load_i(&slot.masks[first..]);
            let own = count::<L>(masks);
            own.float().store(&mut slot.share[first..]);
            kept = kept + own;
            samples = samples | masks;
        }
        let is_drawn = l.i(0).less_than(kept);
        let solid = is_drawn.select(count::<L>(samples).float() * sample_share, l.f(0.0));
        let each_sample = solid / kept.max(l.i(1)).float();
        for slot in pixels.slots_mut(block) {
            (l.load(&slot.share[first..]) * each_sample).store(&mut slot.share[first..]);
        }
        for c in 0..4 {
            let behind = l.load(&canvas.backdrop(block)[c][first..]) * (l.f(1.0) - solid);
            if c == 3 { behind + solid } else { behind }.store(&mut canvas.color[block][c][first..]);
        }
        drawn |= is_drawn.bits() << first;
    }
    canvas.drawn.set(block, drawn as u16);
}

/// The mean x, y and depth of `samples`. Depths count from the far plane, where they crowd, so that the sum rounds little. The samples' own depths keep a merged surface on its triangles, where a
/// sliver's plane would not.
#[inline(always)]
fn centroid<L: Lanes>(
    l: L,
    tile: &Tile,
    grid: &SampleGrid,
    slot: &Slot,
    (block, first): (usize, usize),
    samples: L::I,
    key: i32,
) -> [L::F; 3] {
    let zero = l.f(0.0);
    let pattern = grid.pattern;
    let screen = &tile.scene.screen;
    let mut sums = [zero; 3];
    if key == UNLIT {
        return sums;
    }
    let is_partial = l.i(0).less_than(samples) & samples.less_than(l.i(pattern.all() as i32));
    let mut mean = if is_partial.bits() == 0 {
        for depths in grid.depths(block) {
            sums[2] = sums[2] + (l.load(&depths[first..]) - screen.far);
        }
        [zero, zero, sums[2] * pattern.share]
    } else {
        for (sample, depths) in grid.depths(block).iter().enumerate() {
            let lanes = has_sample(l, samples, sample);
            let [x, y] = pattern.pixels(Scalar, sample);
            sums = each!(c in 3 => sums[c] + lanes.select([l.f(x), l.f(y), l.load(&depths[first..]) - screen.far][c], zero));
        }
        let scale = l.f(1.0) / count::<L>(samples).max(l.i(1)).float();
        each!(c in 3 => sums[c] * scale)
    };
    if key & FLOATING != 0 {
        let surface = UnpackedSurface::<L>::unpack(slot.get(l, first));
        let [across, down] = surface.slopes;
        mean[2] = (across * mean[0] + down * mean[1] + (surface.depth - screen.far))
            .clamp(l.f(screen.near - screen.far), zero);
    }
    let [left, top] = block_origin(block);
    let window = tile.window;
    let pixel = [l.load_i(&PIXEL_X[first..]) + (left + window.left), l.load_i(&PIXEL_Y[first..]) + (top + window.top)];
    [pixel[0].float() + 0.5 + mean[0], pixel[1].float() + 0.5 + mean[1], mean[2]]
}

/// Fills the shader's rows from the queue's. Unlit surfaces need only their albedo.
#[inline(always)]
fn unpack<L: Lanes>(l: L, rows: &[Row<i32>; 6], len: usize, camera: Option<&Unprojection>, tile: &mut Tile) {
    let inputs = tile.shader.surfaces();
    for at in l.steps::<BATCH>(len) {
        let albedo = unpack_albedo::<L>(l.load_i(&rows[0][at..]), l.load_i(&rows[1][at..]));
        for c in 0..4 {
            [albedo[0], albedo[1], albedo[2], l.f(1.0)][c].store(&mut inputs.color[c][at..]);
        }
        let Some(camera) = camera else { continue };
        let normal = normalized(l, unpack_normal::<L>(l.load_i(&rows[2][at..])));
        let [x, y, depth] = each!(c in 3 => l.load_i(&rows[3 + c][at..]).as_floats());
        let position = camera.to_world(l, &tile.scene.screen, [x, y], depth);
        for c in 0..3 {
            normal[c].store(&mut inputs.normal[c][at..]);
            position[c].store(&mut inputs.position[c][at..]);
        }
        x.store(&mut inputs.pixel[0][at..]);
        y.store(&mut inputs.pixel[1][at..]);
    }
}
