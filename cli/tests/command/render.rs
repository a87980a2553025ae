use glam::DVec3;
use serde_json::json;

use crate::support::{BLACK, Folder, METHODS, VIEW, WHITE, grey, half};

#[test]
fn every_method_draws_an_edge_where_the_camera_puts_it() {
    let folder = Folder::new();
    for method in METHODS {
        let rendered = folder.view(&format!("half.obj --aa {method}"));
        rendered.assert_pixels(|x, _| half(x, if *method == "none" { BLACK } else { grey(188) }));
        assert_eq!(rendered.report["aa"], *method);
    }
}

#[test]
fn every_flag_takes_its_value_after_an_equals_sign_too() {
    let folder = Folder::new();
    let flags = "--aa msaa:4 --size 20x12 --background 1,2,3 --cull back --eye -7,6,-9 --target -1,1,0 --fov 50 --near 1 \
                 --far 30 --shade phong --threads 2 --simd scalar --workspace 900000 --frames 1";
    let joined = Vec::from_iter(flags.split(' ').collect::<Vec<_>>().chunks(2).map(|pair| pair.join("="))).join(" ");
    assert_eq!(
        folder.render(&format!("solid.obj {flags}")).picture,
        folder.render(&format!("solid.obj {joined}")).picture
    );
}

#[test]
fn json_is_one_object_with_the_frames_figures() {
    let report = Folder::new().view("half.obj --frames 3 --threads 3 --simd scalar").report;
    let known = json!({
        "aa": "adaptive:16", "width": 32, "height": 16, "threads": 3, "simd": "scalar", "triangles": 2,
        "skipped_triangles": 0, "regions": 1, "streamed_tiles": 0, "refined_pixels": 16, "shaded_fragments": 21 * 16,
    });
    known.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(report[key], *value, "{key}"));
    for key in ["frame_ms", "workspace_bytes", "binned_triangles", "important_pixels"] {
        assert!(report[key].as_f64().is_some_and(|value| value > 0.0), "{key} in {report}");
    }
    for stage in ["geometry", "binning", "importance", "visibility", "shading", "resolve", "output"] {
        assert!(report["stage_ms"][stage].is_f64(), "{stage} in {report}");
    }
}

#[test]
fn without_json_a_short_summary_is_printed() {
    let summary = Folder::new().run(&format!("render half.obj --output out.png {VIEW}"));
    assert!(summary.starts_with("32x16 adaptive:16 in ") && summary.contains("2 triangles"), "{summary}");
    assert!(summary.lines().count() <= 5 && summary.contains("3.1% after culling"), "{summary}");
}

#[test]
fn the_background_is_srgb_or_transparent_with_straight_alpha() {
    let folder = Folder::new();
    let view = VIEW.replace(" --background 0,0,0", " --shade unlit");
    assert_eq!(folder.render(&format!("half.obj {view} --background 1,128,254")).at(30, 3), [1, 128, 254, 255]);
    let clear = folder.render(&format!("half.obj {view} --background none"));
    assert_eq!([19, 20, 21].map(|x| clear.at(x, 3)), [WHITE, [255, 255, 255, 128], [0; 4]]);
}

#[test]
fn phong_follows_its_formula_on_both_sides() {
    let folder = Folder::new();
    folder.write("grey.obj", "v -99 -60 0 0.5 0.5 0.5\nv 99 -60 0 0.5 0.5 0.5\nv 0 99 0 0.5 0.5 0.5\nf 3 2 1\n");
    let albedo = f64::from(folder.view("grey.obj --cull none").at(0, 0)[0]) / 255.0;
    let albedo = ((albedo + 0.055) / 1.055).powf(2.4);
    for (x, y, pixel) in folder.render(&format!("grey.obj {VIEW} --cull none --shade phong")).picture.enumerate_pixels()
    {
        let light = DVec3::new(1.0, 2.0, 1.0).normalize();
        let to_eye = DVec3::new(15.5 - f64::from(x), f64::from(y) - 7.5, 8.0).normalize();
        let linear = albedo * (0.2 + 0.8 * light.z) + 0.25 * (light + to_eye).normalize().z.powi(32);
        let expected = 255.0 * (1.055 * linear.powf(1.0 / 2.4) - 0.055);
        assert!((f64::from(pixel[0]) - expected).abs() < 1.1, "{x},{y} is {pixel:?}, not {expected}");
    }
}

#[test]
fn back_faces_are_culled_on_request() {
    let folder = Folder::new();
    let behind = VIEW.replace("0,0,8", "0,0,-8");
    folder.view("wall.obj --cull back").assert_pixels(|_, _| WHITE);
    folder.render(&format!("wall.obj --shade unlit {behind} --cull none")).assert_pixels(|_, _| WHITE);
    assert!(folder.warning(&format!("wall.obj --shade unlit {behind} --cull back")).contains("faces away"));
    assert!(folder.picture("out.png").pixels().all(|pixel| pixel.0 == BLACK));
}

#[test]
fn near_and_far_are_distances_from_the_eye() {
    let folder = Folder::new();
    for flags in ["--near 7.9 --far 8.1", "--far 1e30"] {
        folder.view(&format!("wall.obj {flags}")).assert_pixels(|_, _| WHITE);
    }
    for flags in ["--near 8.1", "--far 7.9"] {
        assert!(folder.warning(&format!("wall.obj {VIEW} {flags}")).contains("--near and --far"));
        assert!(folder.picture("out.png").pixels().all(|pixel| pixel.0 == BLACK));
    }
}

#[test]
fn a_model_of_any_size_and_place_is_framed_alike() {
    let folder = Folder::new();
    let framed = |scale: f64, shift: f64| {
        let corners = [[0.0, 2.0, 0.0], [-2.0, -1.0, 1.0], [2.0, -1.0, -1.0]];
        let lines =
            corners.map(|corner| corner.map(|value| value * scale + shift)).map(|[x, y, z]| format!("v {x} {y} {z}\n"));
        folder.write("model.obj", lines.concat() + "f 1 2 3\n");
        folder.render("model.obj --size 40x30 --background 0,0,0").picture
    };
    let plain = framed(1.0, 0.0);
    let drawn = Vec::from_iter(plain.enumerate_pixels().filter(|(.., pixel)| pixel.0 != BLACK));
    assert!(drawn.len() > 100 && drawn.iter().all(|(x, y, _)| (1..39).contains(x) && (1..29).contains(y)));
    for (scale, shift) in [(1e-20, 0.0), (1e20, 0.0), (0.01, 6.4e6)] {
        let furthest = framed(scale, shift).iter().zip(plain.iter()).map(|(a, b)| a.abs_diff(*b)).max();
        assert!(furthest < Some(30), "{furthest:?} off at a scale of {scale}, {shift} from the origin");
    }
}

#[test]
fn the_machine_flags_change_no_pixel_of_a_demo() {
    let folder = Folder::new();
    let render = |flags: &str| folder.render(&format!("demo:rigging --size 96x60 {flags}"));
    let plain = render("--threads 1");
    let cramped = render("--threads 3 --simd scalar --workspace 600K");
    assert!(plain.picture == cramped.picture && plain.count("refined_pixels") > 300);
    assert!(cramped.count("workspace_bytes") == 600 * 1024 && cramped.count("regions") > 1);
}

#[test]
fn jpeg_and_exr_hold_the_same_picture() {
    let folder = Folder::new();
    for name in ["out.JPG", "out.exr"] {
        folder.run(&format!("render half.obj --shade unlit {VIEW} -o {name}"));
    }
    let jpeg = folder.picture("out.JPG");
    assert!(jpeg.enumerate_pixels().all(|(x, _, pixel)| pixel[1].abs_diff(half(x, grey(188))[1]) < 8));
    let store = |row: &mut [f32; 32], at: exr::math::Vec2<usize>, (red, ..): (f32, f32, f32, f32)| row[at.x()] = red;
    let exr = exr::prelude::read_first_rgba_layer_from_file(folder.path("out.exr"), |_, _| [-1.0; 32], store).unwrap();
    assert_eq!(exr.layer_data.channel_data.pixels[19..22], [1.0, 0.5, 0.0]);
}

#[test]
fn a_turntable_writes_numbered_views_from_all_round() {
    let folder = Folder::new();
    let scene = "solid.obj --size 24x16 --target 0,1,0";
    folder.run(&format!("render {scene} --eye 0,5,9 --turntable 4 -o turn.png"));
    assert_eq!(folder.names().iter().filter(|name| name.starts_with("turn")).count(), 4);
    for (number, eye) in ["0,5,9", "9,5,0", "0,5,-9", "-9,5,0"].into_iter().enumerate() {
        let turned = folder.picture(&format!("turn-000{number}.png"));
        let expected = folder.render(&format!("{scene} --eye {eye}"));
        assert!(turned.iter().zip(expected.picture.iter()).all(|(a, b)| a.abs_diff(*b) <= 1), "from {eye}");
    }
}

#[test]
fn a_shadow_leaves_ambient_light_and_the_rest_as_it_was() {
    let folder = Folder::new();
    let scene = "solid.obj --size 48x48 --eye 0,12,0.01 --target 0,0,0 --shade phong";
    let lit = folder.render(scene);
    let shadowed = folder.render(&format!("{scene} --shadows 1"));
    let darkening = Vec::from_iter(
        lit.picture.pixels().zip(shadowed.picture.pixels()).map(|(a, b)| i32::from(a[1]) - i32::from(b[1])),
    );
    assert!(darkening.iter().all(|&step| step >= 0));
    assert!((30..300).contains(&darkening.iter().filter(|&&step| step > 0).count()));
    // The light comes from +x and +z, which are right and down.
    assert!(darkening[17 * 48 + 18] > 50 && darkening[32 * 48 + 32] == 0);
}

#[test]
fn a_files_own_scene_and_camera_can_be_chosen() {
    let folder = Folder::new();
    let corners: [f32; 9] = [0.0, 0.0, 0.0, 99.0, 0.0, 0.0, 0.0, 99.0, 0.0];
    folder.write("corners.bin", bytemuck::bytes_of(&corners));
    let model = json!({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0, 1]}, {"name": "moved", "nodes": [0, 2]}],
        "nodes": [{"camera": 0, "translation": [0, 0, 5]}, {"mesh": 0}, {"mesh": 0, "translation": [-2, 0, 0]}],
        "cameras": [{"name": "flat", "type": "orthographic", "orthographic": {"xmag": 4, "ymag": 4, "znear": 1, "zfar": 9}}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "buffers": [{"uri": "corners.bin", "byteLength": 36}],
    });
    folder.write("model.gltf", model.to_string());
    for (flags, left) in [("--camera 0", 4), ("--camera flat --scene moved", 2), ("--camera 0 --scene 1", 2)] {
        let rendered = folder.render(&format!("model.gltf --size 8x8 --shade unlit --background 0,0,0 {flags}"));
        rendered.assert_pixels(|x, y| if x >= left && y < 4 { WHITE } else { BLACK });
    }
}

#[test]
fn a_missing_material_is_a_warning_that_stays_out_of_the_json() {
    let folder = Folder::new();
    folder.write("model.obj", "mtllib gone.mtl\nusemtl red\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    let output = folder.attempt("render model.obj --size 8x8 --json -o out.png");
    assert!(output.status.success() && String::from_utf8_lossy(&output.stderr).contains("gone.mtl"));
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["triangles"], 1);
}

#[test]
fn help_and_version_succeed() {
    let folder = Folder::new();
    assert!(folder.run("--version").contains(env!("CARGO_PKG_VERSION")));
    assert!(folder.run("--help").contains("compare") && folder.run("render --help").contains("--aa"));
}
