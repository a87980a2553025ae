//! From draws to the GPU's draw calls.

use std::collections::HashMap;

use foldhash::fast::RandomState;
use selvedge_core::{Draw, Frame, Matrix, ToneMapping};
use wgpu::BindingResource;

use super::checks;
use super::kind::{Kind, MaterialKind, PassKind};
use super::maps::material_of;
use super::objects::{Objects, Projection, copies};
use super::pipelines::{Layout, Pipelines, VERTEX_BUFFERS};
use super::texels::{Samplers, Sampling};
use super::uploads::{Uploaded, Uploads};
use crate::{Error, Gpu, bindings};

/// One draw in one pass.
pub(super) struct Call {
    /// Its number among the [`Pipelines`].
    pub pipeline: usize,
    /// Of the draw's constants, and of its material's.
    pub uniform_offsets: [u32; 2],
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
    /// The frame's groups of textures, by the addresses of a draw's texture and of its material.
    pub groups: HashMap<[Option<usize>; 2], wgpu::BindGroup, RandomState>,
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
        checks::draw(draw)?;
        if draw.triangle_count() == 0 {
            return Ok(None);
        }
        let mesh = &draw.mesh;
        let mut kind = Kind::new(draw, pass, self.material_kind(), copies(draw) > 1)?;
        let used = [
            Some(mesh.positions),
            mesh.normals.filter(|_| kind.is_lit),
            mesh.colors.filter(|_| kind.has_fragment_shader()),
            mesh.uvs.filter(|_| kind.maps.sets[0]),
            mesh.second_uvs.filter(|_| kind.maps.sets[1]),
            mesh.tangents.filter(|_| kind.is_bumpy()),
        ];
        let mut streams = [None; VERTEX_BUFFERS];
        for (slot, stream) in used.iter().enumerate() {
            let uploaded = stream.map(|stream| self.uploads.vertices(&stream, mesh.vertex_count)).transpose()?;
            (streams[slot], kind.streams[slot]) = uploaded.unzip();
        }
        let instances = draw.instances.filter(|_| kind.is_instanced);
        streams[used.len()] = instances.map(|bytes| self.uploads.instances(bytes)).transpose()?;
        let material = material_of(draw).filter(|_| kind.material.is_some());
        let projection = draw.view_projection.map_or(*projection, |own| Projection::new(self.frame, own));
        Ok(Some(Call {
            streams,
            indices: self.uploads.indices(mesh.indices, mesh.vertex_count)?,
            vertex_count: mesh.vertex_count as u32,
            copies: copies(draw) as u32,
            textures: (kind.maps.count() > 0).then(|| self.textures(draw, &kind)).transpose()?,
            is_lit: kind.is_lit,
            uniform_offsets: [
                self.objects.push(self.frame, draw, &projection, self.ceiling)?,
                material.map_or(Ok(0), |material| self.objects.materials.offset(material))?,
            ],
            pipeline: self.pipelines.find(self.gpu, kind)?,
        }))
    }

    /// What the frame decides for every material.
    fn material_kind(&self) -> MaterialKind {
        let holds_floats = self.ceiling > 1.0;
        let tone_maps = match self.frame.tone_mapping {
            ToneMapping::Auto => !holds_floats,
            chosen => chosen == ToneMapping::Neutral,
        };
        MaterialKind { widens: self.frame.widen_roughness, tone_maps, ..Default::default() }
    }

    /// Bind group 1.
    fn textures(&mut self, draw: &Draw, kind: &Kind) -> Result<wgpu::BindGroup, Error> {
        let material = material_of(draw).filter(|_| kind.material.is_some());
        let addresses = [draw.texture.map(address), material.map(address)];
        if let Some(group) = self.groups.get(&addresses) {
            return Ok(group.clone());
        }
        let create = |contents: &[(wgpu::TextureView, Sampling)]| {
            let samplers: Vec<_> =
                contents.iter().map(|&(_, sampling)| self.samplers.get(self.gpu, sampling)).collect();
            let resources = (contents.iter().zip(&samplers)).flat_map(|((view, _), sampler)| {
                [BindingResource::TextureView(view), BindingResource::Sampler(sampler)]
            });
            bindings::group(self.gpu, &self.pipelines.layout(self.gpu, Layout::Maps(contents.len())), resources)
        };
        let group = self.uploads.group(kind.pass.maps_read(draw).map(|(_, map)| map.texture), create)?;
        Ok(self.groups.entry(addresses).or_insert(group).clone())
    }
}

fn address<T>(value: &T) -> usize {
    std::ptr::from_ref(value).addr()
}
