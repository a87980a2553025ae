//! Balls on a floor, with generated maps.

use std::f32::consts::{PI, TAU};

use anyhow::Result;
use glam::{Mat4, Vec3, Vec4};
use selvedge::gpu::Resident;
use selvedge::{
    Background, Cull, Draw, Format, Frame, Lighting, Material, Matrix, Mesh, MipChain, MipUse, PreparedEnvironment,
    PreparedMesh, Stream,
};

const EYE: Vec3 = Vec3::new(0.6, 3.0, 5.5);
/// Quads along each side of a surface.
const STEPS: u32 = 48;

pub struct Stage {
    floor: Surface,
    ball: Surface,
    places: Vec<Matrix>,
    /// Base colour; occlusion, roughness and metalness; normals.
    pub maps: [MipChain; 3],
    pub studio: PreparedEnvironment,
}

impl Stage {
    /// With maps of `side` by `side` texels.
    pub fn new(side: u32) -> Result<Self> {
        let ball = |[u, v]: [f32; 2]| {
            let [(east, south), (out, up)] = [u * TAU, v * PI].map(f32::sin_cos);
            [[east * out, up, south * out]; 2]
        };
        let place = |n: u32| {
            let centre = Vec3::new((n % 5) as f32 * 1.5 - 3.0, 0.0, (n / 5) as f32 * 1.8 - 1.8);
            (Mat4::from_translation(centre) * Mat4::from_scale(Vec3::splat(0.65))).to_cols_array()
        };
        let color = |[x, y]: [f32; 2]| [0.7 + 0.2 * x.sin(), 0.6 + 0.2 * y.sin(), 0.5];
        let finish = |[x, y]: [f32; 2]| [0.9 + 0.1 * x.cos(), 0.5 + 0.3 * y.cos(), 0.5 + 0.5 * (x / 8.0).sin()];
        let normal = |[x, y]: [f32; 2]| (Vec3::new(x.sin(), y.sin(), 3.0).normalize() * 0.5 + 0.5).to_array();
        Ok(Self {
            floor: Surface::new(|[u, v]| [[24.0 * u - 12.0, -0.65, 16.0 * v - 12.0], [0.0, 1.0, 0.0]], 8.0)?,
            ball: Surface::new(ball, 1.0)?,
            places: (0..15).map(place).collect(),
            maps: [
                map(side, Format::Rgba8Srgb, MipUse::Opaque, color)?,
                map(side, Format::Rgba8, MipUse::Data, finish)?,
                map(side, Format::Rgba8, MipUse::Data, normal)?,
            ],
            studio: PreparedEnvironment::studio(),
        })
    }

    pub fn frame<'a>(&self, [width, height]: [u32; 2]) -> Frame<'a> {
        let back = EYE.normalize();
        let right = Vec3::Y.cross(back).normalize();
        let [x, y, distance] = [right, back.cross(right), -back].map(|axis| axis.extend(-axis.dot(EYE)));
        let zoom = 2.6;
        let rows = [x * zoom * height as f32 / width as f32, y * zoom, distance - Vec4::W, distance];
        let mut frame = Frame::default();
        frame.view_projection = Mat4::from_cols_array_2d(&rows.map(Into::into)).transpose().to_cols_array();
        frame.eye = EYE.into();
        frame.background = Background::Color([0.1, 0.1, 0.1, 1.0]);
        frame
    }

    pub fn draws<'a>(&'a self, material: &'a Material) -> [Draw<'a>; 2] {
        let mut draws = [&self.ball, &self.floor].map(|surface| {
            let mut draw = Draw::new(surface.prepared.attach(surface.vertices.mesh()));
            draw.cull = Cull::Back;
            draw.lighting = Lighting::Pbr(material);
            draw
        });
        draws[0].set_instances(&self.places);
        draws
    }

    pub fn resident(&self) -> Resident<'_> {
        let mut resident = Resident::new();
        for Surface { vertices, .. } in [&self.ball, &self.floor] {
            resident.keep(&vertices.positions);
            resident.keep(&vertices.normals);
            resident.keep(&vertices.uvs);
            resident.keep(&vertices.indices);
        }
        resident.keep(&self.places);
        resident.keep(self.studio.environment().bytes);
        self.maps.iter().for_each(|map| resident.keep(map.texture().image.bytes));
        resident
    }
}

/// `texel` takes angles that go round 16 times across the map.
fn map(side: u32, format: Format, used: MipUse, texel: impl Fn([f32; 2]) -> [f32; 3]) -> Result<MipChain> {
    let bytes = |n: u32| {
        let [red, green, blue] = texel([n % side, n / side].map(|step| step as f32 / side as f32 * 16.0 * TAU));
        [red, green, blue, 1.0].map(|channel| (255.0 * channel).round() as u8)
    };
    Ok(MipChain::for_use((0..side * side).flat_map(bytes).collect(), side, side, format, used)?)
}

struct Surface {
    vertices: Vertices,
    prepared: PreparedMesh,
}

struct Vertices {
    positions: Vec<[f32; 3]>,
    normals: Vec<[f32; 3]>,
    uvs: Vec<[f32; 2]>,
    indices: Vec<u32>,
}

impl Surface {
    fn new(position_and_normal: impl Fn([f32; 2]) -> [[f32; 3]; 2], repeats: f32) -> Result<Self> {
        const ROW: u32 = STEPS + 1;
        let grid = || (0..ROW * ROW).map(|n| [n % ROW, n / ROW].map(|step| step as f32 / STEPS as f32));
        let quad = |n: u32| [0, ROW, ROW + 1, 0, ROW + 1, 1].map(|corner| n / STEPS * ROW + n % STEPS + corner);
        let vertices = Vertices {
            positions: grid().map(|place| position_and_normal(place)[0]).collect(),
            normals: grid().map(|place| position_and_normal(place)[1]).collect(),
            uvs: grid().map(|place| place.map(|part| part * repeats)).collect(),
            indices: (0..STEPS * STEPS).flat_map(quad).collect(),
        };
        Ok(Self { prepared: PreparedMesh::new(&vertices.mesh())?, vertices })
    }
}

impl Vertices {
    fn mesh(&self) -> Mesh<'_> {
        let mut mesh = Mesh::new(&self.positions);
        mesh.normals = Some(Stream::floats(&self.normals));
        mesh.uvs = Some(Stream::floats(&self.uvs));
        mesh.indices = self.indices[..].into();
        mesh
    }
}
