use std::path::PathBuf;

use glam::{DVec3, Vec3};
use selvedge_scene::FileFormat;
use selvedge_scene::LoadOptions;
use selvedge_scene::Scene;
use selvedge_scene::internal::Bounds;
use selvedge_scene::internal::load;
use selvedge_scene::internal::model::{Kind, Model};

/// sRGB 188 in linear light.
pub const HALF: f32 = 0.5029;

pub fn read(format: FileFormat, bytes: impl AsRef<[u8]>) -> Model {
    load::from_bytes(bytes.as_ref(), format, &LoadOptions::default()).unwrap().model
}

#[track_caller]
pub fn assert_refused(format: FileFormat, bytes: impl AsRef<[u8]>, words: &str) {
    let message = load::from_bytes(bytes.as_ref(), format, &LoadOptions::default()).map(drop).unwrap_err().to_string();
    assert!(message.contains(words), "{message:?} lacks {words:?}");
    assert!(!message.contains(char::is_control), "{message:?}");
}

#[track_caller]
pub fn assert_near<const N: usize>(actual: [f32; N], expected: [f32; N]) {
    assert!(actual.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-3), "{actual:?} is not {expected:?}");
}

/// The corners of everything of one kind, in the world and in drawing order.
pub fn corners(scene: &Model, kind: Kind) -> Vec<[f64; 3]> {
    let instances = scene.instances.iter().filter(|instance| scene.meshes[instance.mesh].kind == kind);
    let corners = instances.flat_map(|instance| {
        let mesh = &scene.meshes[instance.mesh];
        let positions = mesh.indices.iter().map(|&index| Vec3::from(mesh.positions[index as usize]).as_dvec3());
        positions.map(|position| instance.transform.transform_point3(position).to_array())
    });
    corners.collect()
}

/// For each triangle, its area times its front normal.
pub fn areas(scene: &Model) -> Vec<DVec3> {
    let corners = corners(scene, Kind::Triangles);
    let triangles = corners.as_chunks::<3>().0.iter().map(|triangle| triangle.map(DVec3::from));
    triangles.map(|[a, b, c]| (b - a).cross(c - a) / 2.0).collect()
}

pub fn bounds(model: &Model) -> Bounds {
    Scene::from_model(model.clone()).unwrap().framed_bounds()
}

pub fn floats(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// `text` as other systems and editors save it.
pub fn resavings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
        text.chars().map(|character| u8::try_from(character).unwrap()).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \n\n").into(),
        text.replace(' ', " \t ").into(),
        text.trim_end().into(),
    ]
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, bytes).unwrap();
        path
    }

    pub fn write_row(&self, name: &str, rgba: &[u8]) {
        image::save_buffer(self.write(name, ""), rgba, rgba.len() as u32 / 4, 1, image::ColorType::Rgba8).unwrap();
    }

    pub fn open(&self, name: &str, bytes: impl AsRef<[u8]>) -> anyhow::Result<Model> {
        load::open(&self.write(name, bytes), &LoadOptions::default()).map(|loaded| loaded.model)
    }
}
