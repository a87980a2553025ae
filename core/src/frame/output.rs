//! Between a tile and the target: what the tile starts from, and where its pixels go.

use super::notes::Notes;
use super::pass::Pass;
use super::planes::PassImages;
use super::rows::{SharedImage, read_row};
use crate::description::image::{Format, Image};
use crate::description::options::{Background, Method};
use crate::description::rect::Area;
use crate::description::target::{Destination, RefinedPixel, Target};
use crate::geometry::Scene;
use crate::importance::{COLOR_EDGE, masked, on_map, priority};
use crate::methods::{Canvas, Goal, Layout, Tile};
use crate::simd::{FastMinMax, Floats, Lanes, Vector, dispatch, each, set_bits};
use crate::support::block::{Block, PIXEL_X, PIXEL_Y, PixelSet, pixel_place};
use crate::support::color::{BAYER, decode_any, encode_block};
use crate::support::workers::Lock;

/// The target, opened for the workers of one pass.
pub(super) struct Outputs<'a> {
    pub goal: Goal,
    /// Whether the target already shows the background's colour.
    pub has_background: bool,
    scene: &'a Scene<'a>,
    color: Option<SharedImage<'a>>,
    dither: bool,
    list: Option<Lock<core::slice::IterMut<'a, RefinedPixel>>>,
    /// What a list refines.
    base: Option<Image<&'a [u8]>>,
    planes: PassImages<'a>,
    pub ids: Option<SharedImage<'a>>,
    importance: Option<SharedImage<'a>>,
    fragment_counts: Option<SharedImage<'a>>,
    pub buffer: Option<SharedImage<'a>>,
    map: SurveyMap<'a>,
    #[cfg(feature = "budgets")]
    pub notes: Option<Notes<'a>>,
}

#[allow(clippy::large_enum_variant, reason = "there is one, on the stack")]
enum SurveyMap<'a> {
    Unused,
    Written(SharedImage<'a>),
    Read(Image<&'a [u8]>, &'a core::ops::RangeInclusive<u8>),
}

impl<'a> Outputs<'a> {
    /// The colour image starts at row `image_top`, and a list already holds `listed` pixels.
    pub fn new(
        scene: &'a Scene<'a>,
        target: &'a mut Target,
        (map, layout): (&'a mut [u8], &Layout),
        image_top: i32,
        pass: &'a Pass,
        listed: usize,
    ) -> Self {
        let [width, height] = target.size();
        let is_drawn = !matches!(pass, Pass::Planes);
        let has_color = target.format().is_some() && is_drawn;
        let is_chosen = matches!(pass, Pass::Chosen(_));
        let goal = Goal {
            base: has_color && !target.refines() && !is_chosen,
            refinement: has_color && !matches!(pass, Pass::Survey),
        };
        let (color, list, base) = match &mut target.color {
            _ if !is_drawn => (None, None, None),
            Destination::Nowhere => (None, None, None),
            Destination::Image(image) | Destination::Refine(image) => {
                (Some(SharedImage::new(image.reborrow(), 0)), None, None)
            }
            Destination::Bands(band, _) => (Some(SharedImage::new(band.reborrow(), image_top)), None, None),
            Destination::List { base, list, .. } => {
                (None, Some(Lock::new(list.get_mut(listed..).unwrap_or_default().iter_mut())), *base)
            }
        };
        let share =
            |image: &'a mut Option<Image<&mut [u8]>>| image.as_mut().map(|image| SharedImage::new(image.reborrow(), 0));
        let is_surveyed = cfg!(feature = "budgets") && matches!(pass, Pass::Survey | Pass::Chosen(_));
        let (map, _notes) = map.split_at_mut(if is_surveyed { width as usize * height as usize } else { 0 });
        let map = match pass {
            Pass::Survey if is_surveyed => {
                SurveyMap::Written(SharedImage::new(Image::new_mut(map, width, height, Format::Grey8), 0))
            }
            Pass::Chosen(priorities) if is_surveyed => {
                SurveyMap::Read(Image::new(map, width, height, Format::Grey8), priorities)
            }
            _ => SurveyMap::Unused,
        };
        Self {
            goal,
            has_background: false,
            scene,
            color,
            dither: target.dither,
            list,
            base,
            planes: PassImages {
                depth: share(&mut target.depth),
                stencil: share(&mut target.stencil),
                are_written: PassImages::are_written_in(pass, scene),
            },
            ids: share(&mut target.ids).filter(|_| is_drawn && !is_chosen),
            importance: share(&mut target.importance).filter(|_| is_drawn),
            fragment_counts: share(&mut target.fragment_counts).filter(|_| is_drawn),
            buffer: share(&mut target.buffer),
            map,
            #[cfg(feature = "budgets")]
            notes: Notes::new(_notes, scene.region(), layout.size).filter(|_| is_surveyed && can_use_notes(scene)),
        }
    }

    /// Whether the method has work in a tile without triangles.
    pub fn draws_empty_tiles(&self) -> bool {
        let frame = self.scene.frame;
        let needs_whole_store = self.buffer.is_some() && (self.goal.base || matches!(frame.method, Method::Tgaa(_)));
        frame.refinement.mask.is_some() || self.planes.are_cleared(self.scene) || needs_whole_store
    }

    /// Whether such a tile changes nothing at all.
    pub fn skips_empty_tiles(&self) -> bool {
        let clears_color = self.goal.base && self.scene.frame.background != Background::Keep && !self.has_background;
        let has_reports = self.ids.is_some() || self.importance.is_some() || self.fragment_counts.is_some();
        !self.draws_empty_tiles() && !clears_color && !has_reports && !matches!(self.map, SurveyMap::Read(..))
    }

    /// Readies `tile` to finish `area`. Returns whether there is anything to do.
    pub fn begin(&self, tile: &mut Tile, area: Area) -> bool {
        let frame = self.scene.frame;
        tile.window = area.grown(self.scene.demands.border);
        tile.wanted = PixelSet::of_area(area, tile.window);
        if let (true, SurveyMap::Read(map, priorities)) = (cfg!(feature = "budgets"), &self.map) {
            tile.wanted = on_map(map, tile.window, |byte| priorities.contains(&priority(byte)));
            if tile.wanted.blocks() == 0 {
                return false;
            }
            if frame.refinement.color_edges.is_some() {
                tile.color_edges = masked(map, tile.window, &tile.wanted, |byte| byte & COLOR_EDGE != 0);
            }
        }
        tile.important = PixelSet::EMPTY;
        tile.refined = PixelSet::EMPTY;
        tile.canvas.drawn = PixelSet::EMPTY;
        tile.canvas.fragment_counts.fill([0; 16]);
        self.planes.read(tile);
        match frame.background {
            Background::Color(color) => {
                self.color.iter().filter(|_| self.goal.base).for_each(|image| image.prefetch(area));
                tile.canvas.backdrop[0] =
                    color.map(|channel| [channel.fast_clamp(self.scene.darkest, self.scene.ceiling); 16])
            }
            Background::Keep => {
                // The tile to the right mostly comes next.
                let next = Area { left: area.right, right: area.right + area.width() as i32, ..area };
                self.read_backdrop(tile);
                self.color.iter().for_each(|image| image.prefetch(next));
            }
        }
        true
    }

    fn read_backdrop(&self, tile: &mut Tile) {
        let words = bytemuck::cast_slice_mut(tile.canvas.backdrop);
        let window = tile.window;
        let format = if let Some(image) = &self.color {
            image.read::<4>(window, &tile.wanted, words);
            image.shape.format
        } else if let Some(base) = &self.base {
            for y in set_bits(tile.wanted.rows()) {
                read_row::<4>(
                    base.row((window.top + y as i32) as usize),
                    base.format.bytes(),
                    window,
                    y,
                    &tile.wanted,
                    words,
                );
            }
            base.format
        } else {
            return;
        };
        dispatch!(self.scene.level, l => {
            for (block, _) in tile.wanted.iter() {
                let planes = &mut tile.canvas.backdrop[block];
                for first in l.steps::<16>(16) {
                    let color = decode_any(l, format, each!(c in 4 => l.load(&planes[c][first..]).bits()));
                    for c in 0..4 {
                        let least = if c == 3 { 0.0 } else { self.scene.darkest };
                        color[c].clamp(l.f(least), l.f(self.scene.ceiling)).store(&mut planes[c][first..]);
                    }
                }
            }
        })
    }

    pub fn write(&self, tile: &mut Tile, is_drawn: bool) {
        if is_drawn {
            self.planes.write(tile);
        }
        let window = tile.window;
        let wanted = &tile.wanted;
        let changed = match self.scene.frame.background {
            _ if !self.goal.base => tile.refined,
            Background::Color(_) if !self.has_background => *wanted,
            _ => tile.canvas.drawn.union(&tile.refined),
        };
        if let Some(image) = &self.color {
            self.write_color(image, window, &changed, &mut tile.canvas);
        }
        if let Some(list) = &self.list {
            append(&mut list.lock(), window, &changed, &tile.canvas);
        }
        if let Some(image) = &self.fragment_counts {
            tile.canvas.fragment_counts.as_flattened_mut().iter_mut().for_each(|count| *count = (*count).min(255));
            let pixels = if matches!(self.map, SurveyMap::Read(..)) { &tile.refined } else { wanted };
            image.write(window, pixels, |block| &tile.canvas.fragment_counts[block..=block]);
        }
        if let Some(image) = &self.importance {
            write_levels(
                image,
                window,
                &[(wanted, &[[0; 16]]), (&tile.important, &[[128; 16]]), (&tile.refined, &[[255; 16]])],
            );
        }
        if let SurveyMap::Written(map) = &self.map {
            write_levels(map, window, &[(&tile.important, &[[1; 16]])]);
        }
    }

    /// Encodes the canvas in place, and copies it out.
    fn write_color(&self, image: &SharedImage, window: Area, pixels: &PixelSet, canvas: &mut Canvas) {
        let format = image.shape.format;
        let mut thresholds = [0.5; 16];
        for (pixel, threshold) in thresholds.iter_mut().enumerate().filter(|_| self.dither) {
            let [x, y] = [window.left + PIXEL_X[pixel], window.top + PIXEL_Y[pixel]];
            *threshold = (f32::from(BAYER[(y & 3) as usize * 4 + (x & 3) as usize]) + 0.5) / 16.0;
        }
        let drawn = canvas.drawn.blocks();
        let shared_backdrop = canvas.backdrop.len() == 1;
        let undrawn = pixels.blocks() & !drawn;
        dispatch!(self.scene.level, l => {
            let backdrops = set_bits(if shared_backdrop { undrawn.min(1) } else { undrawn }).map(|block| (true, block));
            for (is_backdrop, block) in backdrops.chain(set_bits(pixels.blocks() & drawn).map(|block| (false, block))) {
                let planes = if is_backdrop { &mut canvas.backdrop[block] } else { &mut canvas.color[block] };
                // The common formats get kernels of their own where code size is no concern.
                match format {
                    Format::Rgba8Srgb if cfg!(wide) => encode_block(l, Format::Rgba8Srgb, &thresholds, planes),
                    Format::Rgba8 if cfg!(wide) => encode_block(l, Format::Rgba8, &thresholds, planes),
                    _ => encode_block(l, format, &thresholds, planes),
                }
            }
        });
        let planes = |block: usize| if drawn >> block & 1 != 0 { &canvas.color[block] } else { canvas.backdrop(block) };
        image.write(window, pixels, |block| bytemuck::cast_slice(planes(block)));
    }
}

/// Notes hold nothing of blends, nor of the pixels that colour edges add.
#[cfg(feature = "budgets")]
fn can_use_notes(scene: &Scene) -> bool {
    !scene.has_ordered_draws && scene.frame.refinement.color_edges.is_none()
}

/// Later sets are written over earlier ones.
fn write_levels(image: &SharedImage, window: Area, levels: &[(&PixelSet, &[Block<i32>])]) {
    for (pixels, words) in levels {
        image.write(window, pixels, |_| words);
    }
}

fn append(list: &mut core::slice::IterMut<RefinedPixel>, window: Area, pixels: &PixelSet, canvas: &Canvas) {
    for (block, pixels) in pixels.iter() {
        let planes = if canvas.drawn.get(block) != 0 { &canvas.color[block] } else { canvas.backdrop(block) };
        for (pixel, entry) in set_bits(pixels).zip(&mut *list) {
            let [x, y] = pixel_place(block, pixel);
            let color = each!(c in 4 => planes[c][pixel]);
            *entry = RefinedPixel { x: (window.left + x) as u16, y: (window.top + y) as u16, color };
        }
    }
}
