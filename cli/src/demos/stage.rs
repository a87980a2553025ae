//! Putting shapes, textures and a camera into a scene.

use glam::{Mat4, Vec2, Vec3, Vec4};

use super::shape::Shape;
use selvedge_scene::internal::model::{FileCamera, Image, Instance, Material, Mesh, Model, Texture, Wrap};
use selvedge_scene::internal::srgb;

/// Linear light from `0xRRGGBB` in sRGB.
pub(super) fn rgb(code: u32) -> Vec3 {
    let [_, red, green, blue] = code.to_be_bytes();
    [red, green, blue].map(srgb::byte_to_linear).into()
}

/// A point in the cube from -1 to 1.
pub(super) fn scatter(random: &mut fastrand::Rng) -> Vec3 {
    Vec3::new(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0
}

/// For closed shapes, whose back faces are never seen.
pub(super) fn solid() -> Material {
    Material { two_sided: false, ..Material::default() }
}

#[derive(Default)]
pub(super) struct Stage {
    scene: Model,
}

impl Stage {
    pub fn add(&mut self, shape: Shape, material: Material) {
        self.add_copies(shape, material, [Mat4::IDENTITY]);
    }

    pub fn add_copies(&mut self, shape: Shape, material: Material, places: impl IntoIterator<Item = Mat4>) {
        let mesh = self.scene.meshes.len();
        let geometry = shape.into_mesh();
        let uvs = material.texture.and(geometry.uvs);
        self.scene.meshes.push(Mesh { uvs, material: self.scene.materials.len(), ..geometry });
        self.scene.materials.push(material);
        self.scene.instances.extend(places.into_iter().map(|place| Instance { mesh, transform: place.as_dmat4() }));
    }

    /// A square texture. `paint` gives linear colour and alpha for coordinates from 0 to 1.
    pub fn texture(&mut self, side: u32, wrap: Wrap, mut paint: impl FnMut(Vec2) -> Vec4) -> Option<Texture> {
        let centers =
            (0..side * side).map(|at| (Vec2::new((at % side) as f32, (at / side) as f32) + 0.5) / side as f32);
        let rgba = centers.flat_map(|center| {
            let color = paint(center);
            let [red, green, blue] = color.truncate().to_array().map(srgb::linear_to_byte);
            [red, green, blue, (color.w * 255.0).round() as u8]
        });
        self.scene.images.push(Image { width: side, height: side, rgba: rgba.collect() });
        Some(Texture::trilinear(self.scene.images.len() - 1, wrap))
    }

    pub fn seen_from(mut self, eye: Vec3, target: Vec3, fov_degrees: f64) -> Model {
        let distance = f64::from(eye.distance(target));
        let planes = [distance / 20.0, distance * 20.0];
        let camera =
            FileCamera::looking_at("view", eye.as_dvec3(), target.as_dvec3(), fov_degrees.to_radians(), planes);
        self.scene.cameras.push(camera);
        self.scene
    }
}
