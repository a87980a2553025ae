use selvedge_scene::FileFormat;
use selvedge_scene::LoadOptions;
use selvedge_scene::internal::load;
use selvedge_scene::internal::model::Model;

use crate::{compressed, gltf, obj, ply, stl};

/// The promises in the documentation of `scene`.
pub fn assert_consistent(scene: &Model) {
    assert!(scene.instances.iter().all(|instance| instance.mesh < scene.meshes.len()));
    for mesh in &scene.meshes {
        let vertices = mesh.positions.len();
        assert!(mesh.indices.iter().all(|&index| (index as usize) < vertices));
        assert_eq!(mesh.indices.len() % mesh.kind.corners(), 0);
        assert!(mesh.normals.len() == vertices || mesh.normals.is_empty());
        assert!(mesh.colors.as_ref().is_none_or(|colors| colors.len() == vertices));
        assert!(mesh.uvs.as_ref().is_none_or(|uvs| uvs.len() == vertices));
        let texture = scene.materials[mesh.material].texture;
        assert!(texture.is_none_or(|texture| texture.image < scene.images.len() && mesh.uvs.is_some()));
    }
}

#[test]
fn a_damaged_file_gives_a_consistent_scene_or_one_printable_line() {
    let samples = [
        (FileFormat::Gltf, gltf::Sample::new().glb()),
        (FileFormat::Gltf, compressed::data("draco.glb")),
        (FileFormat::Gltf, compressed::data("gltfpack-cz.glb")),
        (FileFormat::Obj, obj::MIXED.into()),
        (FileFormat::Ply, ply::SQUARE.into()),
        (FileFormat::Ply, ply::binary("big", "\n")),
        (FileFormat::Stl, stl::SOLID.into()),
        (FileFormat::Stl, stl::binary(1)),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for (format, sample) in samples {
        let cuts = (0..sample.len()).map(|length| sample[..length].to_vec());
        let changes = (0..2000).map(|_| {
            let mut changed = sample.clone();
            changed[random.usize(..sample.len())] = if random.bool() { random.u8(..) } else { random.u8(b'-'..=b'9') };
            changed
        });
        for damaged in cuts.chain(changes) {
            match load::from_bytes(&damaged, format, &LoadOptions::default()) {
                Ok(loaded) => assert_consistent(&loaded.model),
                Err(error) => assert!(!error.to_string().contains(char::is_control), "{error:?}"),
            }
        }
    }
}
