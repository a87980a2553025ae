//! What holds for a whole frame.

use core::ffi::c_void;

use selvedge_core::{Background, Format, Frame, Image, Jobs, Refinement, SampleCounts};

use crate::choices::{slv_depth_range, slv_method, slv_shape_coverage, slv_simd};
#[cfg(feature = "materials")]
use crate::draw::Materials;
use crate::draw::matrix_or_identity;
use crate::image::{slv_const_image, slv_image};
use crate::lights::slv_lights;
#[cfg(feature = "materials")]
use crate::material::{slv_material, slv_tone_mapping};
use crate::pointers::User;
use crate::raw::Raw;
use crate::rect::slv_rect;
use crate::report::slv_error;
#[cfg(feature = "materials")]
use crate::sized::array;
use crate::sized::{read_optional, sized};
use crate::stats::slv_stats;
use crate::status::{Checked, SLV_ERROR_CONFLICT};
use crate::store::{CALLBACK_BYTES, Store};
use crate::target::{slv_band_sink, slv_mode, slv_refined_pixel};
use crate::tiles::HAS_TILES;

/// One job of a parallel-for.
pub type slv_job = unsafe extern "C" fn(job_data: *mut c_void, index: usize);

/// Calls job(job_data, index) once with each index below `count`, in any order and on any threads, the calling one
/// among them, and returns when all of those calls have. Jobs never wait for one another to start.
pub type slv_parallel_for =
    Option<unsafe extern "C" fn(user: *mut c_void, count: usize, job: slv_job, job_data: *mut c_void)>;

/// Nanoseconds from any start. Called on the workers.
pub type slv_clock = Option<unsafe extern "C" fn(user: *mut c_void) -> u64>;

/// Whether to stop refining. Called on the workers, in every stage.
pub type slv_time_is_up = Option<unsafe extern "C" fn(user: *mut c_void) -> bool>;

/// What holds for a whole frame. Only `target` and `workspace` are needed.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_frame {
    size: usize,

    /// The picture. Colour with alpha is premultiplied.
    pub target: slv_image,
    /// Scratch memory of at least the minimum that slv_workspace_size() tells, at any alignment. It need not be
    /// initialised: no result depends on what it held, and nothing is kept in it from one call to the next.
    pub workspace: *mut c_void,
    pub workspace_bytes: usize,
    pub method: Raw<slv_method>,
    /// 0: the method's default.
    pub samples: u32,

    /// From world space to clip space.
    view_projection: [f32; 16],
    /// The camera's place in world space, for highlights.
    eye: [f32; 3],
    /// What shows where nothing is drawn: linear and premultiplied.
    background: [f32; 4],
    depth_range: Raw<slv_depth_range>,
    /// The near plane is at the top of that range.
    reversed_z: Raw<bool>,
    /// Clip space's +y is the bottom of the picture, as in Vulkan.
    y_down: Raw<bool>,
    /// The target's own pixels take the place of `background`.
    keep_background: Raw<bool>,
    /// RGB565 gets a 4x4 ordered dither.
    pub dither: Raw<bool>,
    simd: Raw<slv_simd>,
    shape_coverage: Raw<slv_shape_coverage>,
    /// Where clip space lies in the target; the rest shows the background. Null: all of it.
    viewport: *const slv_rect,
    /// No pixel outside it is touched, but the whole image is still this call's: see Threads above. May be null.
    scissor: *const slv_rect,
    /// For lit draws. Null: ambient 0.2, and a white light from (1, 2, 1) with diffuse 0.8 and specular 0.25.
    lights: *const slv_lights,

    /// What becomes of the target.
    pub mode: Raw<slv_mode>,
    /// For SLV_MODE_BANDS: the rows that `target.pixels` holds, and where each band goes.
    pub band_rows: u32,
    pub band_sink: slv_band_sink,
    /// For SLV_MODE_REFINE_TO_LIST: room for `list_capacity` pixels.
    pub list: *mut slv_refined_pixel,
    pub list_capacity: usize,
    /// Optional, SLV_FORMAT_GREY32_FLOAT and the picture's size: from 0 to 1, as a depth buffer holds it.
    pub depth: slv_image,
    /// Optional, SLV_FORMAT_GREY8 and the picture's size: 255 where the adaptive method refined a pixel, 128 where it
    /// found one important and then culled it, and 0 elsewhere.
    pub importance: slv_image,
    /// Optional, SLV_FORMAT_GREY8 and the picture's size: the fragments that were shaded in each pixel, up to 255.
    pub fragment_counts: slv_image,

    /// From here to `time_is_up`, for SLV_METHOD_ADAPTIVE. Optional, SLV_FORMAT_GREY8 and the picture's size: pixels
    /// that are not zero are refined, whatever they show.
    refine_mask: slv_const_image,
    /// Optional, SLV_FORMAT_GREY8 and the picture's size: each pixel's sample count, rounded down to a power of two and
    /// to `samples`. A pixel with fewer than two is not refined.
    sample_map: slv_const_image,
    /// In pixels, and in place of `sample_map`: all samples within `gaze_radius` of `gaze`, and half as many for each
    /// further radius. A radius of 0: all samples everywhere.
    gaze: [f32; 2],
    gaze_radius: f32,
    /// Pixels of the one-sample image are important if a channel differs from a neighbour's by more than this, on the
    /// sRGB scale from 0 to 1. 0: colour is not looked at.
    color_edges: f32,
    /// Pixels in which two surfaces cross are not important for that.
    no_intersections: Raw<bool>,
    /// Set this if `pixel_limit` is computed, and may come to 0.
    exact_pixel_limit: Raw<bool>,
    /// At most this many pixels are refined: those with the most visible errors, the same on every run. 0: no limit,
    /// unless `exact_pixel_limit` is set.
    pixel_limit: usize,
    /// Refinement goes from the tiles that look worst to those that look best, and ends when this first says so. A
    /// one-sample image, depths, a stencil and ids that the frame draws are finished in any case. May be null.
    time_is_up: slv_time_is_up,

    /// For SLV_METHOD_SURFACES: 2, 3 or 4. 0: 3.
    pub surfaces_per_pixel: u32,
    /// In radians up to pi: fragments whose normals are further apart never merge. 0: pi / 4. For 0, pass FLT_MIN.
    merge_angle: f32,

    /// The engine's threads, called on the thread that called the library. Null: that thread does all the work.
    parallel_for: slv_parallel_for,
    /// How many jobs can run at once; at most 64 are used. 0: one.
    workers: usize,
    /// Passed to `parallel_for`.
    parallel_for_user: *mut c_void,

    /// For the times in `stats`. May be null.
    clock: slv_clock,
    /// Passed to `band_sink`, `time_is_up` and `clock`.
    pub user: *mut c_void,
    /// Written on success. May be null.
    pub stats: *mut slv_stats,
    /// Says where a fault lies. May be null.
    pub error: *mut slv_error,

    /// Lets SLV_METHOD_SCANLINE divide for perspective only once in this many pixels: a power of two up to 64. 0: one.
    /// Other methods stay exact.
    perspective_step: u32,
    /// Lets SLV_METHOD_SCANLINE filter and light sRGB colours as they are encoded, in integers and from the nearest mip
    /// level. It does for draws that are unlit or lit for each vertex, and whose texels are RGB565 or sRGB bytes. Edges
    /// are still resolved in linear light. Other methods stay exact.
    encoded_colors: Raw<bool>,
    /// For SLV_MODE_BANDS: each band is delivered with only the scissor's columns, and with its rows packed.
    pub crop_bands: Raw<bool>,
    /// For SLV_MODE_BANDS: as much memory again as `target.pixels`, or null. Bands then take the two in turn, from
    /// `target.pixels`, and each stays untouched until the sink has returned from the next. So DMA can send it meanwhile.
    pub second_band: *mut c_void,

    /// The frame starts from the depths in `depth`, and updates them. That is one depth a pixel: a triangle passes or
    /// fails against it in all the pixel's samples, by its depth at the point where the method reports depth. So this
    /// frame's own edges are smooth, but the border along which an earlier frame hides them follows whole pixels.
    /// This and the next three need SLV_METHOD_NONE, SLV_METHOD_MSAA or SLV_METHOD_ADAPTIVE.
    keep_depth: Raw<bool>,
    /// Red, green and blue may be negative, for normals and velocities. The target holds floats.
    signed_colors: Raw<bool>,
    /// The stencil starts from the values in `stencil`, one for all the samples of a pixel, and not from `clear_stencil`.
    keep_stencil: Raw<bool>,
    clear_stencil: u8,
    /// Optional, SLV_FORMAT_GREY8 and the picture's size: the stencil that the frame leaves, at each pixel's centre or
    /// first sample. Draws can use a stencil without it.
    pub stencil: slv_image,
    /// Optional, SLV_FORMAT_IDS and the picture's size: what last changed the colour at each pixel's centre, or would
    /// without blending.
    pub ids: slv_image,

    /// Optional, SLV_FORMAT_GREY32_FLOAT and the picture's size: the depth buffer that goes with the image that is
    /// refined, from 0 to 1. The frame then finds its important pixels without drawing the centres again, and bins only
    /// the triangles that reach them. See also slv_build_patches(). It is passed over with a draw that is ordered, has
    /// a shape or sets what is important, and with `no_intersections`, `pixel_limit`, `color_edges`, `depth`, `stencil`
    /// or `ids`.
    base_depth: slv_const_image,

    /// From here on, fields need the feature materials. Multiplies the light that leaves a material, before tone
    /// mapping. 0: 1.
    #[cfg(feature = "materials")]
    exposure: f32,
    #[cfg(feature = "materials")]
    tone_mapping: Raw<slv_tone_mapping>,
    /// Materials do not become rougher where their normals vary within a pixel, so their highlights may flicker.
    #[cfg(feature = "materials")]
    no_roughness_widening: Raw<bool>,
    /// For draws with SLV_LIGHTING_PBR.
    #[cfg(feature = "materials")]
    materials: *const slv_material,
    #[cfg(feature = "materials")]
    material_count: usize,
}
sized!(slv_frame, base_depth, c"slv_frame", material_count);

#[derive(Clone, Copy)]
struct ParallelFor {
    run: unsafe extern "C" fn(*mut c_void, usize, slv_job, *mut c_void),
    workers: usize,
    user: User,
}

impl Jobs for ParallelFor {
    fn workers(&self) -> usize {
        self.workers
    }

    fn run(&self, count: usize, job: &(dyn Fn(usize) + Sync)) {
        unsafe extern "C" fn call(job: *mut c_void, index: usize) {
            // SAFETY: the parallel-for hands back the pointer that it is given below.
            let job = unsafe { *job.cast::<&(dyn Fn(usize) + Sync)>() };
            job(index);
        }
        // SAFETY: the header's signature. It returns after the last call of `job`.
        unsafe { (self.run)(self.user.get(), count, call, (&raw const job).cast_mut().cast()) }
    }
}

impl slv_frame {
    /// The most that [`slv_frame::options`] takes of a [`Store`].
    pub(crate) const STORED_BYTES: usize = size_of::<ParallelFor>() + 2 * CALLBACK_BYTES;

    /// All that decides the size of the workspace: no image and no light is looked at.
    pub(crate) fn options<'w>(&self, store: &mut Store<'w>) -> Checked<Frame<'w>> {
        let mut frame = Frame::default();
        frame.method = self.method.choose(c"method")?((self.samples != 0).then_some(self.samples));
        frame.view_projection = matrix_or_identity(&self.view_projection);
        frame.eye = self.eye;
        frame.background =
            if self.keep_background.is_set() { Background::Keep } else { Background::Color(self.background) };
        frame.depth_range = self.depth_range.choose(c"depth_range")?;
        frame.reversed_z = self.reversed_z.is_set();
        frame.y_down = self.y_down.is_set();
        frame.perspective_step = self.perspective_step.max(1);
        frame.encoded_colors = self.encoded_colors.is_set();
        frame.simd = self.simd.choose(c"simd")?;
        frame.shape_coverage = self.shape_coverage.choose(c"shape_coverage")?;
        frame.keep_depth = self.keep_depth.is_set();
        frame.keep_stencil = self.keep_stencil.is_set();
        frame.clear_stencil = self.clear_stencil;
        frame.signed_colors = self.signed_colors.is_set();
        // SAFETY: it is null or a rectangle.
        frame.viewport = unsafe { slv_rect::optional(self.viewport, c"viewport") }?;
        // SAFETY: likewise.
        frame.scissor = unsafe { slv_rect::optional(self.scissor, c"scissor") }?;
        if !HAS_TILES {
            return Ok(frame);
        }
        if self.surfaces_per_pixel != 0 {
            frame.surfaces.per_pixel = self.surfaces_per_pixel;
        }
        if self.merge_angle != 0.0 {
            frame.surfaces.merge_angle = self.merge_angle;
        }

        let user = User(self.user);
        let refinement = &mut frame.refinement;
        refinement.intersections = !self.no_intersections.is_set();
        refinement.color_edges = (self.color_edges != 0.0).then_some(self.color_edges);
        refinement.pixel_limit = (self.pixel_limit != 0 || self.exact_pixel_limit.is_set()).then_some(self.pixel_limit);
        // Only whether there is one counts here. A build without budgets refuses it by that.
        let has_base_depth = self.base_depth.bytes != 0 || !self.base_depth.pixels.is_null();
        refinement.base_depth = has_base_depth.then_some(Image::new(&[], 0, 0, Format::Grey32Float));
        // SAFETY: the header's signature.
        let time_is_up = store.callback(self.time_is_up, |ask| move || unsafe { ask(user.get()) })?;
        refinement.time_is_up = time_is_up.map(|ask| ask as _);
        // SAFETY: the header's signature.
        frame.clock = store.callback(self.clock, |clock| move || unsafe { clock(user.get()) })?.map(|clock| clock as _);
        if let Some(run) = self.parallel_for {
            let jobs = ParallelFor { run, workers: self.workers, user: User(self.parallel_for_user) };
            frame.jobs = Some(store.keep(jobs)?);
        }
        Ok(frame)
    }

    pub(crate) fn lights(&self) -> Checked<Option<slv_lights>> {
        // SAFETY: it is null or the lights.
        unsafe { read_optional(self.lights) }
    }

    /// The most that [`slv_frame::materials`] takes of a [`Store`].
    #[cfg(feature = "materials")]
    pub(crate) fn material_bytes(&self) -> usize {
        self.material_count.saturating_mul(slv_material::STORED_BYTES)
    }

    /// Also sets the options for them.
    #[cfg(feature = "materials")]
    pub(crate) fn materials<'w>(&self, frame: &mut Frame, store: &mut Store<'w>) -> Checked<Materials<'w>> {
        if self.exposure != 0.0 {
            frame.exposure = self.exposure;
        }
        frame.tone_mapping = self.tone_mapping.choose(c"tone_mapping")?;
        frame.widen_roughness = !self.no_roughness_widening.is_set();
        // SAFETY: `materials` has `material_count` of them.
        let given = unsafe { array(self.materials, self.material_count) }?;
        store.list(self.material_count, |store, index| given(index)?.translate(store))
    }

    pub(crate) fn add_maps(&self, refinement: &mut Refinement) -> Checked {
        refinement.mask = self.refine_mask.optional(c"refine_mask")?;
        if cfg!(feature = "budgets") {
            refinement.base_depth = self.base_depth.optional(c"base_depth")?;
        }
        refinement.samples = match (self.sample_map.optional(c"sample_map")?, self.gaze_radius != 0.0) {
            (None, false) => SampleCounts::Uniform,
            (Some(map), false) => SampleCounts::Map(map),
            (None, true) => SampleCounts::Foveated { gaze: self.gaze, radius: self.gaze_radius },
            (Some(_), true) => return Err(SLV_ERROR_CONFLICT.at(c"gaze_radius")),
        };
        Ok(())
    }
}
