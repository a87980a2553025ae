//! One pipeline for each kind of draw, with a shader that holds only what that kind needs.

use std::collections::HashMap;
use std::ops::Index;

use foldhash::fast::RandomState;
use selvedge_core::{Blend, Cull, DepthTest, Draw, Lighting, Matrix, Shape, Topology, Winding};
use wgpu::{BlendFactor, CompareFunction, ShaderStages, TextureFormat, VertexFormat};

use crate::{Error, Gpu, bindings};

pub(super) const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;
/// One for each of [`Kind::streams`], and one for instances.
pub(super) const VERTEX_BUFFERS: usize = 5;

/// What all draws of a pass share.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct PassKind {
    /// None for a shadow map.
    pub format: Option<TextureFormat>,
    pub samples: u32,
    pub reversed_z: bool,
    pub lights: LightsKind,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct LightsKind {
    /// 5 stands for any more than 4.
    pub count: usize,
    pub shadows: usize,
    pub has_points: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Kind {
    pass: PassKind,
    /// Of positions, normals, colours and uvs, if they are used.
    pub streams: [Option<VertexFormat>; 4],
    pub is_instanced: bool,
    pub is_lit: bool,
    pub is_textured: bool,
    is_cut: bool,
    multiplies: bool,
    primitive: wgpu::PrimitiveState,
    depth: (CompareFunction, bool),
    blend: Option<wgpu::BlendState>,
}

impl Kind {
    /// With no streams yet.
    pub fn new(draw: &Draw, pass: PassKind, is_instanced: bool) -> Result<Self, Error> {
        let cpu_only = [
            (draw.position_shader.is_some(), "a caller's position shader"),
            (draw.attribute_shader.is_some(), "a caller's attribute shader"),
            (draw.material_shader.is_some(), "a caller's material shader"),
            (matches!(draw.lighting, Lighting::PerVertex), "lighting for each vertex"),
            (draw.texture.is_some_and(|texture| texture.palette.is_some()), "a texture with a palette"),
            (!matches!(draw.lighting, Lighting::Unlit | Lighting::Phong), "a caller's lighting shader"),
            (matches!(draw.shape, Shape::HeightField(_)), "a height field"),
            (!matches!(draw.shape, Shape::Whole), "a curved or implicit shape"),
            (draw.depth_bias != Default::default(), "a depth bias"),
        ];
        if let Some((_, what)) = cpu_only.into_iter().find(|(is_used, _)| *is_used) {
            return Err(Error::unsupported(what));
        }
        let has_color = pass.format.is_some();
        let is_cut = draw.alpha_cutoff.is_some();
        let is_lit = has_color && matches!(draw.lighting, Lighting::Phong);
        Ok(Self {
            pass: PassKind { lights: if is_lit { pass.lights } else { LightsKind::default() }, ..pass },
            streams: [None; 4],
            is_instanced,
            is_lit,
            is_textured: draw.texture.is_some() && (has_color || is_cut),
            is_cut,
            multiplies: draw.blend == Blend::Multiply,
            primitive: primitive(draw)?,
            depth: (compare(draw.depth_test, pass.reversed_z)?, draw.depth_write),
            blend: pass.format.map_or(Ok(None), |format| blend(draw.blend, format))?,
        })
    }

    pub fn has_fragment_shader(&self) -> bool {
        self.pass.format.is_some() || self.is_cut
    }

    fn source(&self) -> String {
        let keeps = |conditions: &str| {
            conditions
                .split(' ')
                .all(|word| word.strip_prefix('!').map_or_else(|| self.has(word), |word| !self.has(word)))
        };
        let lighting = if self.is_lit { include_str!("lighting.wgsl") } else { "" };
        let lines = include_str!("scene.wgsl").lines().chain(lighting.lines());
        let kept: Vec<&str> =
            lines.filter(|line| line.split_once("// if ").is_none_or(|(_, rest)| keeps(rest))).collect();
        kept.join("\n")
            .replace("CENTROID", if self.pass.samples > 1 { "@interpolate(perspective, centroid)" } else { "" })
    }

    fn has(&self, word: &str) -> bool {
        let [_, normals, colors, uvs] = self.streams.map(|stream| stream.is_some());
        let lights = self.pass.lights;
        let number = |prefix| word.strip_prefix(prefix).and_then(|digit: &str| digit.parse::<usize>().ok());
        match word {
            "instanced" => self.is_instanced,
            "lit" => self.is_lit,
            "smooth" => normals,
            "faceted" => self.is_lit && !normals,
            "colored" => colors,
            "textured" => self.is_textured,
            "mapped" => uvs,
            "cut" => self.is_cut,
            "opaque" => self.blend.is_none(),
            "multiply" => self.multiplies,
            "multisampled" => self.pass.samples > 1,
            "depth_only" => self.pass.format.is_none(),
            "point_lights" => lights.has_points,
            _ => {
                number("light").is_some_and(|n| n < lights.count)
                    || number("shadow").is_some_and(|n| n < lights.shadows)
            }
        }
    }
}

fn primitive(draw: &Draw) -> Result<wgpu::PrimitiveState, Error> {
    let (topology, strip_index_format) = match draw.mesh.topology {
        Topology::Triangles => (wgpu::PrimitiveTopology::TriangleList, None),
        Topology::TriangleStrip => (wgpu::PrimitiveTopology::TriangleStrip, Some(wgpu::IndexFormat::Uint32)),
        other => return Err(Error::unsupported(format!("the topology {other:?}"))),
    };
    let cull_mode = match draw.cull {
        Cull::None => None,
        Cull::Back => Some(wgpu::Face::Back),
        Cull::Front => Some(wgpu::Face::Front),
        other => return Err(Error::unsupported(format!("the cull mode {other:?}"))),
    };
    let front_face = if draw.front == Winding::Clockwise { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw };
    Ok(wgpu::PrimitiveState { topology, strip_index_format, front_face, cull_mode, ..Default::default() })
}

fn compare(test: DepthTest, reversed_z: bool) -> Result<CompareFunction, Error> {
    use CompareFunction::{Always, Equal, Greater, GreaterEqual, Less, LessEqual, Never, NotEqual};
    let plain_and_reversed = match test {
        DepthTest::Nearer => [Less, Greater],
        DepthTest::NearerOrEqual => [LessEqual, GreaterEqual],
        DepthTest::Farther => [Greater, Less],
        DepthTest::FartherOrEqual => [GreaterEqual, LessEqual],
        DepthTest::Equal => [Equal; 2],
        DepthTest::NotEqual => [NotEqual; 2],
        DepthTest::Always => [Always; 2],
        DepthTest::Never => [Never; 2],
        other => return Err(Error::unsupported(format!("the depth test {other:?}"))),
    };
    Ok(plain_and_reversed[usize::from(reversed_z)])
}

fn blend(mode: Blend, format: TextureFormat) -> Result<Option<wgpu::BlendState>, Error> {
    use BlendFactor::{One, OneMinusDstAlpha, OneMinusSrcAlpha, Src, SrcAlpha, Zero};
    // A float target does not stop a sum of alphas at 1. This factor does, and is exact over clear and opaque pixels.
    let is_float = matches!(format, TextureFormat::Rgba16Float | TextureFormat::Rgba32Float);
    let factors = match mode {
        Blend::Opaque => return Ok(None),
        Blend::Alpha => [(SrcAlpha, OneMinusSrcAlpha), (One, OneMinusSrcAlpha)],
        Blend::Premultiplied => [(One, OneMinusSrcAlpha); 2],
        Blend::Add => [(SrcAlpha, One), (if is_float { OneMinusDstAlpha } else { One }, One)],
        Blend::Multiply => [(Zero, Src), (Zero, One)],
        other => return Err(Error::unsupported(format!("the blend mode {other:?}"))),
    };
    let operation = wgpu::BlendOperation::Add;
    let [color, alpha] =
        factors.map(|(src_factor, dst_factor)| wgpu::BlendComponent { src_factor, dst_factor, operation });
    Ok(Some(wgpu::BlendState { color, alpha }))
}

/// The layouts of bind groups 0, 1 and 2, and the pipelines made so far.
pub(super) struct Pipelines {
    pub draw: wgpu::BindGroupLayout,
    pub texture: wgpu::BindGroupLayout,
    pub lighting: wgpu::BindGroupLayout,
    made: Vec<wgpu::RenderPipeline>,
    numbers: HashMap<Kind, usize, RandomState>,
}

impl Index<usize> for Pipelines {
    type Output = wgpu::RenderPipeline;

    fn index(&self, number: usize) -> &Self::Output {
        &self.made[number]
    }
}

impl Pipelines {
    pub fn new(gpu: &Gpu) -> Self {
        let draw = bindings::buffer(wgpu::BufferBindingType::Uniform, true);
        let sampler = wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
        let lights = bindings::buffer(wgpu::BufferBindingType::Storage { read_only: true }, false);
        let map = bindings::texture(false);
        Self {
            draw: bindings::layout(gpu, ShaderStages::VERTEX_FRAGMENT, &[draw]),
            texture: bindings::layout(gpu, ShaderStages::FRAGMENT, &[bindings::texture(true), sampler]),
            lighting: bindings::layout(gpu, ShaderStages::FRAGMENT, &[bindings::UNIFORM, lights, map, map, map, map]),
            made: Vec::new(),
            numbers: HashMap::default(),
        }
    }

    /// The number of the pipeline for `kind`, which is made if it is new.
    pub fn find(&mut self, gpu: &Gpu, kind: Kind) -> usize {
        self.numbers.get(&kind).copied().unwrap_or_else(|| {
            self.made.push(self.make(gpu, &kind));
            self.numbers.insert(kind, self.made.len() - 1);
            self.made.len() - 1
        })
    }

    fn make(&self, gpu: &Gpu, kind: &Kind) -> wgpu::RenderPipeline {
        let label = Some("selvedge scene");
        let source = wgpu::ShaderSource::Wgsl(kind.source().into());
        let module = &gpu.device().create_shader_module(wgpu::ShaderModuleDescriptor { label, source });
        let attribute = |shader_location, format, offset| wgpu::VertexAttribute { format, offset, shader_location };
        let of_streams: Vec<_> =
            (0..).zip(kind.streams).map(|(slot, format)| Some([attribute(slot, format?, 0)])).collect();
        let of_instance = wgpu::vertex_attr_array![8 => Float32x4, 9 => Float32x4, 10 => Float32x4, 11 => Float32x4];
        let mut buffers: Vec<_> = (of_streams.iter().flatten())
            .map(|attributes| {
                let array_stride = attributes[0].format.size();
                let step_mode = wgpu::VertexStepMode::Vertex;
                Some(wgpu::VertexBufferLayout { array_stride, step_mode, attributes })
            })
            .collect();
        if kind.is_instanced {
            let array_stride = size_of::<Matrix>() as u64;
            let step_mode = wgpu::VertexStepMode::Instance;
            buffers.push(Some(wgpu::VertexBufferLayout { array_stride, step_mode, attributes: &of_instance }));
        }
        let groups =
            [Some(&self.draw), kind.is_textured.then_some(&self.texture), kind.is_lit.then_some(&self.lighting)];
        let write_mask = wgpu::ColorWrites::ALL;
        let target =
            kind.pass.format.map(|format| Some(wgpu::ColorTargetState { format, blend: kind.blend, write_mask }));
        gpu.maker().create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label,
            layout: Some(&bindings::pipeline_layout(gpu, &groups)),
            vertex: bindings::vertex_stage(module, &buffers),
            primitive: kind.primitive,
            depth_stencil: Some(wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(kind.depth.1),
                depth_compare: Some(kind.depth.0),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count: kind.pass.samples, ..Default::default() },
            fragment: kind.has_fragment_shader().then(|| bindings::fragment_stage(module, target.as_slice())),
            multiview_mask: None,
            cache: None,
        })
    }
}
