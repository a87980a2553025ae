use glam::DVec3;
use selvedge_scene::FileFormat::Stl;

use crate::support::*;

pub const SOLID: &str = "solid pi\u{e8}ce vertex 1\nfacet normal 0 0 0\nouter loop\nvertex 0 0 0\nvertex 2e0 0 0\n\
    vertex 0 +2.0 0\nendloop\nendfacet\nendsolid pi\u{e8}ce vertex 1\n";

pub fn binary(claimed: u32) -> Vec<u8> {
    let facet = floats(&[0.0, 0.0, -1.0, 0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 2.0, 0.0]);
    [format!("{:80}", "solid but binary").as_bytes(), &claimed.to_le_bytes(), &facet, &[0, 0]].concat()
}

#[test]
fn ascii_holds_several_solids_however_it_is_saved() {
    let two = SOLID.repeat(2);
    for saved in resavings(&two).into_iter().chain([two.to_uppercase().into(), two.replace('\n', " ").into()]) {
        assert_eq!(areas(&read(Stl, saved)), [2.0 * DVec3::Z; 2]);
    }
}

#[test]
fn a_binary_header_may_start_with_solid_and_the_winding_outranks_the_normal() {
    assert_eq!(read(Stl, binary(1)).meshes[0].normals, [[0.0, 0.0, 1.0]; 3]);
    assert_eq!(areas(&read(Stl, binary(1).repeat(2))), [2.0 * DVec3::Z; 2]);
    assert!(read(Stl, [binary(1), b"tail".into()].concat()).warnings[0].contains("4 bytes"));
}

#[test]
fn short_files_are_refused() {
    assert_refused(Stl, binary(u32::MAX), "claims 4294967295 triangles, but the file holds 1");
    assert_refused(Stl, binary(0), "claims no triangles");
    assert_refused(Stl, SOLID.split("endsolid").next().unwrap(), "line 8: the file ends before");
    assert_refused(Stl, SOLID.replace("vertex 0 0 0\n", ""), "line 6: a facet needs three vertices");
}
