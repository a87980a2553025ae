//! Flags for lights, lines, shapes and surfaces.

use crate::support::{BLACK, Folder, METHODS, VIEW, WHITE, grey};

#[test]
fn lines_are_as_wide_as_asked() {
    let folder = Folder::new();
    folder.write("line.obj", "v 4 -30 0 1 1 1\nv 4 30 0 1 1 1\nl 1 2\n");
    folder.view("line.obj").assert_pixels(|x, _| if (19..21).contains(&x) { grey(188) } else { BLACK });
    folder.view("line.obj --line-width 4").assert_pixels(|x, _| if (18..22).contains(&x) { WHITE } else { BLACK });
}

#[test]
fn a_wireframe_marks_the_edges_and_leaves_the_faces() {
    let rendered = Folder::new().view("wall.obj --wireframe");
    for (x, y) in (2..30).flat_map(|x| (2..14).map(move |y| (x, y))) {
        let from_diagonal = (x + 2 * y + 1u32).abs_diff(32);
        assert!((1..4).contains(&from_diagonal) || (rendered.at(x, y) == WHITE) == (from_diagonal > 0), "{x},{y}");
    }
}

#[test]
fn point_lights_colour_a_grey_model() {
    let folder = Folder::new();
    let tinted = |flags: &str| {
        let picture = folder.render(&format!("solid.obj --size 32x20 --background 0,0,0 {flags}")).picture;
        picture.pixels().filter(|pixel| pixel[0].abs_diff(pixel[2]) > 8).count()
    };
    assert!(tinted("") == 0 && tinted("--lights 8") > 30);
}

#[test]
fn a_wider_merge_angle_or_fewer_surfaces_light_less() {
    let folder = Folder::new();
    let lit = |flags: &str| {
        folder.render(&format!("demo:rigging --size 48x30 --aa surfaces:16 {flags}")).count("shaded_fragments")
    };
    let counts = [
        "--merge-angle 1 --surfaces-per-pixel 4",
        "--merge-angle 1 --surfaces-per-pixel 2",
        "--merge-angle 180 --surfaces-per-pixel 2",
    ]
    .map(lit);
    assert!(counts.is_sorted_by(|more, less| more > less), "{counts:?}");
}

#[test]
fn a_shapes_mask_is_nearer_to_its_samples_than_one_test_a_pixel_is() {
    let folder = Folder::new();
    let [exact, mask, pixel] = ["sample", "mask", "pixel"]
        .map(|how| folder.render(&format!("demo:curves --size 160x100 --shape-coverage {how}")).picture);
    let error =
        |picture: &[u8]| picture.iter().zip(exact.iter()).map(|(a, b)| u64::from(a.abs_diff(*b)).pow(2)).sum::<u64>();
    assert!(error(&mask) * 2 < error(&pixel), "{} against {}", error(&mask), error(&pixel));
}

#[test]
fn emitted_light_is_added_to_the_surface_unless_a_shade_is_asked_for() {
    let folder = Folder::new();
    folder.write("lamp.bin", bytemuck::cast_slice(&[-999.0f32, 0.0, 0.0, 4.5, -99.0, 0.0, 4.5, 99.0, 0.0]));
    let lamp = serde_json::json!({
        "asset": {"version": "2.0"}, "nodes": [{"mesh": 0}], "buffers": [{"uri": "lamp.bin", "byteLength": 36}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "accessors": [{"bufferView": 0, "type": "VEC3", "componentType": 5126, "count": 3}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0}]}],
        "materials": [{"pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0, 1]}, "emissiveFactor": [0, 0, 1]}],
    });
    folder.write("lamp.gltf", lamp.to_string());
    for method in METHODS {
        let [red, _, blue, _] = folder.render(&format!("lamp.gltf {VIEW} --aa {method}")).at(5, 8);
        assert!(red > 150 && blue > 225, "{method}: {red}, {blue}");
    }
    let rendered = folder.render(&format!("lamp.gltf {VIEW}"));
    // Half of the 0.88 that tone mapping makes of 1.
    let [edge, beyond] = [20, 21].map(|x| rendered.at(x, 8)[2]);
    assert!(edge.abs_diff(177) < 8 && beyond == 0, "{edge}, {beyond}");
    assert_eq!(folder.view("lamp.gltf").at(5, 8), [255, 0, 0, 255]);
}

#[test]
fn a_wire_on_a_floor_is_whole_from_the_near_plane_to_the_far() {
    let folder = Folder::new();
    folder
        .write("floor.obj", "v 0 0 9e4 1 1 1\nv 0 0 -9e4 1 1 1\nv 9e4 0 0 1 1 1\nv -9e4 0 0 1 1 1\nf 1 3 2\nf 1 2 4\n");
    let view = "--size 32x32 --eye 0,1,0 --target 0,1,-1 --fov 90 --near 1 --far 8 --shade unlit --background 128,0,0";
    for method in METHODS {
        let rendered = folder.render(&format!("floor.obj {view} --wireframe --line-width 2 --aa {method}"));
        // The floor is 16 / distance rows below the middle. Its bias takes its furthest rows behind the far plane.
        for y in 18..32 {
            let [floor, left, right] = [12, 15, 16].map(|x| rendered.at(x, y)[0]);
            assert!((floor == 255 || y < 21) && left.max(right) < 40, "{method}, row {y}: {floor}, {left}, {right}");
        }
    }
}

#[test]
fn each_material_gets_mip_levels_for_what_it_makes_of_alpha() {
    let folder = Folder::new();
    let stripes =
        image::RgbaImage::from_fn(256, 256, |x, _| image::Rgba([[255, 0, 0, 255], [0, 0, 255, 0]][x as usize % 2]));
    stripes.save(folder.path("stripes.png")).unwrap();
    let corners = [[-16.0f32, -8.0, 0.0, 0.0, 0.0], [48.0, -8.0, 0.0, 2.0, 0.0], [-16.0, 24.0, 0.0, 0.0, 2.0]];
    folder.write("wall.bin", bytemuck::cast_slice(&corners));
    let material = |mode| serde_json::json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}, "alphaMode": mode, "alphaCutoff": 0.75});
    let mean = |used: usize| {
        let wall = serde_json::json!({
            "asset": {"version": "2.0"}, "nodes": [{"mesh": 0}], "buffers": [{"uri": "wall.bin", "byteLength": 60}],
            "bufferViews": [{"buffer": 0, "byteLength": 60, "byteStride": 20}],
            "accessors": [
                {"bufferView": 0, "type": "VEC3", "componentType": 5126, "count": 3},
                {"bufferView": 0, "byteOffset": 12, "type": "VEC2", "componentType": 5126, "count": 3},
            ],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "material": used}]}],
            "images": [{"uri": "stripes.png"}], "textures": [{"source": 0}],
            "materials": [material("OPAQUE"), material("BLEND"), material("MASK")],
        });
        folder.write("wall.gltf", wall.to_string());
        let picture = folder.render(&format!("wall.gltf {VIEW} --shade unlit --aa none")).picture;
        [0, 2].map(|c| picture.pixels().map(|pixel| u32::from(pixel[c])).sum::<u32>() / (32 * 16))
    };
    assert_eq!([mean(0), mean(1)], [[188, 188], [188, 0]]);
    // A quarter of the filtered stripes passes, though their mean does not.
    assert!(matches!(mean(2), [35..110, 0]), "{:?}", mean(2));
}
