//! Metallic-roughness shading: environments, exposure, a file's lights, and what falls back to Phong.

use std::f32::consts::PI;

use serde_json::{Value, json};

use crate::support::{Folder, VIEW};

/// Diffuse only.
fn chalk() -> Value {
    json!({"pbrMetallicRoughness": {"metallicFactor": 0}, "extensions": {"KHR_materials_specular": {"specularFactor": 0}}})
}

/// A wall that fills the [`VIEW`], with uvs from 0 to 1 across it. Further nodes may show it again.
fn write_wall(folder: &Folder, material: Value, lights: Value, nodes: &[Value]) {
    let corners = [[-1.0f32, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
    let vertices = corners.map(|[x, y]| [16.0 * x, 8.0 * y, 0.0, (x + 1.0) / 2.0, (1.0 - y) / 2.0]);
    folder.write("wall.bin", bytemuck::cast_slice(&vertices));
    let wall = json!({
        "asset": {"version": "2.0"}, "buffers": [{"uri": "wall.bin", "byteLength": 120}],
        "nodes": ([&[json!({"mesh": 0})], nodes].concat()), "extensions": {"KHR_lights_punctual": {"lights": lights}},
        "bufferViews": [{"buffer": 0, "byteLength": 120, "byteStride": 20}],
        "accessors": [
            {"bufferView": 0, "type": "VEC3", "componentType": 5126, "count": 6},
            {"bufferView": 0, "byteOffset": 12, "type": "VEC2", "componentType": 5126, "count": 6},
        ],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "material": 0}]}],
        "images": [{"uri": "map.png"}], "textures": [{"source": 0}], "materials": [material],
    });
    folder.write("wall.gltf", wall.to_string());
}

fn light_at(translation: [f32; 3]) -> Value {
    json!({"translation": translation, "extensions": {"KHR_lights_punctual": {"light": 0}}})
}

/// The linear green of each pixel in the [`VIEW`], row by row.
fn greens(folder: &Folder, arguments: &str) -> Vec<[f32; 32]> {
    folder.run(&format!("render -o out.exr {VIEW} --aa none {arguments}"));
    let set = |rows: &mut Vec<[f32; 32]>, at: exr::math::Vec2<usize>, (_, green, _, _): (f32, f32, f32, f32)| {
        rows[at.y()][at.x()] = green;
    };
    let image = exr::prelude::read_first_rgba_layer_from_file(folder.path("out.exr"), |_, _| vec![[0.0; 32]; 16], set);
    image.unwrap().layer_data.channel_data.pixels
}

#[track_caller]
fn assert_close(actual: f32, expected: f32) {
    assert!((actual - expected).abs() <= 0.04 * expected + 1e-3, "{actual} is not {expected}");
}

#[test]
fn a_panorama_lights_any_model_from_its_own_side() {
    let folder = Folder::new();
    // Its right half is the sky of +z, which the wall faces. 128 with an exponent of 130 is 2.
    let row = [[0u8; 4]; 16].into_iter().chain([[128, 128, 128, 130]; 16]).flatten();
    folder.write("half.hdr", [&b"#?RADIANCE\n\n-Y 16 +X 32\n"[..], &Vec::from_iter(row).repeat(16)].concat());
    write_wall(&folder, chalk(), json!([]), &[]);
    assert_close(greens(&folder, "wall.gltf --environment half.hdr --exposure 3")[8][16], 6.0);
    // With z up, the wall looks at the zenith, and half of its sky is dark.
    assert_close(greens(&folder, "wall.gltf --environment half.hdr --up z")[8][16], 1.0);

    exr::prelude::write_rgb_file(folder.path("even.exr"), 4, 2, |_, _| (f32::NAN, 5.0f32, -1.0f32)).unwrap();
    assert_close(greens(&folder, "wall.obj --environment even.exr")[8][16], 5.0);
}

#[test]
fn a_files_spot_light_has_its_candela_its_cone_and_its_shadow() {
    let folder = Folder::new();
    let spot = json!([{"type": "spot", "intensity": 300, "spot": {"innerConeAngle": 0.6, "outerConeAngle": 0.7}}]);
    // Half way to the light, so that its shadow is twice its size: from x = -5.6 to -2.4.
    let card = json!({"mesh": 0, "translation": [-2, 0, 5], "scale": [0.05, 0.1, 1]});
    write_wall(&folder, chalk(), spot, &[light_at([0.0, 0.0, 10.0]), card]);
    folder.write("night.hdr", b"#?RADIANCE\n\n-Y 1 +X 1\n\0\0\0\0");
    let lit = |column: usize| {
        let squared = (column as f32 - 15.5).powi(2) + 0.25 + 100.0;
        300.0 / PI * 10.0 / squared.powf(1.5)
    };
    let row = greens(&folder, "wall.gltf --environment night.hdr --shadows 1")[8];
    [16, 19, 21].into_iter().for_each(|column| assert_close(row[column], lit(column)));
    assert_eq!([row[26], row[13]].map(|green| green < 0.1), [true; 2], "{row:?}");
    assert_close(greens(&folder, "wall.gltf --environment night.hdr")[8][13], lit(13));
}

#[test]
fn pictures_of_8_bits_are_tone_mapped_whatever_their_background() {
    let folder = Folder::new();
    let mut lamp = chalk();
    lamp["pbrMetallicRoughness"]["baseColorFactor"] = json!([0, 0, 0, 1]);
    lamp["emissiveFactor"] = json!([0, 1, 0]);
    write_wall(&folder, lamp, json!([]), &[]);
    // Khronos PBR Neutral takes a peak of 1 to 1 - 0.24² / 0.48 = 0.88, which is 241 in sRGB.
    for background in ["0,0,0", "none"] {
        let view = VIEW.replace("--background 0,0,0", &format!("--background {background}"));
        assert_eq!(folder.render(&format!("wall.gltf {view}")).at(16, 8)[1], 241);
    }
    assert_eq!(greens(&folder, "wall.gltf")[8][16], 1.0);
}

#[test]
fn transmission_follows_its_texture() {
    let folder = Folder::new();
    folder.write_grey("map.png", [8, 1], |x, _| if x < 4 { 0 } else { 255 });
    let mut glass = chalk();
    glass["extensions"]["KHR_materials_transmission"] =
        json!({"transmissionFactor": 1, "transmissionTexture": {"index": 0}});
    write_wall(&folder, glass, json!([]), &[]);
    let rendered = folder.render(&format!("wall.gltf {}", VIEW.replace("--background 0,0,0", "--background none")));
    assert_eq!([8, 24].map(|x| rendered.at(x, 8)[3]), [255, 0]);
}

#[test]
fn more_taps_keep_the_stripes_that_one_blurs() {
    let folder = Folder::new();
    // Eight texels to a pixel along the stripes, which are two pixels wide.
    folder.write_grey("map.png", [32, 128], |x, _| if x % 4 < 2 { 0 } else { 255 });
    let contrast = |flags: &str| {
        let row = greens(&folder, &format!("wall.gltf --shade unlit {flags}"))[8];
        row[18] - row[17]
    };
    write_wall(&folder, json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}), json!([]), &[]);
    assert_close(contrast("--anisotropy 8"), 1.0);
    assert!(contrast("").abs() < 0.05);
}

#[test]
fn scanline_and_bake_draw_the_base_colour() {
    let folder = Folder::new();
    folder.write_grey("map.png", [2, 2], |_, _| 255);
    let material = json!({
        "pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0, 1], "baseColorTexture": {"index": 0}},
        "normalTexture": {"index": 0}, "emissiveFactor": [0, 0, 1],
    });
    write_wall(&folder, material, json!([{"type": "spot"}]), &[light_at([0.0, 0.0, 9.0])]);
    let drawn = folder.render(&format!("wall.gltf {VIEW} --aa scanline:8 --anisotropy 4")).at(16, 8);
    let baked = folder.attempt(&format!("bake wall.gltf -o wall.h --preview baked.png {VIEW}"));
    assert!(baked.status.success() && String::from_utf8_lossy(&baked.stderr).contains("emit is left out"));
    for [red, _, blue, _] in [drawn, folder.picture("baked.png")[(16, 8)].0] {
        assert!(red > 150 && blue < 100, "{red}, {blue}");
    }
}

#[test]
fn flags_that_cannot_be_met_are_named() {
    let folder = Folder::new();
    for (flags, words) in [
        ("--environment gone.hdr", "gone.hdr"),
        ("--environment wall.obj", "not a Radiance HDR or an EXR"),
        ("--exposure 2 --shade phong", "--shade"),
        ("--exposure -1", "above 0"),
        ("--exposure 1e99", "above 0"),
        ("--anisotropy 17", "--anisotropy"),
    ] {
        let output = folder.attempt(&format!("render wall.obj -o out.png {flags}"));
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && said.contains(words), "{flags}: {said}");
    }
}
