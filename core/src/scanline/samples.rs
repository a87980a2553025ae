//! The second trip through a region's faces: the marked pixels alone, with a depth and a colour for each sample.

use core::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::centres::{EMPTY, Show};
use super::coverage::cover;
use super::faces::{Face, Geometry};
use super::fragment::{FragmentQueue, OFFSETS, QUEUE, QueuedFragment};
use super::limits::SAMPLES;
use super::marks::{MAX_WIDTH, MarkedPixels};
use super::pixels::RegionPixels;
use super::planes::FaceGradients;
use super::srgb::{Color, OPAQUE, to_byte, to_linear};
use crate::description::rect::Area;
use crate::simd::each;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Pixel {
    depths: [i32; SAMPLES],
    colors: [Color; SAMPLES],
}

/// As many of a region's marked pixels as there is memory for.
pub(super) struct SamplePass<'r, 'w> {
    marks: &'r MarkedPixels<'w>,
    /// The rows that they lie in.
    pub area: Area,
    /// The number of the first.
    first: usize,
    pixels: &'r mut [Pixel],
    queue: &'r mut FragmentQueue,
    planes: FaceGradients,
}

impl<'r, 'w> SamplePass<'r, 'w> {
    /// Every sample starts with the colour `background`, or without one with its pixel's in `canvas`.
    #[inline(never)]
    pub fn new(
        marks: &'r MarkedPixels<'w>,
        numbers: Range<usize>,
        room: &'r mut [Pixel],
        queue: &'r mut FragmentQueue,
        (background, canvas): (Option<Color>, &RegionPixels),
    ) -> Self {
        let pixels = &mut room[..numbers.len()];
        let color = background.unwrap_or_default();
        for pixel in pixels.iter_mut() {
            each!(sample in 8 => pixel.colors[sample] = color);
            each!(sample in 8 => pixel.depths[sample] = EMPTY);
        }
        let area = marks.rows_of(&numbers);
        let mut samples = Self { marks, area, first: numbers.start, pixels, queue, planes: FaceGradients::default() };
        if background.is_none() {
            samples.for_each_mark(&area, &mut |samples, count| {
                for fragment in &samples.queue[..count] {
                    if let Some(pixel) = samples.pixels.get_mut(fragment.slot as usize) {
                        pixel.colors = [canvas.read(fragment); SAMPLES];
                    }
                }
            });
        }
        samples
    }

    /// Queues the marks in `area` and tells `take` how many the queue holds, as often as it takes. The `slot` of those
    /// that another trip has is out of range.
    #[inline(never)]
    fn for_each_mark(&mut self, area: &Area, take: &mut dyn FnMut(&mut Self, usize)) {
        let mut part = Area { right: area.right.min(area.left + MAX_WIDTH), ..*area };
        while part.left < area.right {
            let count = self.marks.collect(&mut part, self.first, self.queue);
            if count > 0 {
                take(self, count);
            }
            if part.top >= area.bottom {
                part = Area { left: part.right, right: area.right.min(part.right + MAX_WIDTH), ..*area };
            }
        }
    }

    /// `shade` gives fragments of `face` their colours.
    #[inline(always)]
    pub fn draw(&mut self, geometry: &Geometry, face: &Face, shade: Show) {
        self.for_each_mark(&face.pixels, &mut |samples, count| {
            let covered = cover(face, samples.queue, count);
            if covered > 0 {
                samples.planes.set(geometry, face);
                let taken = samples.test_depths(covered, geometry.model.tie);
                if taken > 0 {
                    shade(&samples.planes, &mut samples.queue[..taken]);
                    samples.paint(taken);
                }
            }
        });
    }

    /// Leaves the fragments only the samples in which they are nearest. Keeps those that have any, and counts them.
    #[inline(never)]
    fn test_depths(&mut self, count: usize, tie: i32) -> usize {
        let plane = &self.planes.depth;
        let [across, down] = [plane.across >> 4, plane.down >> 4];
        let steps = each!(sample in 8 => across * OFFSETS[sample][0] + down * OFFSETS[sample][1]);
        let mut kept = 0;
        for index in 0..count.min(QUEUE) {
            let fragment = &self.queue[index];
            let QueuedFragment { pixel, slot, samples, .. } = *fragment;
            let [x, y] = fragment.column_and_row();
            let at_centre = plane.at(x, y);
            let Some(Pixel { depths, .. }) = self.pixels.get_mut(slot as usize) else { continue };
            let mut taken = samples;
            each!(sample in 8 => if samples >> sample & 1 != 0 {
                let depth = at_centre.wrapping_add(steps[sample]);
                if depth.wrapping_sub(tie) < depths[sample] { depths[sample] = depth } else { taken ^= 1 << sample }
            });
            if taken != 0 {
                let fragment = &mut self.queue[kept % QUEUE];
                fragment.pixel = pixel;
                fragment.slot = slot;
                fragment.samples = taken;
                kept += 1;
            }
        }
        kept
    }

    #[inline(never)]
    fn paint(&mut self, count: usize) {
        for &QueuedFragment { samples, slot, color, .. } in &self.queue[..count] {
            let colors = &mut self.pixels[slot as usize].colors;
            each!(sample in 8 => if samples >> sample & 1 != 0 { colors[sample] = color });
        }
    }

    /// Writes each pixel's mean, taken in linear light. Without a `background`, not of those that nothing covers.
    #[inline(never)]
    pub fn resolve(mut self, canvas: &mut RegionPixels, background: Option<Color>) {
        let area = self.area;
        self.for_each_mark(&area, &mut |samples, count| {
            let kept = samples.take_means(count, background);
            canvas.write(&samples.queue[..kept]);
        });
    }

    #[inline(never)]
    fn take_means(&mut self, count: usize, background: Option<Color>) -> usize {
        let mut kept = 0;
        for index in 0..count.min(QUEUE) {
            let QueuedFragment { pixel, slot, .. } = self.queue[index];
            let Some(Pixel { depths, colors }) = self.pixels.get(slot as usize) else { continue };
            if background.is_some() || depths.iter().any(|&depth| depth != EMPTY) {
                let fragment = &mut self.queue[kept % QUEUE];
                fragment.pixel = pixel;
                fragment.color = mean(colors, background.is_some_and(|color| color >= OPAQUE));
                kept += 1;
            }
        }
        kept
    }
}

#[inline(always)]
fn mean(colors: &[Color; SAMPLES], is_opaque: bool) -> Color {
    let bytes: &[[u8; 4]; SAMPLES] = bytemuck::must_cast_ref(colors);
    let alpha = if is_opaque { 8 * 255 } else { bytes.iter().fold(4, |sum, bytes| sum + u32::from(bytes[3])) };
    (0..3).rev().fold(alpha / 8, |color, c| {
        let mut sum = 32;
        each!(sample in 8 => sum += to_linear(bytes[sample][c].into()));
        color << 8 | to_byte(sum / 64)
    })
}
