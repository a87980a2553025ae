//! Buffers that the caller owns, feeds with draws, and resolves later.

#![cfg_attr(not(feature = "all-methods"), allow(unused, reason = "for methods left out"))]

use core::ffi::c_void;

#[cfg(feature = "aggregate")]
use selvedge_core::AggregateBuffer;
#[cfg(feature = "surfaces")]
use selvedge_core::SurfaceBuffer;
#[cfg(feature = "tgaa")]
use selvedge_core::TgaaBuffer;
use selvedge_core::{Image, Lighting, Method, SurfaceOptions};

use crate::choices::slv_method;
use crate::draw::slv_draw;
use crate::frame::slv_frame;
use crate::pointers::{Claims, User, checked_start, give};
use crate::raw::Raw;
use crate::shader::{self, slv_fragment_shader};
use crate::sized::{read, sized};
use crate::status::{
    Checked, SLV_ERROR_CONFLICT, SLV_ERROR_METHOD_NOT_BUILT, SLV_ERROR_OVERFLOW, SLV_ERROR_UNKNOWN_VALUE, slv_status,
};
use crate::store::{CALLBACK_BYTES, Store};
use crate::target::slv_mode;

const DEFAULT_LAYERS: u32 = 4;

/// A method's state for each pixel, which is fed with draws and resolved later. Its bytes are its whole state, and
/// take one call at a time. Its method and counts replace those of the frames that it is given. Their camera, viewport
/// and depth conventions must stay the same from one clear to the next.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_buffer {
    size: usize,
    /// At least slv_buffer_bytes(), at any alignment. All zeros is empty.
    data: *mut c_void,
    bytes: usize,
    width: u32,
    height: u32,
    /// SLV_METHOD_SURFACES, SLV_METHOD_TGAA or SLV_METHOD_AGGREGATE. Needed.
    method: Raw<slv_method>,
    /// As in slv_frame, except that 0 is 4 layers for SLV_METHOD_AGGREGATE.
    samples: u32,
    surfaces_per_pixel: u32,
    /// For SLV_METHOD_SURFACES: lights each surface whose draws had any lighting, and sees no uvs or extras. Null:
    /// SLV_LIGHTING_PHONG.
    lighting_shader: slv_fragment_shader,
    user: *mut c_void,
}
sized!(slv_buffer, user, c"slv_buffer");

impl slv_buffer {
    fn method(&self) -> Checked<Method> {
        match self.method.choose(c"method")?((self.samples != 0).then_some(self.samples)) {
            Method::Aggregate => Ok(Method::AggregateLayers(DEFAULT_LAYERS)),
            method @ (Method::Surfaces(_) | Method::Tgaa(_) | Method::AggregateLayers(_)) => Ok(method),
            _ => Err(SLV_ERROR_UNKNOWN_VALUE.at(c"method")),
        }
    }

    fn per_pixel(&self) -> u32 {
        if self.surfaces_per_pixel == 0 { SurfaceOptions::default().per_pixel } else { self.surfaces_per_pixel }
    }

    fn bytes_needed(&self) -> Checked<usize> {
        let size = [self.width, self.height];
        let bytes: usize = match self.method()? {
            #[cfg(feature = "surfaces")]
            Method::Surfaces(samples) => SurfaceBuffer::bytes_needed(size, samples, self.per_pixel())?,
            #[cfg(feature = "tgaa")]
            Method::Tgaa(samples) => TgaaBuffer::bytes_needed(size, samples)?,
            #[cfg(feature = "aggregate")]
            Method::AggregateLayers(layers) => AggregateBuffer::bytes_needed(size, layers)?,
            _ => return Err(SLV_ERROR_METHOD_NOT_BUILT.at(c"method")),
        };
        SLV_ERROR_OVERFLOW.unless(bytes <= isize::MAX as usize, c"slv_buffer").map(|()| bytes)
    }

    pub(crate) fn open<'a>(&self, claims: &mut Claims) -> Checked<Opened<'a>> {
        let needed = self.bytes_needed()?;
        checked_start(self.data.cast::<u8>(), self.bytes, c"data")?;
        // SAFETY: `bytes` is the length of `data`, which takes one call at a time.
        let bytes = unsafe { claims.bytes(self.data, self.bytes.min(needed), c"data") }?;
        let size = [self.width, self.height];
        Ok(match self.method()? {
            #[cfg(feature = "surfaces")]
            Method::Surfaces(samples) => Opened::Surfaces(SurfaceBuffer::new(bytes, size, samples, self.per_pixel())?),
            #[cfg(feature = "tgaa")]
            Method::Tgaa(samples) => Opened::Tgaa(TgaaBuffer::new(bytes, size, samples)?),
            #[cfg(feature = "aggregate")]
            Method::AggregateLayers(layers) => Opened::Aggregate(AggregateBuffer::new(bytes, size, layers)?),
            _ => return Err(SLV_ERROR_METHOD_NOT_BUILT.at(c"method")),
        })
    }

    /// The frame with this buffer's method and size, from which its workspace is reckoned.
    fn adopt(&self, frame: &slv_frame) -> Checked<slv_frame> {
        let mut frame = *frame;
        frame.method = self.method;
        frame.surfaces_per_pixel = self.surfaces_per_pixel;
        frame.samples = if let Method::AggregateLayers(layers) = self.method()? { layers } else { self.samples };
        frame.target.width = self.width;
        frame.target.height = self.height;
        frame.mode = Raw::new(slv_mode::SLV_MODE_DRAW);
        Ok(frame)
    }
}

pub(crate) enum Opened<'a> {
    #[cfg(feature = "surfaces")]
    Surfaces(SurfaceBuffer<'a>),
    #[cfg(feature = "tgaa")]
    Tgaa(TgaaBuffer<'a>),
    #[cfg(feature = "aggregate")]
    Aggregate(AggregateBuffer<'a>),
    /// Holds the lifetime in a build with none of those.
    #[cfg(not(any(feature = "surfaces", feature = "tgaa", feature = "aggregate")))]
    Never(core::convert::Infallible, &'a ()),
}

/// The bytes that a buffer needs. Its `data` and `bytes` are not looked at.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_buffer_bytes(buffer: *const slv_buffer, bytes: *mut usize) -> slv_status {
    // SAFETY: C passes a buffer, and null or a place for the size.
    slv_status::of(|| unsafe { read(buffer)?.bytes_needed().map(|needed| give(bytes, needed)) })
}

/// Empties a buffer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_buffer_clear(buffer: *const slv_buffer) -> slv_status {
    slv_status::of(|| {
        // SAFETY: C passes a buffer.
        let buffer = unsafe { read(buffer) }?;
        match buffer.open(&mut Claims::default())? {
            #[cfg(feature = "surfaces")]
            Opened::Surfaces(mut surfaces) => surfaces.clear(),
            #[allow(unreachable_patterns, reason = "reached unless methods are left out")]
            // SAFETY: `open` saw that `data` has that many bytes, and what it lent of them is not used again.
            _ => unsafe { buffer.data.write_bytes(0, buffer.bytes_needed()?) },
        }
        Ok(())
    })
}

/// As slv_workspace_size(), for feeding and resolving a buffer. The frame needs no target.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_buffer_workspace_size(
    buffer: *const slv_buffer,
    frame: *const slv_frame,
    draw_count: usize,
    triangle_count: usize,
    minimum: *mut usize,
    recommended: *mut usize,
) -> slv_status {
    // SAFETY: C passes a buffer, a frame, and null or a place for each size.
    unsafe {
        slv_frame::report(frame, |frame| {
            read(buffer)?.adopt(frame)?.tell_workspace_size(draw_count, triangle_count, [minimum, recommended])
        })
    }
}

/// Adds draws to a buffer, and writes no image. After an error the buffer is unchanged. Only SLV_METHOD_AGGREGATE
/// takes draws that blend. SLV_METHOD_TGAA takes a whole frame's draws at once, in place of what it held.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_buffer_feed(
    buffer: *const slv_buffer,
    frame: *const slv_frame,
    draws: *const slv_draw,
    draw_count: usize,
) -> slv_status {
    let feed = |given: &slv_frame| {
        // SAFETY: C passes a buffer.
        let buffer = unsafe { read(buffer) }?;
        let mut claims = Claims::default();
        let opened = buffer.open(&mut claims)?;
        // SAFETY: C passes that many draws.
        let (frame, draws, workspace) = unsafe { buffer.adopt(given)?.translate(draws, draw_count, &mut claims) }?;
        Ok(Some(match opened {
            #[cfg(feature = "surfaces")]
            Opened::Surfaces(mut surfaces) => surfaces.feed(&frame, draws, workspace)?,
            #[cfg(feature = "tgaa")]
            Opened::Tgaa(mut tgaa) => tgaa.draw(&frame, draws, workspace)?,
            #[cfg(feature = "aggregate")]
            Opened::Aggregate(mut aggregates) => aggregates.feed(&frame, draws, workspace)?,
        }))
    };
    // SAFETY: C passes a frame.
    unsafe { slv_frame::report(frame, feed) }
}

/// Draws what a buffer holds into the frame's target, which has the buffer's size, whole or in bands. The buffer is
/// left as it was. `draws` join the picture as if they came last, and may blend; SLV_METHOD_TGAA takes none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_buffer_resolve(
    buffer: *const slv_buffer,
    frame: *const slv_frame,
    draws: *const slv_draw,
    draw_count: usize,
) -> slv_status {
    let resolve = |given: &slv_frame| {
        // SAFETY: C passes a buffer.
        let buffer = unsafe { read(buffer) }?;
        let mut claims = Claims::default();
        let opened = buffer.open(&mut claims)?;
        let mut sink = |top, band: Image<&[u8]>| given.deliver(top, band);
        let target = given.destination(&mut claims, &mut sink)?;
        // SAFETY: C passes that many draws.
        let (frame, draws, workspace) = unsafe { buffer.adopt(given)?.translate(draws, draw_count, &mut claims) }?;
        Ok(Some(match opened {
            #[cfg(feature = "surfaces")]
            Opened::Surfaces(mut surfaces) => {
                let mut room = [0; Store::SLACK + CALLBACK_BYTES];
                let own = shader::for_fragments(buffer.lighting_shader, User(buffer.user), &mut Store::new(&mut room))?;
                surfaces.resolve(&frame, own.map_or(Lighting::Phong, Lighting::Custom), draws, target, workspace)?
            }
            #[cfg(feature = "tgaa")]
            Opened::Tgaa(mut tgaa) => {
                SLV_ERROR_CONFLICT.unless(draws.is_empty(), c"draw_count")?;
                tgaa.filter(&frame, target, workspace)?
            }
            #[cfg(feature = "aggregate")]
            Opened::Aggregate(mut aggregates) => aggregates.resolve(&frame, draws, target, workspace)?,
        }))
    };
    // SAFETY: C passes a frame.
    unsafe { slv_frame::report(frame, resolve) }
}
