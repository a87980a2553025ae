//! From draws to the GPU's draw calls.

use selvedge_core::{Draw, ErrorKind, Frame, MAX_TRIANGLES, Matrix, Texture};

use super::objects::{Objects, Projection, copies};
use super::pipelines::{Kind, PassKind, Pipelines, VERTEX_BUFFERS};
use super::resident::{Uploaded, Uploads};
use super::texels::Samplers;
use crate::{Error, Gpu};

/// One draw in one pass.
pub(super) struct Call {
    /// Its number among the [`Pipelines`].
    pub pipeline: usize,
    pub uniform_offset: u32,
    pub textures: Option<wgpu::BindGroup>,
    pub is_lit: bool,
    /// Those that are there take the slots from 0 on.
    pub streams: [Option<Uploaded>; VERTEX_BUFFERS],
    pub indices: Option<Uploaded>,
    pub vertex_count: u32,
    pub copies: u32,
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
        let projection = Projection::new(self.frame, view_projection);
        let mut calls = Vec::with_capacity(draws.len());
        for (index, draw) in draws.iter().enumerate().filter(|(_, draw)| wanted(draw)) {
            calls.extend(self.call(draw, pass, &projection).map_err(|error| error.in_draw(index))?);
        }
        Ok(calls)
    }

    fn call(&mut self, draw: &Draw, pass: PassKind, projection: &Projection) -> Result<Option<Call>, Error> {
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
        let mut streams = [None; VERTEX_BUFFERS];
        for (slot, stream) in used.iter().enumerate() {
            let uploaded = stream.map(|stream| self.uploads.vertices(&stream, mesh.vertex_count)).transpose()?;
            (streams[slot], kind.streams[slot]) = uploaded.unzip();
        }
        let instances = draw.instances.filter(|_| kind.is_instanced);
        streams[used.len()] = instances.map(|bytes| self.uploads.instances(bytes)).transpose()?;
        let texture = draw.texture.filter(|_| kind.is_textured).map(|texture| {
            self.uploads.texels(texture)?.group(self.gpu, texture, &self.pipelines.texture, self.samplers)
        });
        let projection = draw.view_projection.map_or(*projection, |own| Projection::new(self.frame, own));
        Ok(Some(Call {
            streams,
            indices: self.uploads.indices(mesh.indices, mesh.vertex_count)?,
            vertex_count: mesh.vertex_count as u32,
            copies: copies(draw) as u32,
            textures: texture.transpose()?,
            is_lit: kind.is_lit,
            uniform_offset: self.objects.push(draw, &projection, self.ceiling)?,
            pipeline: self.pipelines.find(self.gpu, kind),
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
