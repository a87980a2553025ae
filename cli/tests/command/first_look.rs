//! The picture that a model gets when little is said: its framing, its lights and its warnings.

use std::collections::HashMap;

use glam::{DVec2, DVec3};
use serde_json::{Value, json};

use crate::support::{BLACK, Folder, VIEW, drawn_box};

const PLAIN: &str = "--size 100x100 --background 0,0,0";

fn stl(faces: impl IntoIterator<Item = Vec<DVec3>>) -> String {
    let facet = |face: Vec<DVec3>| {
        let vertices: String = face.iter().map(|at| format!("vertex {} {} {}\n", at.x, at.y, at.z)).collect();
        format!("facet normal 0 0 0\nouter loop\n{vertices}endloop\nendfacet\n")
    };
    format!("solid\n{}endsolid\n", faces.into_iter().map(facet).collect::<String>())
}

/// Four times as tall as it is wide, with its tip along z.
fn cone() -> String {
    let rim = |side: u32| DVec2::from_angle(f64::from(side % 12 * 30).to_radians()).extend(0.0);
    stl((0..12).map(|side| vec![rim(side), rim(side + 1), 8.0 * DVec3::Z]))
}

/// A grid of points in the plane z = 0, one unit apart.
fn cloud(side: u32) -> String {
    (0..side * side).map(|at| format!("v {} {} 0\n", at % side, at / side)).collect()
}

#[test]
fn an_stl_stands_on_z_unless_a_flag_says_otherwise() {
    let folder = Folder::new();
    folder.write("cone.stl", cone());
    let is_upright = |flags: &str| {
        let picture = folder.render(&format!("cone.stl {PLAIN} {flags}")).picture;
        let [left, top, right, bottom] = drawn_box(&picture);
        let width_at = |y: u32| (0..100).filter(|&x| picture.get_pixel(x, y).0 != BLACK).count();
        bottom - top > 3 * (right - left) && width_at(bottom - 8) > 3 * width_at(top + 8)
    };
    for flags in ["", "--ortho", "--fov 20", "--up z", "--eye 15,0,4 --up z"] {
        assert!(is_upright(flags), "{flags}");
    }
    for flags in ["--up y", "--up x", "--eye 15,0,4"] {
        assert!(!is_upright(flags), "{flags}");
    }
    // From +z, x is up or to the right.
    folder.write("arrow.obj", "v 0 -1 0\nv 8 0 0\nv 0 1 0\nf 1 2 3\n");
    let [left, top, right, bottom] = drawn_box(&folder.render(&format!("arrow.obj {PLAIN} --up x")).picture);
    assert!(bottom - top > 3 * (right - left));
}

#[test]
fn the_three_faces_of_a_box_get_three_clear_shades_whichever_way_is_up() {
    let folder = Folder::new();
    let square = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
    let face = |(axis, side): (usize, f64)| {
        square
            .map(|[u, v]| DVec3::from_array(std::array::from_fn(|k| [side, u * side, v][(k + 3 - axis) % 3])))
            .to_vec()
    };
    folder.write("box.stl", stl((0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]).map(face)));
    for flags in ["", "--up x", "--up y", "--ortho"] {
        let mut counts = HashMap::<u8, u32>::new();
        let picture = folder.render(&format!("box.stl {PLAIN} --aa none {flags}")).picture;
        picture.pixels().filter(|pixel| pixel.0 != BLACK).for_each(|pixel| *counts.entry(pixel[0]).or_default() += 1);
        counts.retain(|_, pixels| *pixels > 200);
        let mut shades = Vec::from_iter(counts.into_keys());
        shades.sort();
        assert!(shades.len() == 3 && shades.is_sorted_by(|dark, light| light - dark > 25), "{flags}: {shades:?}");
    }
}

#[test]
fn framing_fits_the_vertices_and_not_their_box() {
    let folder = Folder::new();
    // It touches three corners of its box, and has a vertex that no face uses.
    folder.write("spike.obj", "v 9 0 0\nv 0 9 0\nv 0 0 9\nv 900 0 0\nf 1 2 3\n");
    for flags in ["", "--ortho", "--fov 100"] {
        let [left, top, right, bottom] = drawn_box(&folder.render(&format!("spike.obj {PLAIN} {flags}")).picture);
        assert!((88..=92).contains(&(right - left).max(bottom - top)), "{flags}: {left} {top} {right} {bottom}");
        assert!(left.min(top) >= 3 && right.max(bottom) <= 96, "{flags}");
    }
}

#[test]
fn a_turning_model_stays_in_the_picture() {
    let folder = Folder::new();
    folder.write("long.obj", "v 0 0 0\nv 4 0 9\nv 0 1 0\nv 1 0 0\nf 1 2 3\nf 1 4 2\nf 3 2 4\nf 1 3 4\n");
    folder.run(&format!("render long.obj {PLAIN} --turntable 7 -o turn.png"));
    let boxes = Vec::from_iter((0..7).map(|number| drawn_box(&folder.picture(&format!("turn-000{number}.png")))));
    assert!(boxes.as_flattened().iter().all(|side| (3..=96).contains(side)), "{boxes:?}");
    assert!(boxes.iter().any(|[left, _, right, _]| right - left > 70), "{boxes:?}");
}

#[test]
fn a_few_outliers_do_not_shrink_a_cloud_and_are_still_drawn() {
    let folder = Folder::new();
    folder.write("plain.obj", cloud(20));
    folder.write("strays.obj", cloud(20) + "v 5e6 0 0\nv 0 -900 0\nv 1e3 1e3 -1e3\n");
    let [plain, strays] = ["plain", "strays"].map(|name| folder.render(&format!("{name}.obj {PLAIN}")).picture);
    assert!(drawn_box(&plain).iter().zip(drawn_box(&strays)).all(|(a, b)| a.abs_diff(b) <= 1));
    let at_stray = folder.render(&format!("strays.obj {PLAIN} --eye 0,-900,9 --target 0,-900,0"));
    assert_ne!(at_stray.at(50, 50), BLACK);
}

#[test]
fn points_close_their_gaps_unless_a_width_is_given() {
    let folder = Folder::new();
    folder.write("cloud.obj", cloud(50));
    // The points are 6 pixels apart.
    let view = "cloud.obj --size 300x300 --background 0,0,0 --eye 24.5,24.5,25 --target 24.5,24.5,0 --fov 90";
    let drawn =
        |flags: &str| folder.render(&format!("{view} {flags}")).picture.pixels().filter(|it| it.0 != BLACK).count();
    assert_eq!([drawn(""), drawn("--ortho"), drawn("--line-width 1")], [300 * 300, 300 * 300, 50 * 50 * 4]);
}

#[test]
fn a_cloud_without_colours_or_normals_is_shaded_unless_a_shade_is_asked_for() {
    let folder = Folder::new();
    folder.write("cloud.obj", cloud(50));
    let view = "cloud.obj --size 60x60 --eye 24.5,24.5,25 --target 24.5,24.5,0 --fov 90";
    let shaded = folder.render(view);
    assert!(shaded.at(5, 5)[0] > shaded.at(55, 55)[0] + 100);
    folder.render(&format!("{view} --shade phong")).assert_pixels(|_, _| [255; 4]);
}

/// A roof whose two slopes share the vertices of its ridge, with no normals.
fn write_roof(folder: &Folder, node: Value, material: Value) {
    let corners: [f32; 12] = [-9.0, 0.0, -2.0, 0.0, -7.0, 0.0, 0.0, 7.0, 0.0, 9.0, 0.0, -2.0];
    folder.write("roof.bin", bytemuck::bytes_of(&corners));
    let model = json!({
        "asset": {"version": "2.0"}, "nodes": [node], "materials": [material],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": 5, "material": 0}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": 48}], "buffers": [{"uri": "roof.bin", "byteLength": 48}],
    });
    folder.write("roof.gltf", model.to_string());
}

#[test]
fn a_gltf_mesh_without_normals_is_flat_also_when_mirrored() {
    let folder = Folder::new();
    for mirror in [1, -1] {
        write_roof(&folder, json!({"mesh": 0, "scale": [mirror, 1, 1]}), json!({}));
        let rendered = folder.render(&format!("roof.gltf {VIEW} --ortho --shade phong"));
        for (x, slope) in [(10, -2.0), (15, -2.0), (16, 2.0), (21, 2.0)] {
            let normal = DVec3::new(slope, 0.0, 9.0).normalize();
            let light = DVec3::new(1.0, 2.0, 1.0).normalize();
            let linear = 0.2 + 0.8 * normal.dot(light) + 0.25 * normal.dot((light + DVec3::Z).normalize()).powi(32);
            let expected = 255.0 * (1.055 * linear.powf(1.0 / 2.4) - 0.055);
            assert!(
                (f64::from(rendered.at(x, 8)[0]) - expected).abs() < 1.1,
                "{x}: {:?}, not {expected}",
                rendered.at(x, 8)
            );
        }
    }
}

#[test]
fn an_empty_picture_gets_a_warning_that_says_why() {
    let folder = Folder::new();
    let plain = json!({"mesh": 0});
    let clear = json!({"alphaMode": "BLEND", "pbrMetallicRoughness": {"baseColorFactor": [1, 1, 1, 0]}});
    let hidden = json!({"mesh": 0, "extensions": {"KHR_node_visibility": {"visible": false}}});
    for (node, material, flags, words) in [
        (&plain, json!({}), "--eye 0,0,-20", "faces away"),
        (&plain, clear, "", "transparent"),
        (&hidden, json!({}), "", "hidden"),
        (&plain, json!({}), "--eye 0,0,20 --target 0,0,40", "outside the camera's view"),
        (&plain, json!({}), "--eye 0,0,1e6", "too small"),
        (&plain, json!({}), "--far 1 --background none", "--far"),
    ] {
        write_roof(&folder, node.clone(), material);
        let warning = folder.warning(&format!("roof.gltf --size 16x16 {flags}"));
        assert!(warning.contains("nothing was drawn") && warning.contains(words), "{warning}");
    }
    folder.write("nan.obj", "v 0 0 0\nv 1 0 0\nv nan 1 0\nf 1 2 3\n");
    assert!(folder.warning("nan.obj --size 16x16").contains("NaN"));
    // A wall in the background's colour is drawn all the same.
    folder.render(&format!("wall.obj --shade unlit {}", VIEW.replace("background 0,0,0", "background 255,255,255")));
}
