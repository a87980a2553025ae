//! What a model file or a demo holds, as plain data.
//!
//! Every index in a [`Model`] is in range, and a mesh's attributes are equally long. Positions may be NaN or infinite.

mod light;
mod material;
mod pbr;
mod texture;

pub use light::{FileLight, LightKind};
pub use material::{Alpha, Material};
pub use pbr::{Map, Pbr, Slot};
pub use texture::{Filter, Image, Texture, Wrap};

use glam::{DMat4, DVec3};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    pub meshes: Vec<Mesh>,
    pub materials: Vec<Material>,
    pub images: Vec<Image>,
    /// In the file's order.
    pub instances: Vec<Instance>,
    pub cameras: Vec<FileCamera>,
    pub lights: Vec<FileLight>,
    pub animations: Vec<Animation>,
    /// Whether the format's custom is that z is up, and not y.
    pub is_z_up: bool,
    /// Whether its materials were made for metallic-roughness shading, and not for Phong's.
    pub is_pbr: bool,
    /// One line each, free of control codes.
    pub warnings: Vec<String>,
}

impl Model {
    /// Triangles as drawn: a mesh counts once for each of its instances.
    pub fn triangle_count(&self) -> u64 {
        let drawn = self.instances.iter().map(|instance| &self.meshes[instance.mesh]);
        drawn.filter(|mesh| mesh.kind == Kind::Triangles).map(|mesh| mesh.indices.len() as u64 / 3).sum()
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    pub positions: Vec<[f32; 3]>,
    /// Not always of unit length. Without any, triangles are lit flat, and lines and points are unlit.
    pub normals: Vec<[f32; 3]>,
    /// Linear light, straight alpha.
    pub colors: Option<Vec<[f32; 4]>>,
    /// `v = 0` is the image's top row. Present whenever the material has a texture.
    pub uvs: Option<Vec<[f32; 2]>>,
    /// Present whenever a map of the material is read at them.
    pub second_uvs: Option<Vec<[f32; 2]>>,
    /// Along u, and the sign of the bitangent. Only beside normals that the file gives.
    pub tangents: Option<Vec<[f32; 4]>>,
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

/// One of a file's animations.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Animation {
    /// Its number from 0, if the file gives it no name.
    pub name: String,
    /// The time of its last keyframe.
    pub seconds: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FileCamera {
    pub name: String,
    /// From the camera, which looks down -Z with +Y up, to the world. A rotation and a translation only.
    pub transform: DMat4,
    pub projection: Projection,
}

impl FileCamera {
    /// With y up. `vertical_fov` is in radians.
    pub fn looking_at(name: &str, eye: DVec3, target: DVec3, vertical_fov: f64, [near, far]: [f64; 2]) -> Self {
        let back = (eye - target).normalize();
        let right = DVec3::Y.cross(back).normalize();
        let [x, y, z] = [right, back.cross(right), back].map(|axis| axis.extend(0.0));
        let projection = Projection::Perspective { vertical_fov, aspect: None, near, far: Some(far) };
        Self { name: name.into(), transform: DMat4::from_cols(x, y, z, eye.extend(1.0)), projection }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Projection {
    /// `vertical_fov` is in radians.
    Perspective {
        vertical_fov: f64,
        /// Width over height, if the file says.
        aspect: Option<f64>,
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
