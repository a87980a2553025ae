//! Arbitrary draws.

use selvedge::{
    Blend, Cull, DepthTest, Draw, Filter, Format, HeightField, Image, Important, Indices, Lighting, Matrix, Mesh,
    PreparedMesh, Shape, Stream, Texture, Topology, VertexFormat, Winding, Wrap,
};

use super::dice::Dice;
use crate::support::formats::FORMATS;
use crate::support::random::{BLENDS, DEPTH_TESTS};
use crate::support::states::SWIZZLES;

const TOPOLOGIES: [Topology; 6] = [
    Topology::TriangleStrip,
    Topology::TriangleStrip,
    Topology::Lines,
    Topology::LineStrip,
    Topology::Points,
    Topology::TriangleFan,
];

/// The memory that a draw borrows.
pub struct Model {
    vertex_count: usize,
    /// A position, and then four numbers for any other attribute.
    vertices: Vec<[[f32; 4]; 2]>,
    position_format: VertexFormat,
    indices: Option<Vec<u32>>,
    /// The same indices, if they are to be drawn as bytes.
    byte_indices: Option<Vec<u8>>,
    restarts: bool,
    topology: Topology,
    instances: Option<Vec<Matrix>>,
    prepared: Option<PreparedMesh>,
    noise: Vec<u8>,
    /// The size and the tables of a height field, whose heights are the noise.
    field: Option<([u32; 2], Vec<u8>)>,
}

impl Model {
    pub fn new(dice: &mut Dice) -> Self {
        let vertex_count = 6 * dice.below(4);
        let wildness = dice.pick(&[0, 0, 8, 60]);
        let vertex = |dice: &mut Dice| {
            let [x, y, z, w] = dice.numbers(wildness);
            [[x, y, z / 3.0 + 0.5, w / 1.5 + 1.0], dice.numbers(wildness).map(|value| value / 3.0 + 0.5)]
        };
        let end = vertex_count.max(1) + usize::from(dice.one_in(60));
        let count = 3 * dice.pick(&[2, 10, 30, 200]);
        let mut model = Self {
            vertex_count: vertex_count + usize::from(dice.one_in(100)),
            vertices: (0..vertex_count).map(|_| vertex(dice)).collect(),
            position_format: dice.pick(&[
                VertexFormat::Float3,
                VertexFormat::Float4,
                VertexFormat::Float3,
                VertexFormat::Float2,
            ]),
            indices: (dice.one_in(2) && vertex_count > 0)
                .then(|| dice.bytes(count).into_iter().map(|byte| u32::from(byte) % end as u32).collect()),
            topology: if dice.one_in(2) { dice.pick(&TOPOLOGIES) } else { Topology::Triangles },
            instances: dice.one_in(4).then(|| (0..dice.below(4)).map(|_| dice.matrix()).collect()),
            byte_indices: None,
            restarts: dice.one_in(2),
            prepared: None,
            noise: dice.bytes(8192),
            field: None,
        };
        if let Some(indices) = &mut model.indices {
            if model.restarts
                && matches!(model.topology, Topology::TriangleStrip | Topology::TriangleFan | Topology::LineStrip)
            {
                (0..dice.below(9)).for_each(|_| indices[dice.below(count.min(256))] = u32::MAX);
            }
            model.byte_indices = dice.one_in(3).then(|| indices.iter().map(|&index| index as u8).collect());
        }
        if dice.one_in(8) {
            let [width, height] = [(); 2].map(|()| 2 + dice.below(9) as u32);
            let mut tables = vec![0; HeightField::tables_bytes(width, height)];
            HeightField::build_tables(Image::new(&model.noise, width, height, Format::Grey8), &mut tables).unwrap();
            model.field = Some(([width, height], tables));
        }
        model.prepared = PreparedMesh::new(&model.mesh()).ok().filter(|_| dice.one_in(2));
        model
    }

    fn mesh(&self) -> Mesh<'_> {
        let positions = Stream::new(bytemuck::cast_slice(&self.vertices), 32, self.position_format);
        let mut mesh = Mesh::from_stream(positions, self.vertex_count);
        mesh.indices = self.indices.as_deref().map_or(Indices::None, Indices::from);
        mesh.indices = self.byte_indices.as_deref().map_or(mesh.indices, Indices::U8);
        mesh.primitive_restart = self.restarts;
        mesh.topology = self.topology;
        self.prepared.as_ref().map_or(mesh, |prepared| prepared.attach(mesh))
    }

    pub fn texture(&self, dice: &mut Dice) -> Texture<'_> {
        let [width, height] = [(); 2].map(|()| 1 + dice.below(16) as u32);
        let mut texture = Texture::with_mips(Image::new(&self.noise[1..], width, height, dice.pick(&FORMATS)));
        if dice.one_in(3) {
            texture.levels = 1;
            texture.image.stride = dice.pick(&[-1, 1]) * (texture.image.stride + 3);
        }
        [texture.magnify, texture.minify, texture.mip] =
            [(); 3].map(|()| dice.pick(&[Filter::Linear, Filter::Nearest]));
        texture.wrap = [(); 2].map(|()| dice.pick(&[Wrap::Repeat, Wrap::Clamp, Wrap::Mirror]));
        if dice.one_in(5) {
            texture.swizzle = [(); 4].map(|()| dice.pick(&SWIZZLES));
        }
        if dice.one_in(6) {
            let side = 1 + width / 3;
            texture.image = Image::new(texture.image.bytes, side, side, texture.image.format);
            texture.levels = 1 + side.ilog2();
            texture.is_cube = true;
        }
        texture
    }

    pub fn attributes(&self) -> Stream<'_> {
        Stream::new(self.mesh().positions.bytes.get(16..).unwrap_or_default(), 32, VertexFormat::Float4)
    }

    pub fn draw<'a>(&'a self, dice: &mut Dice, texture: &'a Texture<'a>) -> Draw<'a> {
        let mut draw = Draw::new(self.mesh());
        let mesh = &mut draw.mesh;
        let attributes = self.attributes();
        let noise = Stream::new(
            &self.noise[3..],
            dice.below(20),
            dice.pick(&[VertexFormat::Float4, VertexFormat::Snorm8x4, VertexFormat::Half2, VertexFormat::Half4]),
        );
        [mesh.normals, mesh.colors, mesh.uvs] =
            [(); 3].map(|()| dice.pick(&[None, Some(attributes), Some(attributes), Some(noise)]));
        if dice.one_in(12) {
            mesh.adjacency = self.noise.get(..mesh.adjacency_bytes());
        }
        draw.transform = dice.matrix();
        draw.instances = self.instances.as_deref().map(bytemuck::cast_slice);
        draw.cull = dice.pick(&[Cull::None, Cull::None, Cull::Back, Cull::Front]);
        draw.front = dice.pick(&[Winding::CounterClockwise, Winding::Clockwise]);
        draw.blend = if dice.one_in(3) { dice.pick(&BLENDS) } else { Blend::Opaque };
        draw.depth_test = if dice.one_in(4) { dice.pick(&DEPTH_TESTS) } else { DepthTest::Nearer };
        draw.depth_write = !dice.one_in(if draw.blend == Blend::Opaque { 8 } else { 2 });
        draw.alpha_cutoff = dice.one_in(4).then(|| dice.number(8) / 8.0 + 0.3);
        draw.color = dice.numbers(6).map(|value| value / 4.0 + 0.7);
        draw.texture = dice.one_in(3).then_some(texture);
        draw.lighting = dice.pick(&[Lighting::Unlit, Lighting::Phong]);
        draw.silhouettes = !dice.one_in(8);
        if dice.one_in(4) {
            draw.important =
                dice.pick(&[Important::Everything, Important::Triangles(&self.noise), Important::Texture(texture)]);
        }
        if let Some(([width, height], tables)) = &self.field {
            draw.shape =
                Shape::HeightField(HeightField::new(Image::new(&self.noise, *width, *height, Format::Grey8), tables));
        } else if dice.one_in(5) {
            let [x, y, radius] = dice.numbers(10).map(f32::abs);
            let rounded = Shape::RoundedRectangle { half_size: [x, y], radius };
            draw.shape = dice.pick(&[Shape::Circle, rounded, Shape::Curves(attributes), Shape::Curves(noise)]);
        }
        draw.width = dice.pick(&[1.0, 2.5, 0.2, 0.0, 1e-30, 4096.0]);
        if dice.one_in(6) {
            [draw.depth_bias.constant, draw.depth_bias.slope] = dice.numbers(20).map(|value| value / 4.0);
        }
        draw
    }
}
