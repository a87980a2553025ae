//! One command, several pictures: of several models, or of several times.

use serde_json::{Value, json};

use crate::support::{Folder, VIEW, drawn_box};

fn names_in(folder: &Folder, inner: &str) -> Vec<String> {
    let entries = std::fs::read_dir(folder.path(inner)).unwrap();
    let mut names = Vec::from_iter(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()));
    names.sort();
    names
}

#[test]
fn several_inputs_fill_a_folder_and_a_bad_one_does_not_stop_the_rest() {
    let folder = Folder::new();
    folder.write("bad.obj", "f 1 2 3");
    let output =
        folder.attempt("render half.obj bad.obj gone.stl solid.obj demo:rigging --size 24x16 --json -o new/thumbs");
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(
        output.status.code() == Some(1) && ["bad.obj: ", "gone.stl: ", "2 of 5"].iter().all(|it| said.contains(it)),
        "{said}"
    );
    assert_eq!(names_in(&folder, "new/thumbs"), ["half.png", "rigging.png", "solid.png"]);
    assert_eq!(folder.picture("new/thumbs/solid.png"), folder.render("solid.obj --size 24x16").picture);
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!([&report["drawn"][1]["triangles"], &report["failed"][0]["input"]], [&json!(6), &json!("bad.obj")]);
}

#[test]
fn no_picture_of_a_folder_replaces_another_or_a_texture() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("other")).unwrap();
    std::fs::copy(folder.path("solid.obj"), folder.path("other/half.obj")).unwrap();
    folder.run("render half.obj other/half.obj wall.obj --size 8x8 -o thumbs");
    assert_eq!(names_in(&folder, "thumbs"), ["half.obj.2.png", "half.obj.png", "wall.png"]);
    folder.write("wall.png", "a texture");
    folder.run("render wall.obj --size 8x8 -o .");
    assert!(std::fs::read(folder.path("wall.png")).unwrap() == b"a texture" && folder.path("wall.obj.png").exists());
}

/// A square of side 2 that goes 8 along x in a second, and a camera that goes with it.
pub fn write_slide(folder: &Folder) {
    let square = [-1.0, -1.0, 0.0, 1.0, -1.0, 0.0, -1.0, 1.0, 0.0, 1.0, 1.0, 0.0];
    let numbers: Vec<f32> = [&square[..], &[0.0, 1.0], &[0.0, 0.0, 0.0, 8.0, 0.0, 0.0]].concat();
    folder.write("slide.bin", bytemuck::cast_slice(&numbers));
    let accessor = |offset, count, shape| json!({"bufferView": 0, "byteOffset": offset, "componentType": 5126, "count": count, "type": shape});
    let model = json!({
        "asset": {"version": "2.0"}, "nodes": [{"mesh": 0, "children": [1]}, {"camera": 0, "translation": [0, 0, 5]}],
        "cameras": [{"orthographic": {"xmag": 4, "ymag": 4, "znear": 1, "zfar": 9}}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": 5}]}],
        "animations": [{
            "name": "slide", "samplers": [{"input": 1, "output": 2}],
            "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}],
        }],
        "accessors": [accessor(0, 4, "VEC3"), accessor(48, 2, "SCALAR"), accessor(56, 2, "VEC3")],
        "bufferViews": [{"buffer": 0, "byteLength": 80}], "buffers": [{"uri": "slide.bin", "byteLength": 80}],
    });
    folder.write("slide.gltf", model.to_string());
}

#[test]
fn an_animation_poses_the_model_and_a_range_of_times_writes_numbered_pictures() {
    let folder = Folder::new();
    write_slide(&folder);
    for flags in ["--animation slide --time 0.5", "--animation 0 --time 0.5", "--time 0.5"] {
        assert_eq!(drawn_box(&folder.view(&format!("slide.gltf {flags}")).picture), [19, 7, 20, 8]);
    }
    let boxes = |flags: &str| {
        folder.run(&format!("render slide.gltf --time 0:1:0.25 -o at.png {flags}"));
        assert_eq!(folder.names().iter().filter(|name| name.starts_with("at")).count(), 5);
        [0, 1, 2, 3, 4].map(|number| drawn_box(&folder.picture(&format!("at-000{number}.png"))))
    };
    assert_eq!(boxes(VIEW).map(|[left, ..]| left), [15, 17, 19, 21, 23]);
    assert_eq!(boxes("--camera 0 --size 8x8 --background 0,0,0"), [[3, 3, 4, 4]; 5]);
    // The default camera stands still, and takes the whole way in.
    let framed = boxes("--size 100x100 --background 0,0,0");
    assert!(framed.is_sorted_by(|a, b| a[0] + 5 < b[0]) && framed[0][0] == 4 && framed[4][2] == 95, "{framed:?}");
}
