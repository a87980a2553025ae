//! What gltf-transform, gltfpack and the Basis encoder made of a torus and a picture: see data/make.mjs.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3, Vec3};
use selvedge_scene::FileFormat::Gltf;
use selvedge_scene::internal::read_image;
use serde_json::{Value, json};

use crate::gltf::Sample;
use crate::support::*;

pub fn data(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/files/data/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn unpacked(name: &str) -> Sample {
    let glb = data(name);
    let json_end = 20 + u32::from_le_bytes(glb[12..16].try_into().unwrap()) as usize;
    Sample { json: serde_json::from_slice(&glb[20..json_end]).unwrap(), buffer: glb[json_end + 8..].to_vec() }
}

#[test]
fn draco_and_meshopt_give_the_torus_back() {
    for name in
        ["draco.glb", "draco-sequential.glb", "meshopt.glb", "gltfpack.glb", "gltfpack-cc.glb", "gltfpack-cz.glb"]
    {
        let model = read(Gltf, data(name));
        assert_eq!((model.triangle_count(), model.warnings.len()), (2 * 12 * 8, 0), "{name}");
        let mesh = &model.meshes[0];
        for (vertex, &position) in mesh.positions.iter().enumerate() {
            let at = model.instances[0].transform.transform_point3(Vec3::from(position).as_dvec3());
            let outwards = at - 3.0 * at.with_z(0.0).normalize();
            assert!((outwards.length() - 1.0).abs() < 0.002, "{name}: {at}");
            assert!(Vec3::from(mesh.normals[vertex]).as_dvec3().normalize().distance(outwards) < 0.02, "{name}: {at}");
            let color = mesh.colors.as_ref().unwrap()[vertex];
            assert!(Vec3::from_slice(&color).as_dvec3().distance(0.5 + outwards / 2.0) < 0.02, "{name}: {color:?}");
        }
        // The area of the plain torus: each quad is a trapezium.
        let area: f64 = areas(&model).iter().map(|area| area.length()).sum();
        let rim = |side: u32| DVec2::from_angle(TAU * f64::from(side) / 8.0) + DVec2::new(3.0, 0.0);
        let trapezium = |side: u32| {
            let (half_width, inwards) = (PI / 12.0).sin_cos();
            (rim(side).x + rim(side + 1).x)
                * half_width
                * ((rim(side) - rim(side + 1)) * DVec2::new(inwards, 1.0)).length()
        };
        assert!((area / (12.0 * (0..8).map(trapezium).sum::<f64>()) - 1.0).abs() < 0.002, "{name}: {area}");
        assert!(areas(&model).into_iter().sum::<DVec3>().length() < 0.01, "{name} is not closed");
    }
}

#[test]
fn ktx2_gives_the_picture_back_from_both_codecs() {
    let folder = Folder::new();
    for (name, tolerance) in [("etc1s.ktx2", 12), ("uastc-zstd.ktx2", 3)] {
        let image = read_image(&folder.write(name, data(name))).unwrap();
        assert_eq!((image.width, image.height), (14, 8));
        for (index, texel) in image.rgba.chunks(4).enumerate() {
            let color = if index % 14 < 8 { [200, 40, 40] } else { [40, 80, 200] };
            let expected = color.into_iter().chain([if index / 14 < 4 { 255u8 } else { 128 }]);
            assert!(texel.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= tolerance), "{name}, {index}: {texel:?}");
        }
    }
}

#[test]
fn a_texture_may_have_only_a_ktx2_image() {
    let mut sample = Sample::new();
    sample.attribute("TEXCOORD_0", "VEC2", &[0.0; 6]);
    sample.primitive()["material"] = 0.into();
    sample.json["extensionsRequired"] = json!(["KHR_texture_basisu"]);
    sample.json["materials"] = json!([{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}]);
    sample.json["textures"] = json!([{"extensions": {"KHR_texture_basisu": {"source": 0}}}]);
    sample.json["images"] = json!([{"uri": "a.ktx2"}]);
    let folder = Folder::new();
    let open_with = |offset: usize, change: &[u8]| {
        let mut ktx2 = data("uastc-zstd.ktx2");
        ktx2[offset..][..change.len()].copy_from_slice(change);
        folder.write("a.ktx2", ktx2);
        folder.open("model.glb", sample.glb())
    };
    assert_eq!(open_with(0, &[]).unwrap().images[0].width, 14);
    assert!(open_with(20, &20_000u32.to_le_bytes()).unwrap_err().to_string().contains("the limit is 16384"));
    for offset_or_length in [64, 72, 80, 88] {
        assert!(open_with(offset_or_length, &[0xff; 8]).unwrap().warnings[0].contains("past the end"));
    }
    assert!(open_with(96, &(1u64 << 40).to_le_bytes()).unwrap().warnings[0].contains("1099511627776 bytes for 14x8"));
}

#[test]
fn the_limits_hold_for_what_is_decompressed() {
    let refused = |name: &str, pointer: &str, value: Value, words: &str| {
        let mut sample = unpacked(name);
        *sample.json.pointer_mut(pointer).unwrap() = value;
        assert_refused(Gltf, sample.glb(), words);
    };
    let view = "/bufferViews/0/extensions/EXT_meshopt_compression";
    refused("meshopt.glb", &format!("{view}/count"), json!(3u64 << 31), "bytes when decompressed: the limit is");
    refused("meshopt.glb", &format!("{view}/byteLength"), json!(9), "damaged meshopt data");
    let indices = unpacked("draco.glb").primitive()["indices"].clone();
    refused("draco.glb", &format!("/accessors/{indices}/count"), json!(900_000_000), "triangles: the limit is");
    refused("draco.glb", "/bufferViews/0/byteLength", json!(60), "damaged Draco data");

    // The stream itself claims 50 million faces. After its header of 11 bytes, that count is the first number.
    let mut sample = unpacked("draco-sequential.glb");
    sample.buffer[11..15].copy_from_slice(&[0x80, 0xe1, 0xeb, 0x17]);
    assert_refused(Gltf, sample.glb(), "Draco data");
}
