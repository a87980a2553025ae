//! Where a frame's pixels go.

use core::ffi::c_void;
use core::mem::offset_of;

use selvedge_core::{BandSink, Image, RefinedPixel, Target};

use crate::choices::{choice, choose, is_set};
use crate::frame::slv_frame;
use crate::image::{slv_const_image, slv_image};
use crate::pointers::Claims;
use crate::status::{Checked, SLV_ERROR_NULL_POINTER};

/// What becomes of slv_frame.target.
#[derive(Clone, Copy, PartialEq)]
#[repr(u32)]
pub enum slv_mode {
    /// The picture is drawn into it.
    SLV_MODE_DRAW,
    /// It has the picture's width and height, but its memory holds only `band_rows` rows. `band_sink` gets each band.
    SLV_MODE_BANDS,
    /// It is ignored, and only `depth` is drawn, as for a shadow map.
    SLV_MODE_DEPTH_ONLY,
    /// It holds a one-sample image of the same draws. Its important pixels are rewritten, and no others are touched.
    SLV_MODE_REFINE,
    /// It is not written. The refined pixels go to `list` in reading order, and their number to `stats`, which is
    /// needed. If the list is too short, `error` tells the length that would do. `target.pixels` may be null, so that
    /// the work can start before that image exists, unless there is a budget, `color_edges` or `keep_background`.
    SLV_MODE_REFINE_TO_LIST,
}
use slv_mode::*;
choice! { slv_mode => slv_mode:
    SLV_MODE_DRAW => SLV_MODE_DRAW,
    SLV_MODE_BANDS => SLV_MODE_BANDS,
    SLV_MODE_DEPTH_ONLY => SLV_MODE_DEPTH_ONLY,
    SLV_MODE_REFINE => SLV_MODE_REFINE,
    SLV_MODE_REFINE_TO_LIST => SLV_MODE_REFINE_TO_LIST,
}

/// Takes a finished band, whose first row is row `top` of the picture. Bands come from top to bottom, on the thread
/// that called the library. The next one overwrites the memory. With a scissor, only its rows are delivered.
pub type slv_band_sink = Option<unsafe extern "C" fn(user: *mut c_void, top: u32, band: *const slv_const_image)>;

/// One entry of a list of refined pixels.
#[repr(C)]
pub struct slv_refined_pixel {
    /// The column, and the row from the top.
    x: u16,
    y: u16,
    /// Linear and premultiplied.
    color: [f32; 4],
}

const _: () = assert!(
    size_of::<slv_refined_pixel>() == size_of::<RefinedPixel>()
        && offset_of!(slv_refined_pixel, x) == offset_of!(RefinedPixel, x)
        && offset_of!(slv_refined_pixel, y) == offset_of!(RefinedPixel, y)
        && offset_of!(slv_refined_pixel, color) == offset_of!(RefinedPixel, color)
);

impl slv_frame {
    pub(crate) unsafe fn picture_size(&self) -> Checked<[u32; 2]> {
        let image = if choose(self.mode, c"mode")? == SLV_MODE_DEPTH_ONLY { &self.depth } else { &self.target };
        Ok([image.width, image.height])
    }

    pub(crate) unsafe fn deliver(&self, top: u32, band: Image<&[u8]>) {
        let (pixels, bytes) = (band.bytes.as_ptr().cast(), band.bytes.len());
        let band =
            slv_const_image { pixels, bytes, height: band.height, stride: band.stride, ..self.target.constant() };
        self.band_sink.inspect(|sink| sink(self.user, top, &band));
    }

    #[inline(never)]
    pub(crate) unsafe fn destination<'a>(&self, claims: &mut Claims, sink: BandSink<'a>) -> Checked<Target<'a>> {
        let (mode, image) = (choose(self.mode, c"mode")?, &self.target);
        let mut target = match mode {
            SLV_MODE_DRAW => Target::new(image.write(claims, c"target")?),
            SLV_MODE_BANDS => {
                SLV_ERROR_NULL_POINTER.unless(self.band_sink.is_some(), c"band_sink")?;
                let band = slv_image { height: self.band_rows.min(image.height), ..*image };
                let field = if self.band_rows == 0 { c"band_rows" } else { c"target" };
                Target::bands(band.write(claims, field)?, image.height, sink)
            }
            SLV_MODE_DEPTH_ONLY => Target::depth_only(self.depth.write(claims, c"depth")?),
            SLV_MODE_REFINE => Target::refine(image.write(claims, c"target")?),
            SLV_MODE_REFINE_TO_LIST => {
                SLV_ERROR_NULL_POINTER.unless(!self.stats.is_null(), c"stats")?;
                let list = claims.items(self.list.cast::<RefinedPixel>(), self.list_capacity, c"list")?;
                if image.pixels.is_null() {
                    Target::refine_to_list(image.width, image.height, choose(image.format, c"target")?, list)
                } else {
                    Target::refine_base_to_list(image.constant().read(c"target")?, list)
                }
            }
        };
        let mut plane = |image: &slv_image, field| (!image.is_absent()).then(|| image.write(claims, field)).transpose();
        if mode != SLV_MODE_DEPTH_ONLY {
            target.depth = plane(&self.depth, c"depth")?;
        }
        target.importance = plane(&self.importance, c"importance")?;
        target.fragment_counts = plane(&self.fragment_counts, c"fragment_counts")?;
        target.dither = is_set(self.dither);
        Ok(target)
    }
}
