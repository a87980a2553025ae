//! The GPU's half of a frame: the shadow maps and the picture, recorded from the CPU's own description.

mod calls;
mod checks;
mod constants;
mod environment;
mod kind;
mod lights;
mod maps;
mod materials;
mod objects;
mod packing;
mod pipelines;
mod recording;
mod resident;
mod source;
mod streams;
mod texels;
mod uploads;

use selvedge_core::{Background, Blend, Draw, ErrorKind, Frame, MAX_SIDE, Method};
use wgpu::{LoadOp, Operations, StoreOp, TextureUsages};

pub(crate) use self::lights::is_drawn;
pub use self::resident::Resident;

use self::calls::Caller;
use self::kind::PassKind;
use self::lights::Lights;
use self::objects::Objects;
use self::pipelines::{DEPTH_FORMAT, Layout, Pipelines};
use self::recording::Shared;
use self::resident::Store;
use self::texels::Samplers;
use self::uploads::Uploads;
use crate::target::View;
use crate::textures::{Attachment, Shape};
use crate::{Error, Gpu, Target, formats};

/// What lasts from frame to frame.
#[derive(Default)]
pub(crate) struct Scene {
    pipelines: Pipelines,
    samplers: Samplers,
    objects: Objects,
    lights: Lights,
    passing: Store,
    color: View,
    multisampled: Attachment,
    depth: Attachment,
    given_depth: View,
}

/// A frame, ready to submit.
pub(crate) struct Passes {
    pub shadow_pass: Option<wgpu::CommandEncoder>,
    /// Those that it draws, in the order of their lights.
    pub shadow_maps: Vec<wgpu::Texture>,
    pub frame_pass: wgpu::CommandBuffer,
    pub bytes_uploaded: u64,
}

impl Scene {
    pub fn record(
        &mut self,
        gpu: &Gpu,
        frame: &Frame,
        draws: &[Draw],
        resident: &mut Resident,
        target: &Target,
        samples: u32,
    ) -> Result<Passes, Error> {
        checks::frame(frame)?;
        let ceiling = formats::ceiling(formats::of_target(target.viewed())?);
        let load = background(frame, ceiling)?;
        let (viewport, scissor) = extents(frame, target.texture)?;
        let attachments = self.attachments(gpu, target, samples)?;
        let Self { pipelines, samplers, objects, .. } = self;
        let mut uploads = Uploads::new(gpu, resident, &mut self.passing);
        let lit = self.lights.upload(gpu, frame, pipelines, samplers, &mut uploads)?;

        objects.clear();
        let mut caller =
            Caller { gpu, frame, ceiling, uploads, pipelines, samplers, objects, groups: Default::default() };
        let kind = PassKind {
            format: Some(target.viewed().format),
            samples,
            reversed_z: frame.reversed_z,
            cuts_isotropically: frame.method != Method::None,
            lights: lit.kind,
        };
        let frame_calls = caller.calls(draws, |_| true, kind, &frame.view_projection)?;
        let casts = |draw: &Draw| draw.blend == Blend::Opaque && draw.view_projection.is_none();
        let shadow_calls = (lit.to_draw.iter())
            .map(|(_, to_light)| {
                caller.calls(
                    draws,
                    casts,
                    PassKind { format: None, samples: 1, cuts_isotropically: false, ..kind },
                    to_light,
                )
            })
            .collect::<Result<Vec<_>, _>>()?;
        let Caller { mut uploads, pipelines, objects, .. } = caller;
        let draw_group = objects.upload(gpu, &pipelines.layout(gpu, Layout::Draw), &mut uploads.bytes)?;
        uploads.flush();
        let shared = Shared { pipelines, uploads: &uploads, draws: draw_group, lighting: lit.group };

        let shadow_pass = (!shadow_calls.is_empty()).then(|| {
            let mut encoder = gpu.encoder();
            for ((map, _), calls) in lit.to_draw.iter().zip(&shadow_calls) {
                recording::record(&mut begin(&mut encoder, frame, None, map, StoreOp::Store), calls, &shared);
            }
            encoder
        });

        let mut encoder = gpu.encoder();
        let depth_store = if target.depth.is_some() { StoreOp::Store } else { StoreOp::Discard };
        let mut pass = begin(&mut encoder, frame, Some(attachments.color(load)), &attachments.depth, depth_store);
        if let Some([left, top, width, height]) = scissor {
            let [(x, across), (y, down)] = viewport;
            pass.set_viewport(x as f32, y as f32, across as f32, down as f32, 0.0, 1.0);
            pass.set_scissor_rect(left, top, width, height);
            recording::record(&mut pass, &frame_calls, &shared);
        }
        drop(pass);
        let shadow_maps = lit.to_draw.iter().map(|(map, _)| map.texture().clone()).collect();
        Ok(Passes { shadow_pass, shadow_maps, frame_pass: encoder.finish(), bytes_uploaded: uploads.bytes })
    }

    fn attachments(&mut self, gpu: &Gpu, target: &Target, samples: u32) -> Result<Attachments, Error> {
        let given_depth = target.depth_for(TextureUsages::RENDER_ATTACHMENT)?;
        Error::refuse_any(&[(given_depth.is_some() && samples > 1, "a depth buffer with MSAA")])?;
        let target = target.viewed();
        let shape = Shape { samples, ..Shape::flat(target.size(), target.format, TextureUsages::RENDER_ATTACHMENT) };
        // Some drivers resolve by the formats of the textures, and not of their views. So those are the same too.
        let format = target.texture.format();
        let color = Shape { format, view_format: (target.format != format).then_some(target.format), ..shape };
        let made = gpu.checked(|| {
            Ok(Attachments {
                picture: self.color.of(gpu, target),
                multisampled: (samples > 1).then(|| gpu.attachment(&mut self.multisampled, color)).transpose()?,
                depth: match given_depth {
                    Some(depth) => self.given_depth.of(gpu, depth),
                    None => gpu.attachment(&mut self.depth, Shape { format: DEPTH_FORMAT, ..shape })?,
                },
            })
        });
        made.map_err(|error| {
            self.color = View::default();
            self.multisampled = None;
            self.depth = None;
            self.given_depth = View::default();
            // A device cannot be asked for its sample counts, only tried.
            let is_the_count = samples > 1 && matches!(&error, Error::Wgpu(words) if words.contains("ample count"));
            if is_the_count { Error::unsupported(format!("MSAA with {samples} samples")) } else { error }
        })
    }
}

struct Attachments {
    picture: wgpu::TextureView,
    multisampled: Option<wgpu::TextureView>,
    depth: wgpu::TextureView,
}

impl Attachments {
    fn color(&self, load: LoadOp<wgpu::Color>) -> wgpu::RenderPassColorAttachment<'_> {
        let (view, resolve_target, store) = match &self.multisampled {
            Some(view) => (view, Some(&self.picture), StoreOp::Discard),
            None => (&self.picture, None, StoreOp::Store),
        };
        wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target, ops: Operations { load, store } }
    }
}

fn begin<'e>(
    encoder: &'e mut wgpu::CommandEncoder,
    frame: &Frame,
    color: Option<wgpu::RenderPassColorAttachment>,
    depth: &wgpu::TextureView,
    store: StoreOp,
) -> wgpu::RenderPass<'e> {
    let load = LoadOp::Clear(if frame.reversed_z { 0.0 } else { 1.0 });
    let depth_ops = Some(Operations { load, store });
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        label: Some("selvedge scene"),
        color_attachments: color.map(Some).as_slice(),
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
            view: depth,
            depth_ops,
            stencil_ops: None,
        }),
        ..Default::default()
    })
}

fn background(frame: &Frame, ceiling: f32) -> Result<LoadOp<wgpu::Color>, Error> {
    match frame.background {
        Background::Keep => Ok(LoadOp::Load),
        Background::Color(color) if color.iter().all(|value| (0.0..f32::INFINITY).contains(value)) => {
            let [r, g, b, a] = color.map(|value| f64::from(value.min(ceiling)));
            Ok(LoadOp::Clear(wgpu::Color { r, g, b, a: a.min(1.0) }))
        }
        Background::Color(_) => Err(ErrorKind::InvalidNumber.into()),
        other => Err(Error::unsupported(format!("the background {other:?}"))),
    }
}

/// A rectangle's start and length, along x and along y.
type Spans = [(i32, u32); 2];

/// The viewport; and the corner and size of the pixels that triangles can touch, if there are any.
fn extents(frame: &Frame, texture: &wgpu::Texture) -> Result<(Spans, Option<[u32; 4]>), Error> {
    let whole = [(0, texture.width()), (0, texture.height())];
    let [viewport, scissor] = [frame.viewport, frame.scissor]
        .map(|rect| rect.map_or(whole, |rect| [(rect.x, rect.width), (rect.y, rect.height)]));
    if viewport.iter().any(|&(start, len)| len == 0 || start.unsigned_abs().max(len) > MAX_SIDE) {
        return Err(ErrorKind::Viewport.into());
    }
    let [across, down] = [0, 1].map(|axis| {
        let spans = [whole[axis], viewport[axis], scissor[axis]];
        let start = spans.iter().fold(0, |latest, span| latest.max(span.0));
        let end = spans.iter().fold(i32::MAX, |end, span| end.min(span.0.saturating_add_unsigned(span.1)));
        (start < end).then(|| (start as u32, (end - start) as u32))
    });
    Ok((viewport, across.zip(down).map(|((left, width), (top, height))| [left, top, width, height])))
}
