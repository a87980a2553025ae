use glam::DVec3;
use selvedge_scene::FileFormat::Obj;
use selvedge_scene::internal::load;
use selvedge_scene::internal::model::{Alpha, Kind, Wrap};

use crate::support::*;

pub const MIXED: &str = "# caf\u{e9} C:\\models\\\nv 0 0 0\nv 2 0 0\nv 2 2 0 # corner\nv 0 2 \\\n0\nvt 0 0.25\nvn 0 0 1\n\
    f 1/1/1 2/1/1 3/1/1\nl 1 2 3\nf -4 -2 -1\np 4\n";
const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0.5 0.25\nf 1/1 2/1 3/1\n";

#[test]
fn faces_lines_and_points_mix_however_the_file_is_saved() {
    for saved in resavings(MIXED) {
        let scene = read(Obj, saved);
        assert_eq!(areas(&scene), [2.0 * DVec3::Z; 2]);
        assert_eq!(corners(&scene, Kind::Lines), [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 2.0, 0.0]]);
        assert_eq!(corners(&scene, Kind::Points), [[0.0, 2.0, 0.0]]);
        assert_eq!(scene.meshes[0].uvs.as_ref().unwrap()[0], [0.0, 0.75]);
        assert!(scene.warnings.is_empty());
    }
}

#[test]
fn vertex_colours_are_srgb_on_either_scale() {
    for color in ["1 0.7373 0", "255 188 0"] {
        assert_near(read(Obj, format!("v 0 0 0 {color}")).meshes[0].colors.as_ref().unwrap()[0], [1.0, HALF, 0.0, 1.0]);
    }
}

#[test]
fn faults_name_their_line() {
    for (statement, words) in [
        ("f 1 2 4", "line 6: there is no vertex 4 among 3"),
        ("f 0 1 2", "numbered from 1"),
        ("f -4 1 2", "reaches back"),
        ("f 1 2", "line 6: it needs 3 corners"),
        ("v 1,5 0 0", "line 6: \"1,5\" has a comma"),
        ("v 1 2", "line 6: a vertex needs three numbers"),
        ("v1 2 3", "line 6: \"v1\" is not an OBJ statement"),
    ] {
        assert_refused(Obj, format!("{TRIANGLE}{statement}"), words);
    }
}

#[test]
fn textures_are_found_by_paths_from_other_systems() {
    let folder = Folder::new();
    folder.write_row("maps/Old Oak.png", &[9, 8, 7, 255]);
    for path in ["maps/Old Oak.png", "MAPS\\old oak.PNG", "C:\\Users\\me\\maps\\Old Oak.png", "\"maps/Old Oak.png\""] {
        let library = format!("newmtl Ch\u{ea}ne #2\nKd 0 0 0\nmap_Kd -s 2 2 1 -o 0.5 0 -clamp on {path}\n");
        folder.write("my library.mtl", library.chars().map(|latin| latin as u8).collect::<Vec<u8>>());
        let scene = folder.open("A.OBJ", format!("mtllib My Library.MTL\nusemtl Ch\u{ea}ne #2\n{TRIANGLE}")).unwrap();
        assert!(scene.warnings.is_empty(), "{:?}", scene.warnings);
        assert_eq!(scene.images[0].rgba, [9, 8, 7, 255]);
        assert_eq!((scene.materials[0].color, scene.materials[0].texture.unwrap().wrap_u), ([1.0; 4], Wrap::Clamp));
        assert_eq!(scene.meshes[0].uvs.as_ref().unwrap()[0], [1.5, 0.5]);
    }
}

#[test]
fn an_alpha_map_cuts_out_the_colour_map() {
    let folder = Folder::new();
    folder.write_row("leaf.png", &[0, 200, 0, 255]);
    folder.write_row("cut.png", &[0, 0, 0, 255, 255, 255, 255, 255]);
    folder.write("a.mtl", "newmtl leaf\nmap_Kd leaf.png\nmap_d cut.png");
    let scene = folder.open("a.obj", format!("mtllib a.mtl\nusemtl leaf\n{TRIANGLE}")).unwrap();
    assert_eq!((scene.images.len(), scene.materials[0].alpha), (1, Alpha::Mask(0.5)));
    assert_eq!(scene.images[0].rgba, [0, 200, 0, 0, 0, 200, 0, 255]);
}

#[test]
fn a_texture_past_the_limit_is_refused() {
    let folder = Folder::new();
    folder.write_row("wide.png", &[255; 4 * 16_385]);
    folder.write("a.mtl", "newmtl a\nmap_Kd wide.png");
    let message = folder.open("a.obj", format!("mtllib a.mtl\nusemtl a\n{TRIANGLE}")).unwrap_err().to_string();
    assert!(message.contains("wide.png") && message.contains("the limit is 16384"), "{message}");
}

#[test]
fn missing_materials_and_textures_are_printable_warnings() {
    let obj = format!("usemtl glass\n{TRIANGLE}usemtl \x1b[31m\nf 3 2 1");
    let scene =
        load::from_obj_and_mtl(obj.as_bytes(), b"newmtl glass\nKd 0.5 0.25 1\nTr 0.75\nmap_Kd gone.png").unwrap();
    assert_eq!((scene.materials[0].color, scene.materials[0].alpha), ([0.5, 0.25, 1.0, 0.25], Alpha::Blend));
    assert!(scene.warnings[0].contains("gone.png") && scene.warnings[1].contains("\\u{1b}[31m"));
    assert_eq!(scene.triangle_count(), 2);
}

#[test]
fn tr_1_alone_is_opaque() {
    let obj = format!("usemtl a\n{TRIANGLE}");
    for (statements, opacity) in [("Tr 1.000", 1.0), ("Tr 1\nd 0.5", 0.5), ("Tr 0", 1.0), ("Tr 1\nd 0", 0.0)] {
        let model = load::from_obj_and_mtl(obj.as_bytes(), format!("newmtl a\n{statements}").as_bytes()).unwrap();
        assert_eq!(model.materials[0].color[3], opacity, "{statements}");
    }
}
