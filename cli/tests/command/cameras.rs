//! Parallel views, and a file's own cameras.

use serde_json::{Value, json};

use crate::support::{BLACK, Folder, METHODS, drawn_box};

/// Squares from -1 to 1 facing +z, each with a translation and a colour, before a camera at `eye_z`.
fn write_squares(folder: &Folder, squares: &[([f64; 3], [f64; 4])], camera: Value, eye_z: f64) {
    let corners: [f32; 12] = [-1.0, -1.0, 0.0, 1.0, -1.0, 0.0, -1.0, 1.0, 0.0, 1.0, 1.0, 0.0];
    folder.write("square.bin", bytemuck::bytes_of(&corners));
    let mut nodes = vec![json!({"camera": 0, "translation": [0, 0, eye_z]})];
    nodes.extend(squares.iter().enumerate().map(|(mesh, (at, _))| json!({"mesh": mesh, "translation": at})));
    let mesh = |material| json!({"primitives": [{"attributes": {"POSITION": 0}, "mode": 5, "material": material}]});
    let material = |(_, color): &(_, [f64; 4])| {
        let mode = if color[3] < 1.0 { "BLEND" } else { "OPAQUE" };
        json!({"pbrMetallicRoughness": {"baseColorFactor": color}, "alphaMode": mode})
    };
    let model = json!({
        "asset": {"version": "2.0"}, "nodes": nodes, "cameras": [camera],
        "meshes": Vec::from_iter((0..squares.len()).map(mesh)), "materials": Vec::from_iter(squares.iter().map(material)),
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": 48}], "buffers": [{"uri": "square.bin", "byteLength": 48}],
    });
    folder.write("squares.gltf", model.to_string());
}

fn parallel(half_side: f64, near: f64, far: f64) -> Value {
    json!({"orthographic": {"xmag": half_side, "ymag": half_side, "znear": near, "zfar": far}})
}

const SQUARES: &str = "squares.gltf --camera 0 --size 16x16 --background 0,0,0";
const RED: [f64; 4] = [1.0, 0.0, 0.0, 1.0];
const GREEN: [f64; 4] = [0.0, 1.0, 0.0, 1.0];

#[test]
fn a_parallel_view_blends_by_depth_and_not_by_distance_from_the_eye() {
    let folder = Folder::new();
    // The green one is nearer, but its centre is farther from the eye.
    let panes = [([0.9, 0.9, 0.1], [0.0, 1.0, 0.0, 0.5]), ([0.0; 3], [1.0, 0.0, 0.0, 0.5])];
    write_squares(&folder, &panes, parallel(1.0, 0.1, 9.0), 1.0);
    for method in METHODS {
        // A quarter of red and a half of green.
        assert_eq!(
            folder.render(&format!("{SQUARES} --shade unlit --aa {method}")).at(13, 5),
            [137, 188, 0, 255],
            "{method}"
        );
    }
}

#[test]
fn a_parallel_view_tells_near_surfaces_apart_however_distant_its_planes_and_its_eye() {
    let folder = Folder::new();
    for (far, eye_z) in [(1e9, 5.0), (2e9, 1e9)] {
        write_squares(&folder, &[([0.0; 3], RED), ([0.0, 0.0, 1e-4], GREEN)], parallel(2.0, 0.0, far), eye_z);
        for method in METHODS {
            let centre = folder.render(&format!("{SQUARES} --shade unlit --aa {method}")).at(7, 6);
            assert_eq!(centre, [0, 255, 0, 255], "{method} from {eye_z}");
        }
    }
}

#[test]
fn a_parallel_view_still_clips_at_its_planes() {
    let folder = Folder::new();
    let squares = [([-1.0, 0.0, 0.0], RED), ([1.0, 0.0, 1.0], GREEN)];
    for (near, far, seen) in [(0.0, 9.0, [true, true]), (4.5, 1e9, [true, false]), (0.0, 4.5, [false, true])] {
        write_squares(&folder, &squares, parallel(2.0, near, far), 5.0);
        let rendered = folder.render(SQUARES);
        assert_eq!([3, 12].map(|x| rendered.at(x, 8) != BLACK), seen, "from {near} to {far}");
    }
}

#[test]
fn a_parallel_view_has_the_same_highlight_all_over_a_plane() {
    let folder = Folder::new();
    // A black plane whose normal is half way between the light and the view, which shows the whole highlight of 0.25.
    let normal = glam::DVec3::new(1.0, 2.0, 1.0).normalize() + glam::DVec3::Z;
    let corner = |[x, y]: [f64; 2]| format!("v {x} {y} {} 0 0 0\n", -(x * normal.x + y * normal.y) / normal.z);
    folder.write("plane.obj", [[-30.0, -20.0], [30.0, -20.0], [0.0, 40.0]].map(corner).concat() + "f 1 2 3\n");
    let view = "--eye 0,0,9 --target 0,0,0 --fov 90 --ortho --size 16x16 --shade phong";
    for method in METHODS {
        folder.render(&format!("plane.obj {view} --aa {method}")).assert_pixels(|_, _| [137, 137, 137, 255]);
    }
}

#[test]
fn a_files_camera_is_not_cropped_by_a_narrower_picture() {
    let folder = Folder::new();
    let wide = json!({"perspective": {"yfov": 2.0 * 0.5f64.atan(), "aspectRatio": 2, "znear": 0.1}});
    let parallel = json!({"orthographic": {"xmag": 2, "ymag": 1, "znear": 0.1, "zfar": 9}});
    for camera in [wide, parallel] {
        // It sees from -2 to 2 across and from -1 to 1 up.
        write_squares(&folder, &[([0.0; 3], RED)], camera, 2.0);
        assert_eq!(drawn_box(&folder.render(SQUARES).picture), [4, 4, 11, 11]);
        assert_eq!(drawn_box(&folder.render(&SQUARES.replace("16x16", "64x16")).picture), [24, 0, 39, 15]);
    }
}
