use std::f64::consts::FRAC_PI_2;

use base64::prelude::{BASE64_STANDARD, Engine};
use glam::{DMat4, DVec3};
use selvedge_scene::FileFormat::Gltf;
use selvedge_scene::LoadOptions;
use selvedge_scene::internal::load;
use selvedge_scene::internal::model::{Alpha, Filter, Kind, Model, Projection, Wrap};
use serde_json::{Value, json};

use crate::support::*;

pub const TRIANGLE: [[f64; 3]; 3] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];

/// One triangle in one node, for tests to change.
pub struct Sample {
    pub json: Value,
    pub buffer: Vec<u8>,
}

impl Sample {
    pub fn new() -> Self {
        let json = json!({
            "asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
            "meshes": [{"primitives": [{"attributes": {}}]}], "accessors": [], "bufferViews": [],
        });
        let mut model = Self { json, buffer: Vec::new() };
        model.attribute("POSITION", "VEC3", &[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0]);
        model
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    /// Adds an accessor, and a buffer view of the same number.
    pub fn accessor(&mut self, shape: &str, component: u32, count: usize, bytes: &[u8]) -> usize {
        let views = self.json["bufferViews"].as_array_mut().unwrap();
        let index = views.len();
        views.push(json!({"buffer": 0, "byteOffset": self.buffer.len(), "byteLength": bytes.len()}));
        let accessor = json!({"bufferView": index, "type": shape, "componentType": component, "count": count});
        self.json["accessors"].as_array_mut().unwrap().push(accessor);
        self.buffer.extend(bytes);
        self.json["buffers"] = json!([{"byteLength": self.buffer.len()}]);
        index
    }

    pub fn attribute(&mut self, name: &str, shape: &str, values: &[f32]) {
        let width: usize = shape[3..].parse().unwrap();
        self.primitive()["attributes"][name] = self.accessor(shape, 5126, values.len() / width, &floats(values)).into();
    }

    pub fn glb(&self) -> Vec<u8> {
        let word = |value: usize| (value as u32).to_le_bytes();
        let chunk = |kind: &[u8], data: &[u8]| [&word(data.len()), kind, data].concat();
        let chunks = [chunk(b"JSON", self.json.to_string().as_bytes()), chunk(b"BIN\0", &self.buffer)].concat();
        [b"glTF", &word(2), &word(12 + chunks.len()), &chunks[..]].concat()
    }

    pub fn read(&self) -> Model {
        read(Gltf, self.glb())
    }
}

#[test]
fn buffers_may_be_a_chunk_a_data_uri_or_a_file() {
    let mut model = Sample::new();
    assert_eq!(corners(&model.read(), Kind::Triangles), TRIANGLE);
    model.json["buffers"][0]["uri"] = format!("data:;base64,{}", BASE64_STANDARD.encode(&model.buffer)).into();
    for saved in resavings(&format!("{:#}", model.json)) {
        assert_eq!(corners(&read(Gltf, saved), Kind::Triangles), TRIANGLE);
    }
    let folder = Folder::new();
    folder.write("my data.bin", &model.buffer);
    model.json["buffers"][0]["uri"] = "my%20data.bin".into();
    assert_eq!(corners(&folder.open("A.GLTF", model.json.to_string()).unwrap(), Kind::Triangles), TRIANGLE);
}

#[test]
fn interleaved_normalized_and_sparse_accessors_combine() {
    let mut model = Sample::new();
    let positions = model.accessor("VEC3", 5120, 3, &[0, 0, 0, 9, 127, 0, 0, 9, 0x80, 0, 0, 9]);
    let at = model.accessor("SCALAR", 5121, 1, &[0]);
    let with = model.accessor("VEC3", 5120, 1, &[0, 127, 0]);
    model.json["bufferViews"][positions]["byteStride"] = 4.into();
    model.json["accessors"][positions]["normalized"] = true.into();
    model.json["accessors"][positions]["sparse"] =
        json!({"count": 1, "indices": {"bufferView": at, "componentType": 5121}, "values": {"bufferView": with}});
    model.primitive()["attributes"]["POSITION"] = positions.into();
    assert_eq!(corners(&model.read(), Kind::Triangles), [[0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [-1.0, 0.0, 0.0]]);
}

#[test]
fn strips_fans_and_loops_become_lists() {
    let square = |mode: u32, order: [u8; 4]| {
        let mut model = Sample::new();
        model.attribute("POSITION", "VEC3", &[0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 2.0, 2.0, 0.0, 0.0, 2.0, 0.0]);
        model.primitive()["indices"] = model.accessor("SCALAR", 5121, 4, &order).into();
        model.primitive()["mode"] = mode.into();
        model.read()
    };
    assert_eq!(areas(&square(5, [0, 1, 3, 2])), [2.0 * DVec3::Z; 2]);
    assert_eq!(areas(&square(6, [0, 1, 2, 3])), [2.0 * DVec3::Z; 2]);
    assert_eq!(square(0, [0, 1, 2, 3]).meshes[0].kind, Kind::Points);
    assert_eq!(square(2, [0, 1, 2, 3]).meshes[0].indices, [0, 1, 1, 2, 2, 3, 3, 0]);
    assert_eq!(square(3, [0, 1, 2, 3]).meshes[0].indices, [0, 1, 1, 2, 2, 3]);
}

#[test]
fn nodes_and_instances_compose_in_double_precision() {
    let mut model = Sample::new();
    let moves = model.accessor("VEC3", 5126, 2, &floats(&[0.0, 0.0, 0.0, 0.0, 5.0, 0.0]));
    let instancing = json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": moves}}});
    model.json["nodes"] = json!([
        {"translation": [1e9 + 0.25, 0, 0], "children": [1]},
        {"scale": [-2, 1, 1], "mesh": 0, "extensions": instancing},
    ]);
    let scene = model.read();
    let bounds = bounds(&scene);
    assert_eq!((bounds.min, bounds.max), (DVec3::new(1e9 - 1.75, 0.0, 0.0), DVec3::new(1e9 + 0.25, 6.0, 0.0)));
    assert_eq!((scene.meshes.len(), scene.triangle_count(), scene.instances[0].is_mirrored()), (1, 2, true));
}

#[test]
fn a_nodes_morph_weights_replace_its_meshs() {
    let mut model = Sample::new();
    let lift = model.accessor("VEC3", 5126, 3, &floats(&[0.0, 0.0, 4.0].repeat(3)));
    model.primitive()["targets"] = json!([{"POSITION": lift}]);
    model.json["meshes"][0]["weights"] = json!([0.5]);
    assert_eq!(corners(&model.read(), Kind::Triangles)[1], [1.0, 0.0, 2.0]);
    model.json["nodes"][0]["weights"] = json!([0.25]);
    assert_eq!(corners(&model.read(), Kind::Triangles)[1], [1.0, 0.0, 1.0]);
}

#[test]
fn joints_alone_place_a_skinned_mesh() {
    let mut model = Sample::new();
    model.primitive()["attributes"]["JOINTS_0"] = model.accessor("VEC4", 5121, 3, &[0, 1, 0, 0].repeat(3)).into();
    model.attribute("WEIGHTS_0", "VEC4", &[1.0, 0.0, 0.0, 0.0, 0.5, 0.5, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0]);
    let inverses = [glam::Mat4::IDENTITY, glam::Mat4::from_translation(-glam::Vec3::Z)].map(|it| it.to_cols_array());
    let inverses = model.accessor("MAT4", 5126, 2, &floats(inverses.as_flattened()));
    model.json["skins"] = json!([{"joints": [1, 2], "inverseBindMatrices": inverses}]);
    model.json["nodes"] = json!([{"mesh": 0, "skin": 0, "translation": [7, 7, 7]}, {}, {"translation": [0, 0, 5]}]);
    assert_eq!(corners(&model.read(), Kind::Triangles), [[0.0, 0.0, 0.0], [1.0, 0.0, 2.0], [0.0, 1.0, 4.0]]);
}

#[test]
fn a_texture_brings_its_sampler_uv_set_and_transform() {
    let mut model = Sample::new();
    model.attribute("TEXCOORD_0", "VEC2", &[0.0; 6]);
    model.attribute("TEXCOORD_1", "VEC2", &[0.0, 0.0, 1.0, 0.0, 0.0, 1.0]);
    model.primitive()["material"] = 0.into();
    let transform = json!({"KHR_texture_transform": {"offset": [0, 1], "rotation": FRAC_PI_2, "scale": [0.5, 2]}});
    model.json["materials"] = json!([{
        "pbrMetallicRoughness": {"baseColorTexture": {"index": 0, "texCoord": 1, "extensions": transform}},
        "alphaMode": "MASK", "alphaCutoff": 0.25, "doubleSided": true, "extensions": {"KHR_materials_unlit": {}},
    }]);
    model.json["textures"] = json!([{"source": 1, "sampler": 0}]);
    model.json["samplers"] = json!([{"minFilter": 9986, "wrapS": 33648, "wrapT": 33071}]);
    model.json["images"] = json!([{"uri": "unused.png"}, {"uri": "used.png"}]);
    let folder = Folder::new();
    folder.write_row("used.png", &[1, 2, 3, 4]);
    let scene = folder.open("model.glb", model.glb()).unwrap();

    assert_eq!((scene.warnings.len(), &scene.images[0].rgba[..]), (0, &[1, 2, 3, 4][..]));
    let material = scene.materials[0];
    let texture = scene.materials[0].texture.unwrap();
    assert_eq!((material.alpha, material.two_sided, material.unlit), (Alpha::Mask(0.25), true, true));
    assert_eq!((texture.min_filter, texture.mip_filter), (Filter::Nearest, Some(Filter::Linear)));
    assert_eq!((texture.wrap_u, texture.wrap_v), (Wrap::Mirror, Wrap::Clamp));
    let uvs = scene.meshes[0].uvs.as_ref().unwrap().as_flattened();
    assert_near(uvs.try_into().unwrap(), [0.0, 1.0, 0.0, 0.5, 2.0, 1.0]);

    let without_files = model.read();
    assert!(without_files.materials[0].texture.is_none() && without_files.warnings[0].contains("used.png"));
}

#[test]
fn scenes_are_chosen_by_name_or_number_and_cameras_lose_their_scale() {
    let mut model = Sample::new();
    model.json["scenes"] = json!([{"nodes": [0]}, {"name": "night", "nodes": [0, 1]}]);
    model.json["nodes"] =
        json!([{"mesh": 0}, {"camera": 0, "name": "a\nb", "translation": [0, 0, 3], "scale": [4, 4, 4]}]);
    model.json["cameras"] = json!([{"perspective": {"yfov": 0.5, "znear": 0.25}}]);
    let choose = |scene: &str| {
        load::from_bytes(&model.glb(), Gltf, &LoadOptions::default().with_scene(scene)).map(|it| it.model)
    };
    assert!(model.read().cameras.is_empty());
    for name in ["night", "1"] {
        let camera = &choose(name).unwrap().cameras[0];
        assert_eq!((&*camera.name, camera.transform), ("a\\nb", DMat4::from_translation(3.0 * DVec3::Z)));
        assert_eq!(
            camera.projection,
            Projection::Perspective { vertical_fov: 0.5, aspect: None, near: 0.25, far: None }
        );
    }
    assert!(choose("day").unwrap_err().to_string().contains("1 \"night\""));
}

#[test]
fn whole_decimals_are_integers_and_the_last_of_two_equal_keys_wins() {
    let mut sample = Sample::new();
    sample.json["buffers"][0]["uri"] = format!("data:;base64,{}", BASE64_STANDARD.encode(&sample.buffer)).into();
    let text = sample.json.to_string();
    for count in ["3.0", "0.3e1", "99,\"count\":3"] {
        let changed = text.replace("\"count\":3", &format!("\"count\":{count}")).replace("\"mesh\":0", "\"mesh\":0.0");
        assert_eq!(corners(&read(Gltf, changed), Kind::Triangles), TRIANGLE);
    }
    assert_refused(Gltf, text.replace("\"count\":3", "\"count\":3.5"), "accessors[0].count");
}

#[test]
fn a_required_extension_that_only_changes_the_look_is_a_warning() {
    for name in ["EXT_lights_ies", "KHR_materials_iridescence", "EXT_texture_avif", "VENDOR_materials_velvet"] {
        let mut sample = Sample::new();
        sample.json["extensionsRequired"] =
            json!([name, "KHR_texture_transform", "KHR_lights_punctual", "KHR_materials_sheen"]);
        let model = sample.read();
        assert!(model.triangle_count() == 1 && model.warnings.len() == 1 && model.warnings[0].contains(name));
    }
}

#[test]
fn a_hidden_node_hides_all_below_it_but_no_camera() {
    let visible = |is: bool| json!({"KHR_node_visibility": {"visible": is}});
    let mut sample = Sample::new();
    sample.json["scenes"] = json!([{"nodes": [0, 2]}]);
    sample.json["cameras"] = json!([{"perspective": {"yfov": 0.5, "znear": 0.25}}]);
    sample.json["nodes"] = json!([
        {"mesh": 0, "translation": [5, 0, 0], "children": [1], "extensions": visible(false)},
        {"mesh": 0, "camera": 0, "extensions": visible(true)},
        {"mesh": 0, "extensions": {"KHR_node_visibility": {}}},
    ]);
    let model = sample.read();
    assert_eq!((corners(&model, Kind::Triangles), model.cameras.len()), (TRIANGLE.into(), 1));
}
