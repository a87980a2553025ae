//! From draws to the GPU's draw calls.

use selvedge_core::{Draw, ErrorKind, Frame, MAX_TRIANGLES, Matrix, Texture};

use super::objects::{Objects, Place, copies, in_wgpu_terms};
use super::pipelines::{Kind, PassKind, Pipelines};
use super::resident::Uploads;
use super::texels::Samplers;
use crate::{Error, Gpu};

/// One draw in one pass.
pub(super) struct Call {
    pipeline: wgpu::RenderPipeline,
    streams: Vec<wgpu::Buffer>,
    indices: Option<(wgpu::Buffer, u32)>,
    vertex_count: u32,
    texture: Option<wgpu::BindGroup>,
    place: Place,
    kind: Kind,
}

/// What calls are made from.
pub(super) struct Caller<'a> {
    pub gpu: &'a Gpu,
    pub frame: &'a Frame<'a>,
    pub ceiling: f32,
    pub uploads: Uploads<'a>,
    pub pipelines: &'a mut Pipelines,
    pub samplers: &'a mut Samplers,
    pub objects: &'a mut Objects,
}

impl Caller<'_> {
    /// For those of `draws` that are `wanted` and not empty.
    pub fn calls(
        &mut self,
        draws: &[Draw],
        wanted: impl Fn(&Draw) -> bool,
        pass: PassKind,
        view_projection: &Matrix,
    ) -> Result<Vec<Call>, Error> {
        let mut calls = Vec::new();
        for (index, draw) in draws.iter().enumerate().filter(|(_, draw)| wanted(draw)) {
            calls.extend(self.call(draw, pass, view_projection).map_err(|error| error.in_draw(index))?);
        }
        Ok(calls)
    }

    fn call(&mut self, draw: &Draw, pass: PassKind, view_projection: &Matrix) -> Result<Option<Call>, Error> {
        validate(draw)?;
        if draw.triangle_count() == 0 {
            return Ok(None);
        }
        let mesh = &draw.mesh;
        let mut kind = Kind::new(draw, pass, copies(draw) > 1)?;
        let used = [
            Some(mesh.positions),
            mesh.normals.filter(|_| kind.is_lit),
            mesh.colors.filter(|_| kind.has_fragment_shader()),
            mesh.uvs.filter(|_| kind.is_textured),
        ];
        let mut streams = Vec::new();
        for (stream, format) in used.iter().zip(&mut kind.streams) {
            let uploaded = stream.map(|stream| self.uploads.vertices(&stream, mesh.vertex_count)).transpose()?;
            *format = uploaded.as_ref().map(|uploaded| uploaded.1);
            streams.extend(uploaded.map(|uploaded| uploaded.0));
        }
        let texture = draw.texture.filter(|_| kind.is_textured).map(|texture| {
            self.uploads.texels(texture)?.group(self.gpu, texture, &self.pipelines.texture, self.samplers)
        });
        let to_clip = in_wgpu_terms(self.frame, draw.view_projection.unwrap_or(view_projection));
        Ok(Some(Call {
            streams,
            indices: self.uploads.indices(mesh.indices, mesh.vertex_count)?,
            vertex_count: mesh.vertex_count as u32,
            texture: texture.transpose()?,
            place: self.objects.push(draw, &to_clip, pass.reversed_z, self.ceiling)?,
            pipeline: self.pipelines.get(self.gpu, kind),
            kind,
        }))
    }
}

fn validate(draw: &Draw) -> Result<(), Error> {
    draw.mesh.validate()?;
    let faults = [
        (draw.instances.is_some_and(|bytes| bytes.len() % size_of::<Matrix>() != 0), ErrorKind::InstanceBytes),
        (draw.alpha_cutoff.is_some_and(|cutoff| !cutoff.is_finite()), ErrorKind::InvalidNumber),
        (draw.triangle_count() > MAX_TRIANGLES, ErrorKind::TooManyTriangles),
    ];
    faults.iter().find(|(is_faulty, _)| *is_faulty).map_or(Ok(()), |&(_, kind)| Err(kind))?;
    Error::refuse_any(&[
        (draw.blend_function.is_some(), "a blend function"),
        (draw.color_mask != [true; 4], "a colour mask"),
        (draw.stencil.is_some(), "a stencil"),
        (draw.scissor.is_some(), "a draw's scissor"),
        (draw.viewport.is_some(), "a draw's viewport"),
        (draw.shade_at_centre, "shading at the centre"),
        (draw.mesh.primitive_restart, "primitive restart"),
        (draw.texture.is_some_and(|texture| texture.is_cube), "a cube map"),
        (draw.texture.is_some_and(|texture| texture.swizzle != Texture::new(texture.image).swizzle), "a swizzle"),
    ])
}

/// What the calls of a frame share.
pub(super) struct Shared {
    pub draws: wgpu::BindGroup,
    pub instances: wgpu::Buffer,
    pub lighting: wgpu::BindGroup,
}

pub(super) fn record(pass: &mut wgpu::RenderPass, calls: &[Call], shared: &Shared) {
    for call in calls {
        pass.set_pipeline(&call.pipeline);
        pass.set_bind_group(0, &shared.draws, &[call.place.uniform_offset]);
        if let Some(texture) = &call.texture {
            pass.set_bind_group(1, texture, &[]);
        }
        if call.kind.is_lit {
            pass.set_bind_group(2, &shared.lighting, &[]);
        }
        let instances = call.kind.is_instanced.then_some(&shared.instances);
        for (slot, buffer) in (0..).zip(call.streams.iter().chain(instances)) {
            pass.set_vertex_buffer(slot, buffer.slice(..));
        }
        match &call.indices {
            Some((buffer, count)) => {
                pass.set_index_buffer(buffer.slice(..), wgpu::IndexFormat::Uint32);
                pass.draw_indexed(0..*count, 0, call.place.instances.clone());
            }
            None => pass.draw(0..call.vertex_count, call.place.instances.clone()),
        }
    }
}
