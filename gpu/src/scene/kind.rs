//! All that tells one pipeline from another.

use selvedge_core::{Blend, Cull, DepthTest, Draw, Lighting, Map, Topology, Winding};
use wgpu::{BlendFactor, CompareFunction, TextureFormat, VertexFormat};

use super::maps::{MapsKind, maps_of, material_of};
use crate::Error;

pub(super) const STREAMS: usize = 6;

/// What all draws of a pass share.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct PassKind {
    /// None for a shadow map.
    pub format: Option<TextureFormat>,
    pub samples: u32,
    pub reversed_z: bool,
    /// Whether the alpha test ignores anisotropy, as it does on the CPU wherever edges are smoothed.
    pub cuts_isotropically: bool,
    pub lights: LightsKind,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct LightsKind {
    /// 5 stands for any more than 4.
    pub count: usize,
    pub shadows: usize,
    pub has_points: bool,
    pub has_cones: bool,
    pub has_soft_shadows: bool,
    pub has_environment: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct MaterialKind {
    pub has_clearcoat: bool,
    pub has_sheen: bool,
    pub transmits: bool,
    /// Whether one lookup gives occlusion, roughness and metalness, as it does in many files.
    pub shares_occlusion: bool,
    pub widens: bool,
    pub tone_maps: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Kind {
    pub pass: PassKind,
    /// Of positions, normals, colours, uvs, second uvs and tangents, if they are used.
    pub streams: [Option<VertexFormat>; STREAMS],
    pub is_instanced: bool,
    pub is_lit: bool,
    pub material: Option<MaterialKind>,
    pub maps: MapsKind,
    pub is_cut: bool,
    pub multiplies: bool,
    pub primitive: wgpu::PrimitiveState,
    pub depth: (CompareFunction, bool),
    pub blend: Option<wgpu::BlendState>,
}

impl Kind {
    /// With no streams yet. `of_frame` has what the frame decides for every material.
    pub fn new(draw: &Draw, pass: PassKind, of_frame: MaterialKind, is_instanced: bool) -> Result<Self, Error> {
        let has_color = pass.format.is_some();
        let is_lit = has_color && !matches!(draw.lighting, Lighting::Unlit);
        let material = material_of(draw).filter(|_| has_color).map(|material| MaterialKind {
            has_clearcoat: material.clearcoat > 0.0,
            has_sheen: material.sheen_color != [0.0; 3],
            transmits: material.transmission > 0.0 && draw.blend != Blend::Opaque,
            shares_occlusion: (material.occlusion_map.zip(material.metallic_roughness_map))
                .is_some_and(|(one, other)| std::ptr::eq(one.texture, other.texture) && one.uv == other.uv),
            ..of_frame
        });
        Ok(Self {
            pass: PassKind { lights: if is_lit { pass.lights } else { LightsKind::default() }, ..pass },
            streams: [None; STREAMS],
            is_instanced,
            is_lit,
            material,
            maps: MapsKind::new(pass.maps_read(draw)),
            is_cut: draw.alpha_cutoff.is_some(),
            multiplies: draw.blend == Blend::Multiply,
            primitive: primitive(draw)?,
            depth: (compare(draw.depth_test, pass.reversed_z)?, draw.depth_write),
            blend: pass.format.map_or(Ok(None), |format| blend(draw.blend, format))?,
        })
    }

    pub fn has_fragment_shader(&self) -> bool {
        self.pass.format.is_some() || self.is_cut
    }

    /// Whether it needs a tangent.
    pub fn is_bumpy(&self) -> bool {
        self.material.is_some() && (self.maps.has("normal") || self.maps.has("clearcoat_normal"))
    }
}

impl PassKind {
    /// A shadow map needs only the texture that cuts.
    pub fn maps_read<'a>(self, draw: &Draw<'a>) -> impl Iterator<Item = (usize, Map<'a>)> + use<'a> {
        let end = if self.format.is_some() { usize::MAX } else { usize::from(draw.alpha_cutoff.is_some()) };
        maps_of(draw).take_while(move |(index, _)| *index < end)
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
