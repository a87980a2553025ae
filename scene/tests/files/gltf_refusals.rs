use selvedge_scene::FileFormat::Gltf;
use selvedge_scene::internal::limits;
use serde_json::{Value, json};

use crate::gltf::Sample;
use crate::support::*;

#[track_caller]
fn assert_change_refused(change: impl FnOnce(&mut Sample), words: &str) {
    let mut model = Sample::new();
    change(&mut model);
    assert_refused(Gltf, model.glb(), words);
}

#[test]
fn what_is_not_supported_is_named() {
    let unknown = "VENDOR_mesh_compression";
    assert_change_refused(|model| model.json["extensionsRequired"] = json!([unknown]), unknown);
    for least in ["2.1", "2.10", "3.0"] {
        assert_change_refused(|model| model.json["asset"]["minVersion"] = least.into(), "minVersion");
    }
    let mut later = Sample::new();
    later.json["asset"] = json!({"version": "2.7", "minVersion": "2.0"});
    assert_eq!(later.read().triangle_count(), 1);
    assert_change_refused(|model| model.json["extensionsRequired"] = json!(["\x1b[2J\n"]), "\\u{1b}[2J\\n");
    assert_refused(Gltf, r#"{"asset": {"version": "1.0"}, "nodes": {}}"#, "version \"1.0\"");
    assert_refused(Gltf, "{\n\"asset\": ]", "line 2");
}

#[test]
fn claims_beyond_the_data_are_refused() {
    assert_change_refused(|model| model.json["accessors"][0]["count"] = u64::MAX.into(), "accessor 0");
    assert_change_refused(|model| model.json["bufferViews"][0]["byteOffset"] = u64::MAX.into(), "buffer view 0");
    assert_change_refused(|model| model.json["buffers"][0]["byteLength"] = 37.into(), "claims 37 bytes, but holds 36");
    let zeros = json!({"type": "VEC3", "componentType": 5126, "count": 90_000_000});
    assert_change_refused(|model| model.json["accessors"][0] = zeros, "has no buffer view");
    let stray =
        |model: &mut Sample| model.primitive()["indices"] = model.accessor("SCALAR", 5121, 3, &[0, 1, 3]).into();
    assert_change_refused(stray, "no vertex 3 among 3");
    assert_refused(Gltf, &Sample::new().glb()[..100], "the file holds 100");
}

#[test]
fn nodes_must_form_trees_of_bounded_depth() {
    assert_change_refused(|model| model.json["nodes"] = json!([{"children": [1]}, {"children": [0]}]), "cycle");
    assert_change_refused(|model| model.json["nodes"] = json!([{"children": [1, 1]}, {}]), "trees");
    let chain = |depth: u64| -> Value {
        (1..depth).map(|child| json!({"children": [child]})).chain([json!({"mesh": 0})]).collect()
    };
    assert_change_refused(|model| model.json["nodes"] = chain(limits::NODE_DEPTH + 1), "levels of nodes");
    let mut deepest = Sample::new();
    deepest.json["nodes"] = chain(limits::NODE_DEPTH);
    assert_eq!(read(Gltf, deepest.glb()).triangle_count(), 1);
}

#[test]
fn a_small_file_cannot_multiply_itself_past_the_limits() {
    let multiply = |model: &mut Sample| {
        model.json["accessors"][0] = json!({"type": "VEC3", "componentType": 5126, "count": 999_999});
        model.json["meshes"][0]["primitives"] = vec![model.primitive().clone(); 1000].into();
    };
    assert_change_refused(multiply, "the limit is");
}

#[test]
fn only_regular_files_are_followed() {
    let folder = Folder::new();
    folder.write("inner/file", "");
    for (uri, words) in
        [("https://example.invalid/a.bin", "URL"), ("inner", "not a regular file"), ("gone", "no such file")]
    {
        let mut model = Sample::new();
        model.json["buffers"][0]["uri"] = uri.into();
        let message = folder.open("model.gltf", model.json.to_string()).unwrap_err().to_string();
        assert!([uri, words, "model.gltf"].iter().all(|part| message.contains(part)), "{message}");
    }
}
