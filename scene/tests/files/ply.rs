use glam::DVec3;
use selvedge_scene::FileFormat::Ply;
use selvedge_scene::internal::model::Kind;

use crate::support::*;

pub const SQUARE: &str = "ply\nformat ascii 1.0\ncomment caf\u{e9}\nelement vertex 4\nproperty float x\nproperty float y\n\
    property float z\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n\
    0 0 0\n2 0 0\n2 2 0\n0 2 0\n4 0 1 2 3\n";

/// Faces first, mixed types, and an element and a property that mean nothing. Its first byte of data is LF.
pub fn binary(order: &str, line_end: &str) -> Vec<u8> {
    let header = format!(
        "ply\nformat binary_{order}_endian 1.0\nelement note 1\nproperty uchar code\nelement face 1\n\
         property list ushort uint vertex_index\nelement vertex 3\nproperty double z\nproperty short y\n\
         property uchar quality\nproperty float32 x\nend_header\n"
    );
    let mut fields = vec![vec![b'\n'], 3u16.to_le_bytes().to_vec()];
    fields.extend([0u32, 1, 2].map(|index| index.to_le_bytes().to_vec()));
    for (x, y) in [(0f32, 0i16), (1.5, 0), (0.0, -300)] {
        fields.extend([0.25f64.to_le_bytes().to_vec(), y.to_le_bytes().to_vec(), vec![7], x.to_le_bytes().to_vec()]);
    }
    if order == "big" {
        fields.iter_mut().for_each(|field| field.reverse());
    }
    [header.replace('\n', line_end).into_bytes(), fields.concat()].concat()
}

#[test]
fn ascii_reads_however_it_is_saved() {
    for saved in resavings(SQUARE) {
        assert_eq!(areas(&read(Ply, saved)), [2.0 * DVec3::Z; 2]);
    }
}

#[test]
fn binary_reads_in_any_byte_order_type_and_line_ending() {
    for (order, line_end) in [("little", "\n"), ("big", "\n"), ("little", "\r\n"), ("big", "\r")] {
        let scene = read(Ply, binary(order, line_end));
        assert_eq!(corners(&scene, Kind::Triangles), [[0.0, 0.0, 0.25], [1.5, 0.0, 0.25], [0.0, -300.0, 0.25]]);
        assert!(scene.warnings.is_empty());
    }
}

#[test]
fn vertices_with_normals_are_kept_exactly_and_colours_are_srgb() {
    let properties = ["x", "y", "z", "nx", "ny", "nz"].map(|name| format!("property float {name}\n")).concat()
        + &["red", "green", "blue"].map(|name| format!("property uchar {name}\n")).concat();
    let mut file = format!("ply\nformat binary_little_endian 1.0\nelement vertex 4\n{properties}").into_bytes();
    file.extend(b"element face 1\nproperty list uchar uchar vertex_indices\nend_header\n");
    let positions = [[9.0, 9.0, 9.0], [0.1, 0.2, 0.3], [1.1, 0.2, 0.3], [0.1, 1.2, 0.3]];
    for position in positions {
        file.extend([floats(&position), floats(&[0.6, 0.0, 0.8]), vec![255, 188, 0]].concat());
    }
    file.extend([3, 3, 1, 2]);
    let mesh = &read(Ply, file).meshes[0];
    assert_eq!((&mesh.positions[..], &mesh.indices[..]), (&positions[..], &[3, 1, 2][..]));
    assert_eq!(mesh.normals, [[0.6, 0.0, 0.8]; 4]);
    assert_near(mesh.colors.as_ref().unwrap()[2], [1.0, HALF, 0.0, 1.0]);
}

#[test]
fn faces_may_carry_colours_and_texture_coordinates() {
    let properties =
        "property list uchar float texcoord\nproperty uchar red\nproperty uchar green\nproperty uchar blue\n";
    let file = SQUARE.replace("end_header", &format!("{properties}comment TextureFile a b.png\nend_header"));
    let folder = Folder::new();
    folder.write_row("a b.png", &[1, 2, 3, 255]);
    let scene = folder.open("a.ply", file.replace("1 2 3\n", "1 2 3 8 0 0 1 0 1 1 0 1 0 255 0\n")).unwrap();
    assert_eq!(scene.meshes[0].colors, Some(vec![[0.0, 1.0, 0.0, 1.0]; 4]));
    assert_eq!(scene.meshes[0].uvs, Some(vec![[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]]));
    assert_eq!(scene.images[0].rgba, [1, 2, 3, 255]);
}

#[test]
fn strips_edges_and_bare_vertices_are_drawn() {
    let with = |element: &str, record: &str| read(Ply, SQUARE.replace("face 1", element).replace("4 0 1 2 3", record));
    assert_eq!(areas(&with("tristrips 1", "5 0 1 3 2 -1")), [2.0 * DVec3::Z; 2]);
    assert_eq!(corners(&with("edge 1", "2 1 3"), Kind::Lines), [[2.0, 0.0, 0.0], [0.0, 2.0, 0.0]]);
    assert_eq!(corners(&with("face 0", ""), Kind::Points).len(), 4);
}

#[test]
fn a_body_that_disagrees_with_its_header_is_refused() {
    for (from, to, words) in [
        ("vertex 4", "vertex 4000000000", "more than the file holds"),
        ("2 2 0\n", "2 2\n", "line 13, vertex 2: fewer values"),
        ("1 2 3\n", "1 2 4\n", "line 15, face 0: there is no vertex 4 among 4"),
        ("float z", "float", "line 7: \"property float\" does not belong"),
        ("float z", "real z", "line 7: \"real\" is not a property type"),
    ] {
        assert_refused(Ply, SQUARE.replace(from, to), words);
    }
    let whole = binary("little", "\n");
    assert_refused(Ply, &whole[..whole.len() - 1], "vertex 2: the file ends too early");
}

#[test]
fn what_the_header_does_not_declare_is_passed_over_with_a_warning() {
    for (from, to, words) in [
        ("element vertex", "Made by a scanner\nelement vertex", "line 4: \"Made by a scanner\" is not PLY"),
        ("2 2 0\n", "2 2 0 1\n", "line 13: values past"),
        ("1 2 3\n", "1 2 3 255 0 0\n", "line 15: values past"),
        ("1 2 3\n", "1 2 3\n3 0 1 2\n", "line 16: rows past"),
    ] {
        let model = read(Ply, SQUARE.replace(from, to));
        assert_eq!(areas(&model), [2.0 * DVec3::Z; 2]);
        assert!(model.warnings.len() == 1 && model.warnings[0].contains(words), "{:?}", model.warnings);
    }
}

#[test]
fn splats_are_solid_points_in_their_mean_colour_and_compressed_ones_are_named() {
    let properties =
        ["x", "y", "z", "f_dc_0", "f_dc_1", "f_dc_2", "opacity"].map(|it| format!("property float {it}\n"));
    let header = format!("ply\nformat ascii 1.0\nelement vertex 2\n{}end_header\n", properties.concat());
    // A coefficient of √π adds a half.
    let model = read(Ply, format!("{header}1 2 3 1.7725 0.8411 -9 0\n4 5 6 0 0 0 -5\n"));
    assert_eq!(corners(&model, Kind::Points), [[1.0, 2.0, 3.0]]);
    assert_near(model.meshes[0].colors.as_ref().unwrap()[0], [1.0, HALF, 0.0, 1.0]);
    assert!(model.warnings[0].contains("splats"));
    let packed = "ply\nformat binary_little_endian 1.0\nelement chunk 0\nproperty float min_x\n\
                  element vertex 1\nproperty uint packed_position\nend_header\n1234";
    assert_refused(Ply, packed, "compressed Gaussian splats");
}

#[test]
fn binary_triangles_may_be_followed_by_polygons_or_a_fault() {
    let file = |faces: &[&[i32]]| {
        let header = SQUARE.split_inclusive("end_header\n").next().unwrap().replace("ascii", "binary_big_endian");
        let mut bytes = header.replace("face 1", &format!("face {}", faces.len())).into_bytes();
        bytes.extend([0f32, 0., 0., 2., 0., 0., 2., 2., 0., 0., 2., 0.].iter().flat_map(|value| value.to_be_bytes()));
        for face in faces {
            bytes.extend([face.len() as u8].into_iter().chain(face.iter().flat_map(|index| index.to_be_bytes())));
        }
        bytes
    };
    let model = read(Ply, file(&[&[2, 1, 0], &[0, 1, 2, 3], &[3, 2, 0]]));
    assert_eq!(areas(&model), [-2.0, 2.0, 2.0, -2.0].map(|z| z * DVec3::Z));
    assert_refused(Ply, file(&[&[0, 1, 2], &[0, -1, 2]]), "face 1: there is no vertex -1 among 4");
}
