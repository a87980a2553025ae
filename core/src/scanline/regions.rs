//! Cuts a frame into bands, and those into regions that fit the workspace, and draws each.

use super::centres::{CentrePass, MAX_ROWS};
use super::face_index::FaceIndex;
use super::faces::Geometry;
use super::marks::{GROUP, MarkedPixels};
use super::memory::{MINIMUM_BYTES, Memory, RegionMemory};
use super::pixels::{RegionPixels, backdrop};
use super::samples::{Pixel, SamplePass};
use super::shader::FaceShader;
use super::srgb::{self, Color, OPAQUE};
use crate::description::draw::Draw;
use crate::description::error::{Error, ErrorKind};
use crate::description::options::{Background, Frame, Method};
use crate::description::rect::Area;
use crate::description::stats::Stats;
use crate::description::target::{Destination, Target};
use crate::geometry::Screen;
use crate::support::fill::fill;
use crate::support::objects::Objects;

/// For a frame that has passed [`validate`](super::validate).
#[inline(never)]
pub(crate) fn draw(frame: &Frame, draws: &[Draw], target: &mut Target, workspace: &mut [u8]) -> Result<Stats, Error> {
    ErrorKind::WorkspaceTooSmall.unless_fits(workspace.len(), MINIMUM_BYTES)?;
    let all = Area::of_size(target.size());
    let whole = frame.scissor.map_or(all, |scissor| all.intersect(scissor.into()));
    let mut stats = Stats::default();
    let Some(format) = target.format().filter(|_| !whole.is_empty()) else { return Ok(stats) };
    let band_rows = if let Destination::Bands(band, _) = &target.color { band.height } else { target.size()[1] };

    let triangles = draws.iter().map(Draw::numbers).sum();
    let screen = Screen::new(frame, frame.viewport, target.size());
    let area = whole.intersect(screen.area);
    let mut painter = None;
    if triangles > 0 && !area.is_empty() {
        let band_groups = area.width().div_ceil(GROUP) * band_rows as usize;
        let memory =
            Memory::allocate(workspace, draws.len(), triangles, band_groups).ok_or(ErrorKind::WorkspaceTooSmall)?;
        let mut geometry = Geometry::new(frame, screen, Objects::new(draws, memory.checkpoints), memory.vertices);
        let index = FaceIndex::build(&mut geometry, area, memory.face_index, &mut stats)?;
        let shader = FaceShader::new(frame, memory.lit_vertices);
        painter = Some(RegionPainter { geometry, index, shader, memory: memory.region, background: background(frame) });
    }

    let backdrop = match frame.background {
        Background::Color(color) => Some(backdrop(color, format, target.dither)),
        Background::Keep => None,
    };
    let mut top = whole.top;
    while top < whole.bottom {
        let band = Area { top, bottom: whole.bottom.min(top + band_rows as i32), ..whole };
        let (image, image_top) = match &mut target.color {
            Destination::Bands(image, _) => (image, top),
            Destination::Image(image) => (image, 0),
            _ => return Err(ErrorKind::ScanlineTarget.into()),
        };
        if let Some(pattern) = &backdrop {
            fill(image, image_top, band, pattern);
        }
        if let Some(painter) = &mut painter {
            painter.draw_band(band, &mut RegionPixels::new(image.reborrow(), image_top, target.dither), &mut stats);
        }
        target.deliver_band(band);
        top = band.bottom;
    }
    stats.shaded_fragments = painter.map_or(0, |painter| painter.shader.shaded_fragments);
    Ok(stats)
}

/// `None` if it is kept.
fn background(frame: &Frame) -> Option<Color> {
    let Background::Color([red, green, blue, alpha]) = frame.background else { return None };
    Some(srgb::encode([red, green, blue]) & !OPAQUE | u32::from((alpha * 255.0 + 0.5) as u8) << 24)
}

struct RegionPainter<'a> {
    geometry: Geometry<'a>,
    index: FaceIndex<'a>,
    shader: FaceShader<'a>,
    memory: RegionMemory<'a>,
    background: Option<Color>,
}

impl RegionPainter<'_> {
    #[inline(never)]
    fn draw_band(&mut self, band: Area, canvas: &mut RegionPixels, stats: &mut Stats) {
        let area = band.intersect(self.index.pixels);
        if area.is_empty() {
            return;
        }
        let groups = self.memory.mark_numbers.len();
        let width = area.width().min(GROUP * groups);
        let most_rows = (groups / width.div_ceil(GROUP)).min(MAX_ROWS);
        let height = area.height().div_ceil(area.height().div_ceil(most_rows));
        let mut corner = [area.left, area.top];
        while corner[1] < area.bottom {
            let [left, top] = corner;
            let region = area.intersect(Area { left, top, right: left + width as i32, bottom: top + height as i32 });
            self.draw_region(region, canvas, stats);
            corner = if region.right < area.right { [region.right, top] } else { [area.left, region.bottom] };
        }
    }

    fn draw_region(&mut self, region: Area, canvas: &mut RegionPixels, stats: &mut Stats) {
        let Self { geometry, index, shader, memory, background } = self;
        let frame = geometry.frame;
        let is_smooth = frame.method != Method::Scanline(1);
        stats.regions += 1;

        let mut marks = MarkedPixels::new(region, memory.marks, memory.mark_numbers);
        let mut centres = CentrePass::new(memory.pixels, &mut marks, memory.queue, is_smooth);
        if is_smooth && background.is_none() {
            // The samples start from the target's pixels, so none may be drawn over before it is marked.
            index.visit(geometry, region, None, &mut |geometry, face| {
                centres.mark_silhouettes(geometry, face);
                centres.fill(geometry, face, &mut |_, _| {});
            });
            centres.restart();
        }
        index.visit(geometry, region, None, &mut |geometry, face| {
            stats.binned_triangles += 1;
            centres.mark_silhouettes(geometry, face);
            shader.is_prepared = false;
            centres.fill(geometry, face, &mut |planes, fragments| {
                shader.shade(geometry, face, planes, fragments, Some(canvas));
            });
        });

        let count = if is_smooth { marks.number() } else { 0 };
        stats.important_pixels += count as u64;
        stats.refined_pixels += count as u64;
        let room: &mut [Pixel] = bytemuck::pod_align_to_mut(memory.pixels).1;
        let most = room.len();
        let mut first = 0;
        while first < count {
            let numbers = first..count.min(first + most);
            first = numbers.end;
            let mut samples = SamplePass::new(&marks, numbers, room, memory.queue, (*background, canvas));
            index.visit(geometry, samples.area, Some(&marks), &mut |geometry, face| {
                shader.is_prepared = false;
                samples.draw(geometry, face, &mut |planes, fragments| {
                    shader.shade(geometry, face, planes, fragments, None);
                });
            });
            samples.resolve(canvas, *background);
        }
    }
}
