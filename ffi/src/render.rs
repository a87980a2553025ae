//! Drawing a frame, and sizing its workspace.

use core::ffi::c_char;

use selvedge_core::{Draw, Frame, Image, MAX_DRAWS, Stats, WorkspaceSize, render};

use crate::choices::slv_simd;
use crate::draw::slv_draw;
use crate::frame::slv_frame;
use crate::pointers::{Claims, give};
use crate::raw::Raw;
use crate::sized::{Output, array, read};
use crate::status::{
    Checked, Fault, SLV_ERROR_OVERFLOW, SLV_ERROR_TOO_MANY_DRAWS, SLV_ERROR_WORKSPACE_TOO_SMALL, SLV_OK, slv_status,
};
use crate::store::Store;
use crate::tiles::HAS_TILES;

impl slv_frame {
    /// The minimum and the recommended workspace: the core's, and room for the translated descriptions.
    #[inline(never)]
    fn workspace_size(&self, draw_count: usize, triangles: usize) -> Checked<[usize; 2]> {
        const OWN_BYTES: usize = Store::SLACK + slv_frame::STORED_BYTES;
        SLV_ERROR_TOO_MANY_DRAWS.unless(draw_count <= MAX_DRAWS, c"draw_count")?;
        let mut room = [0; OWN_BYTES];
        let core = WorkspaceSize::new(&self.options(&mut Store::new(&mut room))?, self.picture_size()?, triangles)?;
        let light_bytes = self.lights()?.map_or(0, |lights| lights.stored_bytes());
        let stored = light_bytes.saturating_add(OWN_BYTES + draw_count * slv_draw::STORED_BYTES);
        #[cfg(feature = "materials")]
        let stored = {
            SLV_ERROR_OVERFLOW.unless(self.material_bytes() <= isize::MAX as usize, c"materials")?;
            stored.saturating_add(self.material_bytes())
        };
        let sizes = [core.minimum, core.recommended].map(|bytes| bytes.saturating_add(stored));
        SLV_ERROR_OVERFLOW.unless(sizes[0] <= isize::MAX as usize, c"lights")?;
        Ok(sizes.map(|bytes| bytes.min(isize::MAX as usize)))
    }

    /// For [`slv_frame::report`]. Each of `results` is null or a place for a size.
    pub(crate) unsafe fn tell_workspace_size(
        &self,
        draw_count: usize,
        triangles: usize,
        results: [*mut usize; 2],
    ) -> Checked<Option<Stats>> {
        for (to, bytes) in results.into_iter().zip(self.workspace_size(draw_count, triangles)?) {
            // SAFETY: the same contract.
            unsafe { give(to, bytes) };
        }
        Ok(None)
    }

    /// The core's frame and draws, and the workspace that is left for it. `draws` is as for [`array`].
    #[inline(never)]
    pub(crate) unsafe fn translate<'w>(
        &self,
        draws: *const slv_draw,
        draw_count: usize,
        claims: &mut Claims,
    ) -> Checked<(Frame<'w>, &'w [Draw<'w>], &'w mut [u8])> {
        let [needed, _] = self.workspace_size(draw_count, 0)?;
        // SAFETY: `workspace_bytes` is its length.
        let workspace = unsafe { claims.bytes(self.workspace, self.workspace_bytes, c"workspace") }?;
        if workspace.len() < needed {
            return Err(Fault { needed, ..SLV_ERROR_WORKSPACE_TOO_SMALL.at(c"workspace") });
        }
        let mut store = Store::new(workspace);
        let mut frame = self.options(&mut store)?;
        if HAS_TILES {
            self.add_maps(&mut frame.refinement)?;
        }
        if let Some(lights) = self.lights()? {
            frame.lights = lights.translate(&mut store)?;
        }
        #[cfg(feature = "materials")]
        let materials = self.materials(&mut frame, &mut store)?;
        #[cfg(not(feature = "materials"))]
        let materials = core::marker::PhantomData;
        // SAFETY: the same contract.
        let given = unsafe { array(draws, draw_count) }?;
        let draws = store.list(draw_count, |store, draw| {
            given(draw).and_then(|given| given.translate(materials, store)).map_err(|fault| Fault { draw, ..fault })
        })?;
        Ok((frame, draws, store.rest()))
    }

    /// Runs `call` on a copy of the caller's frame, and fills in that frame's `stats` and `error`.
    /// `frame` is as for [`read`].
    pub(crate) unsafe fn report(frame: *const Self, call: impl FnOnce(&Self) -> Checked<Option<Stats>>) -> slv_status {
        slv_status::of(|| {
            // SAFETY: the same contract.
            let frame = unsafe { read(frame) }?;
            // SAFETY: it is null or a place for the error.
            let error = unsafe { Output::new(frame.error) }?;
            // SAFETY: it is null or a place for the statistics.
            let result = unsafe { Output::new(frame.stats) }.and_then(|output| {
                call(&frame)?.inspect(|stats| output.write((*stats).into()));
                Ok(())
            });
            error.write(result.as_ref().err().unwrap_or(&SLV_OK.at(c"")).into());
            result
        })
    }
}

/// The bytes of workspace for a frame with up to `draw_count` draws. Each result may be null.
///
/// `minimum` is enough for any number of triangles. `recommended` is enough for every worker, and to walk about
/// `triangle_count` triangles, instances included, only once. Any length from the minimum up gives the same pixels.
///
/// Describe the frame first: its method, size, workers, budget, `color_edges`, lights, number of materials and whether
/// it has a `base_depth` count. Its workspace and the pixels of its images are not looked at.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_workspace_size(
    frame: *const slv_frame,
    draw_count: usize,
    triangle_count: usize,
    minimum: *mut usize,
    recommended: *mut usize,
) -> slv_status {
    // SAFETY: C passes a frame, and null or a place for each size.
    unsafe {
        slv_frame::report(frame, |frame| frame.tell_workspace_size(draw_count, triangle_count, [minimum, recommended]))
    }
}

/// Draws one frame. `draws` is an array of up to 1,000,000, and may be null if `draw_count` is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_render(frame: *const slv_frame, draws: *const slv_draw, draw_count: usize) -> slv_status {
    let draw_frame = |given: &slv_frame| {
        let mut claims = Claims::default();
        let mut sink = |top, band: Image<&[u8]>| given.deliver(top, band);
        let target = given.destination(&mut claims, &mut sink)?;
        // SAFETY: C passes that many draws.
        let (frame, draws, workspace) = unsafe { given.translate(draws, draw_count, &mut claims) }?;
        Ok(Some(render(&frame, draws, target, workspace)?))
    };
    // SAFETY: C passes a frame.
    unsafe { slv_frame::report(frame, draw_frame) }
}

/// The instruction set that a choice comes to here, as a static string: "scalar", "sse4.2", "avx2", "avx512", "neon",
/// "simd128", or "unknown".
#[unsafe(no_mangle)]
pub extern "C" fn slv_simd_name(simd: Raw<slv_simd>) -> *const c_char {
    let name = simd.choose(c"simd").map_or("", |simd| simd.name());
    let mut names = [c"scalar", c"sse4.2", c"avx2", c"avx512", c"neon", c"simd128"].into_iter();
    names.find(|known| known.to_bytes() == name.as_bytes()).unwrap_or(c"unknown").as_ptr()
}

/// The library's version as a static string, to set beside the header's SLV_VERSION.
#[unsafe(no_mangle)]
pub extern "C" fn slv_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
