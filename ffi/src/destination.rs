//! From a frame's mode and images to the core's target.

use selvedge_core::{BandSink, Image, RefinedPixel, Target};

use crate::frame::slv_frame;
use crate::image::{slv_const_image, slv_image};
use crate::pointers::Claims;
use crate::status::{Checked, SLV_ERROR_NULL_POINTER, SLV_ERROR_SCANLINE_TARGET};
use crate::target::slv_mode::*;
use crate::tiles::HAS_TILES;

impl slv_frame {
    pub(crate) fn picture_size(&self) -> Checked<[u32; 2]> {
        let image = if self.mode.choose(c"mode")? == SLV_MODE_DEPTH_ONLY { &self.depth } else { &self.target };
        Ok([image.width, image.height])
    }

    pub(crate) fn deliver(&self, top: u32, band: Image<&[u8]>) {
        let pixels = band.bytes.as_ptr().cast();
        let bytes = band.bytes.len();
        let Image { width, height, stride, .. } = band;
        let band = slv_const_image { pixels, bytes, width, height, stride, format: self.target.format };
        if let Some(sink) = self.band_sink {
            // SAFETY: the header's signature. The band outlives the call.
            unsafe { sink(self.user, top, &band) };
        }
    }

    #[inline(never)]
    pub(crate) fn destination<'a>(&self, claims: &mut Claims, sink: BandSink<'a>) -> Checked<Target<'a>> {
        let mode = self.mode.choose(c"mode")?;
        let image = &self.target;
        let mut target = match mode {
            SLV_MODE_DRAW => Target::new(image.write(claims, c"target")?),
            SLV_MODE_BANDS => {
                SLV_ERROR_NULL_POINTER.unless(self.band_sink.is_some(), c"band_sink")?;
                let band = slv_image { height: self.band_rows.min(image.height), ..*image };
                let field = if self.band_rows == 0 { c"band_rows" } else { c"target" };
                let mut target = Target::bands(band.write(claims, field)?, image.height, sink);
                if !self.second_band.is_null() {
                    let second = slv_image { pixels: self.second_band, ..band };
                    target.second_band = Some(second.write(claims, c"second_band")?.bytes);
                }
                target.crop_bands = self.crop_bands.is_set();
                target
            }
            _ if !HAS_TILES => return Err(SLV_ERROR_SCANLINE_TARGET.at(c"mode")),
            SLV_MODE_DEPTH_ONLY => Target::depth_only(self.depth.write(claims, c"depth")?),
            SLV_MODE_REFINE => Target::refine(image.write(claims, c"target")?),
            SLV_MODE_REFINE_TO_LIST => {
                SLV_ERROR_NULL_POINTER.unless(!self.stats.is_null(), c"stats")?;
                // SAFETY: `list` has room for `list_capacity` pixels, which have the layout of the core's.
                let list = unsafe { claims.items(self.list.cast::<RefinedPixel>(), self.list_capacity, c"list") }?;
                if image.pixels.is_null() {
                    Target::refine_to_list(image.width, image.height, image.format.choose(c"target")?, list)
                } else {
                    Target::refine_base_to_list(image.constant().read(c"target")?, list)
                }
            }
        };
        target.dither = self.dither.is_set();
        if !HAS_TILES {
            let planes = [&self.depth, &self.importance, &self.fragment_counts, &self.stencil, &self.ids];
            let is_color_alone = planes.into_iter().all(slv_image::is_absent);
            return SLV_ERROR_SCANLINE_TARGET.unless(is_color_alone, c"").map(|()| target);
        }
        let mut plane = |image: &slv_image, field| (!image.is_absent()).then(|| image.write(claims, field)).transpose();
        if mode != SLV_MODE_DEPTH_ONLY {
            target.depth = plane(&self.depth, c"depth")?;
        }
        target.importance = plane(&self.importance, c"importance")?;
        target.fragment_counts = plane(&self.fragment_counts, c"fragment_counts")?;
        target.stencil = plane(&self.stencil, c"stencil")?;
        target.ids = plane(&self.ids, c"ids")?;
        Ok(target)
    }
}
