//! What all formats share: normals, polygons and precision.

use std::f64::consts::TAU;

use glam::{DMat4, DVec3, Vec3};
use selvedge_scene::FileFormat::Obj;
use selvedge_scene::internal::model::Model;

use crate::support::*;

/// OBJ text for polygons that share no vertices.
fn loose(polygons: impl IntoIterator<Item = Vec<DVec3>>) -> String {
    let face = |outline: Vec<DVec3>| {
        let vertices: String = outline.iter().map(|at| format!("v {:e} {:e} {:e}\n", at.x, at.y, at.z)).collect();
        let indices: String = (1..=outline.len()).rev().map(|back| format!(" -{back}")).collect();
        format!("{vertices}f{indices}\n")
    };
    polygons.into_iter().map(face).collect()
}

/// Along Z, with the cap at the top if `capped`.
fn prism(sides: u32, radius: f64, height: f64, capped: bool) -> Vec<Vec<DVec3>> {
    let rim =
        |side: u32, z| (radius * glam::DVec2::from_angle(TAU * f64::from(side % sides) / f64::from(sides))).extend(z);
    let walls =
        (0..sides).map(|side| vec![rim(side, 0.0), rim(side + 1, 0.0), rim(side + 1, height), rim(side, height)]);
    walls.chain(capped.then(|| (0..sides).map(|side| rim(side, height)).collect())).collect()
}

/// How many vertices have a normal that points straight out from the Z axis, and how many have another.
fn radial_and_other(scene: &Model) -> (usize, usize) {
    let vertices = scene.meshes.iter().flat_map(|mesh| mesh.positions.iter().zip(&mesh.normals));
    let is_radial = |&(&at, &normal): &(&[f32; 3], &[f32; 3])| {
        Vec3::from(at).with_z(0.0).normalize().abs_diff_eq(normal.into(), 1e-3)
    };
    let (radial, other): (Vec<_>, Vec<_>) = vertices.partition(is_radial);
    (radial.len(), other.len())
}

#[test]
fn a_cylinder_is_welded_and_round_with_a_crease_at_its_cap() {
    let scene = read(Obj, loose(prism(24, 1.0, 2.0, true)));
    assert_eq!(radial_and_other(&scene), (48, 24));
    assert_eq!(scene.meshes[0].normals.iter().filter(|&&normal| normal == [0.0, 0.0, 1.0]).count(), 24);
}

#[test]
fn a_thick_prism_has_creases_and_a_hair_has_none() {
    assert_eq!(radial_and_other(&read(Obj, loose(prism(3, 1.0, 2.0, false)))), (0, 12));
    assert_eq!(radial_and_other(&read(Obj, loose(prism(3, 0.001, 2.0, false)))), (6, 0));
}

#[test]
fn a_small_box_in_a_large_mesh_keeps_its_creases() {
    let ground = vec![DVec3::new(5.0, 0.0, 0.0), DVec3::new(9000.0, 0.0, 0.0), DVec3::new(5.0, 9000.0, 0.0)];
    let scene = read(Obj, loose(prism(4, 1.0, 1.0, true).into_iter().chain([ground])));
    assert_eq!(radial_and_other(&scene), (0, 5 * 4 + 3));
}

#[test]
fn a_change_of_material_is_not_a_crease() {
    let walls = prism(24, 1.0, 2.0, false);
    let scene = read(Obj, format!("{}usemtl other\n{}", loose(walls[..12].to_vec()), loose(walls[12..].to_vec())));
    assert_eq!((scene.meshes.len(), radial_and_other(&scene)), (2, (52, 0)));
}

#[test]
fn a_concave_polygon_is_covered_once_from_any_corner_in_either_winding() {
    let mut outline = [(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)];
    for side in [1.0, -1.0] {
        for _ in 0..outline.len() {
            outline.rotate_left(1);
            let areas = areas(&read(Obj, loose([outline.map(|(y, z)| DVec3::new(1.0, y.into(), z.into())).to_vec()])));
            assert!(areas.iter().all(|area| area.x * side >= 0.0));
            assert_eq!(areas.iter().sum::<DVec3>(), 7.0 * side * DVec3::X);
        }
        outline.reverse();
    }
}

#[test]
fn far_tiny_and_huge_models_keep_their_shape() {
    for (offset, size) in [(4.5e9, 0.01), (0.0, 1e-60), (0.0, 1e60), (-1e70, 1e62)] {
        let scene = read(Obj, loose([[DVec3::ZERO, DVec3::X, DVec3::Y].map(|corner| corner * size + offset).to_vec()]));
        assert!((areas(&scene)[0] / (size * size)).abs_diff_eq(0.5 * DVec3::Z, 1e-3), "{offset} {size}");
        assert!((bounds(&scene).min - offset).abs().max_element() < 1e-3 * size);
        assert_eq!(scene.meshes[0].normals[0], [0.0, 0.0, 1.0]);
    }
}

#[test]
fn an_ordinary_model_keeps_its_numbers() {
    let scene = read(Obj, "v 10.1 0.2 0.3\nv 11 0 0\nv 10 1 0\nf 1 2 3");
    assert_eq!((scene.meshes[0].positions[0], scene.instances[0].transform), ([10.1, 0.2, 0.3], DMat4::IDENTITY));
}

#[test]
fn bounds_skip_what_is_not_finite_and_zero_normals_are_replaced() {
    let scene = read(Obj, "v 0 0 0\nv 1 0 0\nv 0 2 0\nv nan inf 9\nvn 0 0 0\nvn 0 0 1\nf 1//1 2//2 3//2\nf 2 3 4");
    assert_eq!(bounds(&scene).size(), DVec3::new(1.0, 2.0, 0.0));
    assert_eq!(scene.meshes[0].normals, [[0.0, 0.0, 1.0]; 3]);
}

#[test]
fn many_loose_triangles_in_any_order_weld_into_a_sphere_with_radial_normals() {
    const RINGS: u32 = 60;
    const SIDES: u32 = 90;
    let at = |ring: u32, side: u32| {
        let (radius, z) = (TAU / 2.0 * f64::from(ring) / f64::from(RINGS)).sin_cos();
        let radius = if ring == RINGS { 0.0 } else { radius };
        (radius * glam::DVec2::from_angle(TAU * f64::from(side % SIDES) / f64::from(SIDES))).extend(z)
    };
    let cells = (0..RINGS).flat_map(|ring| (0..SIDES).map(move |side| (ring, side)));
    let mut quads = Vec::from_iter(cells.map(|(r, s)| vec![at(r, s), at(r + 1, s), at(r + 1, s + 1), at(r, s + 1)]));
    fastrand::Rng::with_seed(1).shuffle(&mut quads);
    let mesh = &read(Obj, loose(quads)).meshes[0];
    assert_eq!(mesh.positions.len() as u32, (RINGS - 1) * SIDES + 2);
    assert!(
        mesh.positions.iter().zip(&mesh.normals).all(|(&at, &normal)| Vec3::from(at).distance(normal.into()) < 0.015)
    );
}

#[test]
fn faces_count_towards_a_normal_by_angle_and_area() {
    // Two faces that share the edge along x: one with a right angle at the origin, one with 150° and half the area.
    let tilt = glam::DQuat::from_rotation_x(0.5);
    let wide = tilt * DVec3::new(-0.75f64.sqrt(), -0.5, 0.0);
    let mesh = &read(Obj, loose([vec![DVec3::ZERO, DVec3::X, DVec3::Y], vec![DVec3::ZERO, wide, DVec3::X]])).meshes[0];
    let expected = (90.0 * DVec3::Z + 150.0 * 0.5 * (tilt * DVec3::Z)).normalize().as_vec3();
    assert!(Vec3::from(mesh.normals[0]).abs_diff_eq(expected, 1e-4), "{:?}", mesh.normals[0]);
}
