//! Where a frame's pixels go.

use core::ffi::c_void;
use core::mem::offset_of;

use selvedge_core::RefinedPixel;

use crate::image::slv_const_image;
use crate::raw::choice;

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
/// that called the library. Without `second_band`, the next one overwrites the memory. With a scissor, only its rows
/// are delivered.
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
