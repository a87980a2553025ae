//! What a model file or a demo holds, as plain data.
//!
//! Every index in a [`Scene`] is in range, and a mesh's attributes are equally long. Positions may be NaN or infinite.

mod bounds;
mod material;
pub mod srgb;

pub use bounds::Bounds;
pub use material::{Alpha, Filter, Image, Material, Texture, Wrap};

use glam::DMat4;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scene {
    pub meshes: Vec<Mesh>,
    pub materials: Vec<Material>,
    pub images: Vec<Image>,
    /// In the file's order.
    pub instances: Vec<Instance>,
    pub cameras: Vec<Camera>,
    /// One line each, free of control codes.
    pub warnings: Vec<String>,
}

impl Scene {
    /// Triangles as drawn: a mesh counts once for each of its instances.
    pub fn triangle_count(&self) -> u64 {
        let drawn = self.instances.iter().map(|instance| &self.meshes[instance.mesh]);
        drawn.filter(|mesh| mesh.kind == Kind::Triangles).map(|mesh| mesh.indices.len() as u64 / 3).sum()
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    pub positions: Vec<[f32; 3]>,
    /// Not always of unit length. Lines and points may have none.
    pub normals: Vec<[f32; 3]>,
    /// Linear light, straight alpha.
    pub colors: Option<Vec<[f32; 4]>>,
    /// `v = 0` is the image's top row. Present whenever the material has a texture.
    pub uvs: Option<Vec<[f32; 2]>>,
    /// A list: never a strip, a fan or a loop. The front of a triangle is counter-clockwise.
    pub indices: Vec<u32>,
    pub kind: Kind,
    pub material: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Triangles,
    Lines,
    Points,
}

impl Kind {
    pub fn corners(self) -> usize {
        match self {
            Kind::Triangles => 3,
            Kind::Lines => 2,
            Kind::Points => 1,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Instance {
    pub mesh: usize,
    /// From the mesh to the world. Multiply by the view before narrowing to `f32`: the translation may be vast.
    pub transform: DMat4,
}

impl Instance {
    /// Whether the transform turns the front of each triangle clockwise.
    pub fn is_mirrored(&self) -> bool {
        self.transform.determinant() < 0.0
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Camera {
    pub name: String,
    /// From the camera, which looks down -Z with +Y up, to the world. A rotation and a translation only.
    pub transform: DMat4,
    pub projection: Projection,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Projection {
    /// `vertical_fov` is in radians.
    Perspective {
        vertical_fov: f64,
        near: f64,
        far: Option<f64>,
    },
    Orthographic {
        half_width: f64,
        half_height: f64,
        near: f64,
        far: f64,
    },
}
