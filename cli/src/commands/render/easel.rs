//! What frames are drawn with and into.

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use selvedge::scene::Picture;
use selvedge::{Draw, Format, Frame, Image, Method, RefinedPixel, Renderer, Stats, Target, ToneMapping};
use selvedge_scene::internal::{PictureFormat, write_whole};

use super::depth::Depths;
use super::flags::RenderFlags;
use super::overlay::Overlay;
use crate::commands::timing::timed;
use crate::film::{self, new_film, pixel_count, read_matching, zeroed};
use crate::gpu::Canvas;
use crate::studio::Studio;

pub(super) struct Easel<'a> {
    flags: &'a RenderFlags,
    pub renderer: Renderer,
    pub film: Picture,
    /// Whether the file holds light brighter than white, so that none is tone-mapped.
    keeps_highlights: bool,
    base: Option<Picture>,
    depths: Depths<'a>,
    /// With `--sparse`, room for every pixel.
    list: Vec<RefinedPixel>,
    /// With `--overlay`, a byte for every pixel.
    overlay: Vec<u8>,
}

impl<'a> Easel<'a> {
    pub fn new(flags: &'a RenderFlags, format: PictureFormat) -> Result<Self> {
        let size = flags.scene.size;
        let keeps_highlights = format == PictureFormat::Exr;
        let film = new_film(size, keeps_highlights || flags.scene.background.0.is_none())?;
        let base = flags.base.as_deref().map(|path| read_matching(path, size)).transpose()?.map(|image| {
            let mut base = film.clone();
            film::fill(&mut base, &image.rgba);
            base
        });
        let pixels_if = |wanted: bool| if wanted { pixel_count(size) } else { 0 };
        let list = zeroed(pixels_if(flags.sparse.is_some()))?;
        let overlay = zeroed(pixels_if(flags.overlay.is_some()))?;
        let depths = Depths::new(&flags.depths, size)?;
        Ok(Self { flags, renderer: flags.machine.renderer(), film, keeps_highlights, base, depths, list, overlay })
    }

    /// One frame, and its milliseconds.
    pub fn draw(&mut self, studio: &Studio, canvas: Option<&mut Canvas>, by_stage: bool) -> Result<(f64, Stats)> {
        if let Some(base) = &self.base {
            self.film.image_mut().bytes.copy_from_slice(base.image().bytes);
        }
        self.depths.prepare(studio, self.flags.aa.method)?;
        timed(studio, self.flags.aa.method, self.flags.machine.simd, by_stage, |frame, draws| {
            let mut frame = *frame;
            if self.keeps_highlights {
                frame.tone_mapping = ToneMapping::None;
            }
            match canvas {
                Some(canvas) => {
                    let importance = self.flags.overlay.map(|_| &mut self.overlay[..]);
                    canvas.draw(&frame, draws, importance, &mut self.renderer)
                }
                None => self.render(&frame, draws),
            }
        })
    }

    fn render(&mut self, frame: &Frame, draws: &[Draw]) -> Result<Stats> {
        let mut frame = *frame;
        frame.perspective_step = self.flags.perspective_step;
        frame.encoded_colors = self.flags.encoded_colors;
        let frame = &frame;
        if self.flags.rgb565 {
            return film::draw_as(Format::Rgb565Le, &mut self.film, &mut self.renderer, frame, draws);
        }
        if matches!(frame.method, Method::Scanline(_)) && self.film.image().format != Format::Rgba8Srgb {
            return film::draw_as(Format::Rgba8Srgb, &mut self.film, &mut self.renderer, frame, draws);
        }
        let [width, height] = self.film.size();
        let mut target = match &self.base {
            Some(base) if self.flags.sparse.is_some() => Target::refine_base_to_list(base.image(), &mut self.list),
            Some(_) => Target::refine(self.film.image_mut()),
            None => self.film.target(),
        };
        let plane = Some(Image::new_mut(&mut self.overlay, width, height, Format::Grey8));
        match self.flags.overlay {
            Some(Overlay::Importance) => target.importance = plane,
            Some(Overlay::Fragments) => target.fragment_counts = plane,
            None => {}
        }
        self.depths.render(&mut self.renderer, frame, draws, target)
    }

    pub fn save(&mut self, stats: &Stats, path: &Path) -> Result<()> {
        if let Some(list_path) = &self.flags.sparse {
            let pixels = &self.list[..stats.refined_pixels as usize];
            film::scatter(&mut self.film, pixels);
            write_whole(list_path, |file| {
                pixels.iter().try_for_each(|&RefinedPixel { x, y, color: [r, g, b, a] }| {
                    writeln!(file, "{x},{y},{r},{g},{b},{a}")
                })?;
                Ok(())
            })?;
        }
        if let Some(overlay) = self.flags.overlay {
            overlay.draw(&self.overlay, &mut self.film);
        }
        self.depths.save()?;
        Ok(self.film.save(path)?)
    }
}
