//! The edges of a model's triangles, drawn over it.

use selvedge::{Draw, Mesh, Topology};
use selvedge_scene::internal::Part;
use selvedge_scene::internal::model::{self, Kind, Model};

const COLOR: [f32; 4] = [0.004, 0.004, 0.008, 1.0];

pub(super) struct Wireframe {
    /// For each mesh.
    edges: Vec<Vec<[u32; 2]>>,
    /// In pixels.
    width: f32,
}

impl Wireframe {
    pub fn new(model: &Model, width: f32) -> Self {
        Self { edges: model.meshes.iter().map(edges).collect(), width }
    }

    /// Moves triangles back, so that they do not hide their own wires.
    pub fn make_room(&self, triangles: &mut Draw) {
        triangles.depth_bias.slope = self.width / 2.0 + 0.25;
        triangles.depth_bias.constant = 2e-7;
    }

    pub fn draw<'a>(&'a self, part: &Part<'a>) -> Draw<'a> {
        let mut draw = Draw::new(Mesh::from_stream(part.draw.mesh.positions, part.draw.mesh.vertex_count));
        draw.mesh.indices = self.edges[part.mesh].as_flattened().into();
        draw.mesh.topology = Topology::Lines;
        draw.color = COLOR;
        draw.width = self.width;
        draw.instances = part.draw.instances;
        draw
    }
}

/// Each once.
fn edges(mesh: &model::Mesh) -> Vec<[u32; 2]> {
    let triangles = if mesh.kind == Kind::Triangles { mesh.indices.as_chunks().0 } else { &[] };
    let mut edges: Vec<[u32; 2]> =
        triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).map(|[a, b]| [a.min(b), a.max(b)]).collect();
    edges.sort_unstable();
    edges.dedup();
    edges
}
