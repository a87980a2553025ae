//! Materials, lights and panoramas, from their files to the frame and the draws.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DVec3, Vec2, Vec3};
use selvedge_core::{Blend, Draw, Format, Lighting, Map, Material, Method};
use selvedge_scene::FileFormat::Gltf;
use selvedge_scene::internal::model::{LightKind, Slot};
use selvedge_scene::{LoadOptions, Panorama, Scene, Shot};
use serde_json::{Value, json};

use crate::gltf::Sample;
use crate::support::*;

const UVS: [f32; 6] = [0.0, 0.0, 1.0, 0.0, 0.0, 1.0];

/// Texture `n` is `n.png`, one texel whose red is `n` and whose alpha is 51.
fn with_material(material: Value) -> (Sample, Folder) {
    let mut sample = Sample::new();
    sample.attribute("TEXCOORD_0", "VEC2", &UVS);
    sample.primitive()["material"] = 0.into();
    sample.json["materials"] = json!([material]);
    sample.json["textures"] = (0..12).map(|number| json!({"source": number})).collect();
    sample.json["images"] = (0..12).map(|number| json!({"uri": format!("{number}.png")})).collect();
    let folder = Folder::new();
    (0..12).for_each(|number| folder.write_row(&format!("{number}.png"), &[number, 0, 0, 51]));
    (sample, folder)
}

fn open((sample, folder): &(Sample, Folder)) -> Scene {
    Scene::open(folder.write("model.glb", sample.glb())).unwrap()
}

fn shot(scene: &Scene) -> Shot<'_> {
    scene.shot(scene.framing([8, 8]), [8, 8])
}

#[track_caller]
fn pbr<'a>(draw: &Draw<'a>) -> &'a Material<'a> {
    let Lighting::Pbr(material) = draw.lighting else { panic!("it has no material") };
    material.validate().unwrap();
    material
}

/// Where `map` is read at each vertex of the first mesh.
fn read_at(scene: &Scene, map: Option<Map>) -> [f32; 6] {
    let mapping = map.unwrap().uv;
    let mesh = &scene.model().meshes[0];
    let uvs = [&mesh.uvs, &mesh.second_uvs][mapping.set as usize].as_ref().unwrap();
    let moved = uvs.iter().flat_map(|&uv| mapping.transform.map(|row| Vec3::from(row).dot(Vec2::from(uv).extend(1.0))));
    Vec::from_iter(moved).try_into().unwrap()
}

#[test]
fn every_factor_and_map_reaches_the_one_draw() {
    let map = |index: u8| json!({"index": index});
    let scene = open(&with_material(json!({
        "pbrMetallicRoughness": {"metallicFactor": 0.1, "roughnessFactor": 0.2, "metallicRoughnessTexture": map(0)},
        "normalTexture": {"index": 1, "scale": -2}, "occlusionTexture": {"index": 2, "strength": 0.3},
        "emissiveFactor": [0.5, 0, 1], "emissiveTexture": map(3),
        "extensions": {
            "KHR_materials_emissive_strength": {"emissiveStrength": 8}, "KHR_materials_ior": {"ior": 1.33},
            "KHR_materials_specular": {
                "specularFactor": 0.4, "specularTexture": map(4), "specularColorFactor": [2, 1, 0], "specularColorTexture": map(5),
            },
            "KHR_materials_clearcoat": {
                "clearcoatFactor": 0.5, "clearcoatTexture": map(6), "clearcoatRoughnessFactor": 0.6,
                "clearcoatRoughnessTexture": map(7), "clearcoatNormalTexture": {"index": 8, "scale": 3},
            },
            "KHR_materials_sheen": {
                "sheenColorFactor": [0, 1, 0], "sheenColorTexture": map(9), "sheenRoughnessFactor": 0.7, "sheenRoughnessTexture": map(10),
            },
            "KHR_materials_transmission": {"transmissionFactor": 0.8, "transmissionTexture": map(11)},
        },
    })));
    let shot = shot(&scene).with_anisotropy(8);
    let [draw] = &shot.draws()[..] else { panic!("emission takes no second draw") };
    let it = pbr(draw);
    assert_eq!([it.metallic, it.roughness, it.occlusion_strength, it.specular], [0.1, 0.2, 0.3, 0.4]);
    assert_eq!([it.clearcoat, it.clearcoat_roughness, it.sheen_roughness, it.transmission], [0.5, 0.6, 0.7, 0.8]);
    assert_eq!([it.normal_scale, it.clearcoat_normal_scale, it.ior], [-2.0, 3.0, 1.33]);
    assert_eq!([it.emission, it.specular_color, it.sheen_color], [[4.0, 0.0, 8.0], [2.0, 1.0, 0.0], [0.0, 1.0, 0.0]]);
    for (number, map) in (0..).zip(it.maps()) {
        let texture = map.unwrap().texture;
        let format = if [3, 5, 9].contains(&number) { Format::Rgba8Srgb } else { Format::Rgba8 };
        assert_eq!((texture.image.bytes, texture.image.format), (&[number, 0, 0, 51][..], format));
        assert_eq!(texture.anisotropy, 8);
    }
    assert!(shot.frame().lights.environment.is_some() && scene.warnings().is_empty());

    let plain = shot.with_method(Method::Scanline(1));
    assert!(matches!(plain.draws()[0].lighting, Lighting::Phong) && plain.frame().lights.environment.is_none());
}

#[test]
fn factors_out_of_range_are_clamped() {
    let scene = open(&with_material(json!({
        "pbrMetallicRoughness": {"metallicFactor": -1, "roughnessFactor": 7}, "emissiveFactor": [-1, 1e30, 0],
        "normalTexture": {"index": 0, "scale": 1e300},
        "extensions": {"KHR_materials_emissive_strength": {"emissiveStrength": 1e300}, "KHR_materials_ior": {"ior": 0.5}},
    })));
    let shot = shot(&scene);
    let it = pbr(&shot.draws()[0]);
    assert_eq!([it.metallic, it.roughness, it.ior, it.emission[0], it.emission[2]], [0.0, 1.0, 1.0, 0.0, 0.0]);
}

#[test]
fn each_map_has_its_own_uv_set_and_transform() {
    let moved = |set: u32, transform: Value| json!({"index": 0, "texCoord": set, "extensions": {"KHR_texture_transform": transform}});
    let mut files = with_material(json!({
        "pbrMetallicRoughness": {
            "baseColorTexture": moved(0, json!({"offset": [3, 4], "rotation": 1, "scale": [7, 5]})),
            "metallicRoughnessTexture": moved(0, json!({"texCoord": 5, "scale": [2, 3]})),
        },
        "normalTexture": moved(0, json!({"offset": [0, 1], "rotation": FRAC_PI_2, "scale": [0.5, 2]})),
        "emissiveFactor": [1, 1, 1], "emissiveTexture": {"index": 0, "texCoord": 5},
        "occlusionTexture": {"index": 7, "texCoord": 1},
    }));
    files.0.attribute("TEXCOORD_5", "VEC2", &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    let scene = open(&files);
    let shot = shot(&scene);
    let it = pbr(&shot.draws()[0]);
    assert_near(read_at(&scene, it.normal_map), [0.0, 1.0, 0.0, 0.5, 2.0, 1.0]);
    assert_near(read_at(&scene, it.emission_map), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    assert_near(read_at(&scene, it.metallic_roughness_map), [2.0, 6.0, 6.0, 12.0, 10.0, 18.0]);
    assert!(it.occlusion_map.is_none());
    assert_eq!(scene.warnings(), ["texture 7 is left out: a material can read only two uv sets"]);
}

#[test]
fn a_surface_does_not_glow_all_over_when_its_emission_map_is_lost() {
    for used in [json!({"index": 99}), json!({"index": 0, "texCoord": 1})] {
        let scene = open(&with_material(json!({"emissiveFactor": [1, 1, 1], "emissiveTexture": used})));
        assert_eq!((pbr(&shot(&scene).draws()[0]).emission, scene.warnings().len()), ([0.0; 3], 1));
    }
}

#[test]
fn tangents_turn_with_the_skin_and_need_normals() {
    let (mut sample, folder) = with_material(json!({"normalTexture": {"index": 0}}));
    let tangents = |sample: &Sample| folder.open("model.glb", sample.glb()).unwrap().meshes.remove(0).tangents;
    sample.attribute("TANGENT", "VEC4", &[1.0, 0.0, 0.0, -1.0].repeat(3));
    assert_eq!(tangents(&sample), None);
    sample.attribute("NORMAL", "VEC3", &[0.0, 0.0, 1.0].repeat(3));
    sample.primitive()["attributes"]["JOINTS_0"] = sample.accessor("VEC4", 5121, 3, &[0; 12]).into();
    sample.attribute("WEIGHTS_0", "VEC4", &[1.0, 0.0, 0.0, 0.0].repeat(3));
    sample.json["skins"] = json!([{"joints": [1]}]);
    sample.json["nodes"] = json!([{"mesh": 0, "skin": 0}, {"rotation": [0, 0, 1, 1]}]);
    assert_near(tangents(&sample).unwrap()[2], [0.0, 1.0, 0.0, -1.0]);
}

#[test]
fn specular_glossiness_keeps_its_reflectance_and_its_glossiness() {
    let glossy =
        json!({"specularFactor": [1, 0.5, 0], "glossinessFactor": 0.5, "specularGlossinessTexture": {"index": 9}});
    let scene = open(&with_material(json!({"extensions": {"KHR_materials_pbrSpecularGlossiness": glossy}})));
    let shot = shot(&scene);
    let it = pbr(&shot.draws()[0]);
    let head_on = ((it.ior - 1.0) / (it.ior + 1.0)).powi(2) * it.specular;
    assert_eq!((it.metallic, it.specular_color.map(|channel| channel * head_on)), (0.0, [1.0, 0.5, 0.0]));
    assert_eq!(it.specular_color_map.unwrap().texture.image.bytes[0], 9);
    let green = f32::from(it.metallic_roughness_map.unwrap().texture.image.bytes[1]) / 255.0;
    assert!((it.roughness * green - (1.0 - 0.5 * 0.2)).abs() < 0.003);
}

#[test]
fn glass_blends_without_its_textures_alpha_and_metal_stays_solid() {
    for (metallic, blend, alpha) in [(0, Blend::Alpha, 255), (1, Blend::Opaque, 51)] {
        let scene = open(&with_material(json!({
            "pbrMetallicRoughness": {"metallicFactor": metallic, "baseColorTexture": {"index": 0}},
            "extensions": {"KHR_materials_transmission": {"transmissionFactor": 1}},
        })));
        let shot = shot(&scene);
        let draw = shot.draws()[0];
        assert_eq!((draw.blend, draw.texture.unwrap().image.bytes[3], draw.color[3]), (blend, alpha, 1.0));
    }
}

fn with_lights(lights: Value, nodes: impl Iterator<Item = Value>) -> Scene {
    let mut sample = Sample::new();
    sample.json["extensions"] = json!({"KHR_lights_punctual": {"lights": lights}});
    sample.json["nodes"].as_array_mut().unwrap().extend(nodes);
    sample.json["scenes"] = json!([]);
    Scene::from_bytes(&sample.glb(), Gltf, &LoadOptions::default()).unwrap()
}

fn light_node(light: usize) -> Value {
    json!({"translation": [1, 2, 3], "rotation": [-1, 0, 0, 1], "scale": [5, 5, 5], "extensions": {"KHR_lights_punctual": {"light": light}}})
}

#[test]
fn lights_are_placed_by_their_nodes_and_faulty_ones_are_named() {
    let spot =
        json!({"type": "spot", "color": [1, 0.5, 0], "intensity": 4, "range": 9, "spot": {"outerConeAngle": 0.5}});
    let lights =
        json!([spot, {"type": "laser"}, {"type": "point", "intensity": "much"}, {"type": "point", "intensity": -1}]);
    let scene = with_lights(lights, (0..5).map(light_node));
    let [light] = scene.model().lights[..] else { panic!("{:?}", scene.model().lights) };
    assert_eq!((light.position, light.intensity), (DVec3::new(1.0, 2.0, 3.0), DVec3::new(4.0, 2.0, 0.0)));
    let LightKind::Spot { direction, inner, outer } = light.kind else { panic!("{light:?}") };
    assert!(direction.abs_diff_eq(DVec3::NEG_Y, 1e-9) && (inner, outer, light.range) == (0.0, 0.5, Some(9.0)));
    assert_eq!(scene.warnings().len(), 4);
    for (warning, words) in scene.warnings().iter().zip(["\"laser\"", "intensity", "negative", "no light 4"]) {
        assert!(warning.contains(words), "{warning}");
    }
}

#[test]
fn lights_past_the_limit_are_left_out() {
    let scene = with_lights(json!([{"type": "point"}]), (0..1030).map(|_| light_node(0)));
    assert!(scene.model().lights.len() == 1024 && scene.warnings()[0].contains("1024"));
}

#[test]
fn blinding_lights_are_dimmed_unless_an_exposure_is_given() {
    for (lux, shown) in [(20.0, 20.0 / PI), (683.0, 1.0)] {
        let scene = with_lights(json!([{"type": "directional", "intensity": lux}]), (0..1).map(light_node));
        assert_near(shot(&scene).frame().lights.sources[0].diffuse, [shown as f32; 3]);
        assert_near(shot(&scene).with_exposure(0.01).frame().lights.sources[0].diffuse, [(lux / PI) as f32; 3]);
    }
}

#[test]
fn mtl_gives_highlights_emission_and_normal_maps() {
    let folder = Folder::new();
    folder.write_row("normals.png", &[128, 128, 255, 255]);
    folder.write_row("grey.png", &[200, 200, 200, 255]);
    let open = |statements: &str| {
        folder.write("a.mtl", format!("newmtl a\n{statements}"));
        let obj = "mtllib a.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nf 1/1 2/2 3/3";
        Scene::open(folder.write("a.obj", obj)).unwrap()
    };
    let highlight = |statements| shot(&open(statements)).draws()[0].highlight.map(|it| (it.shininess, it.color));
    assert_eq!(highlight("Ks 0.5 0.25 0\nNs 32\nKe 0 0 0"), Some((32, [1.0, 0.5, 0.0])));
    assert_eq!(highlight("Ks 1\nNs 200\nillum 1"), Some((200, [0.0; 3])));
    assert_eq!(highlight("Ks spectral steel.rfl"), None);

    let scene = open("Ke 0 2 0\nNs 30\nmap_Kd -s 4 4 grey.png\nmap_Bump -bm 0.5 -s 2 3 -o 1 0 normals.png");
    let shot = shot(&scene);
    let it = pbr(&shot.draws()[0]);
    assert_eq!((it.emission, it.roughness, it.normal_scale), ([0.0, 2.0, 0.0], 0.5, 0.5));
    assert_near(read_at(&scene, it.normal_map), [1.0, 1.0, 3.0, 1.0, 1.0, -2.0]);

    let heights = open("bump grey.png");
    assert!(heights.model().materials[0].pbr.map(Slot::Normal).is_none() && heights.warnings()[0].contains("grey.png"));
}

#[test]
fn a_bad_panorama_is_refused_by_its_cause() {
    let hdr = |size: &str, pixels: usize| {
        [format!("#?RGBE\nFORMAT=32-bit_rle_rgbe\n\n{size}\n").as_bytes(), &vec![128; 4 * pixels]].concat()
    };
    for (bytes, words) in [
        (b"\x89PNG".to_vec(), "not a Radiance HDR or an EXR"),
        (hdr("-Y 2 +X 4", 7), "damaged HDR"),
        (hdr("-Y 0 +X 0", 0), "empty"),
        (hdr("-Y 4 +X 2", 8), "2x4"),
        (hdr("-Y 20000 +X 40000", 1), "the limit is 16384"),
        (vec![0x76, 0x2f, 0x31, 0x01, 2, 0, 0, 0, 9], "damaged EXR"),
    ] {
        let message = Panorama::from_bytes(&bytes).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
