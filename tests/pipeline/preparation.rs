//! Adjacency and bounds, against their definitions.

use selvedge::{ErrorKind, Mesh, Method, PreparedMesh, Topology};

use crate::support::random::Random;
use crate::support::shapes::{indexed, torus, triangles};
use crate::support::{keep_all, misaligned};

fn adjacency(mesh: &Mesh) -> Vec<u32> {
    let [bytes, scratch] =
        [mesh.adjacency_bytes(), mesh.adjacency_scratch_bytes()].map(|len| misaligned(&vec![0xA5; len]));
    mesh.build_adjacency(bytes, scratch).unwrap();
    bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()
}

/// An edge has a neighbour if exactly one other proper triangle uses it, in the other direction.
fn by_search(triangles: &[[u32; 3]]) -> Vec<u32> {
    let edges = Vec::from_iter(triangles.iter().flat_map(|&[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]]));
    let is_proper = |&[a, b, c]: &[u32; 3]| a != b && b != c && c != a;
    let along = |from, to| Vec::from_iter(edges.iter().filter(|edge| is_proper(edge) && edge[..2] == [from, to]));
    let across = |edge: &[u32; 3]| match (&along(edge[0], edge[1])[..], &along(edge[1], edge[0])[..]) {
        ([_], [other]) if is_proper(edge) => other[2],
        _ => u32::MAX,
    };
    edges.iter().map(across).collect()
}

#[test]
fn adjacency_joins_only_two_triangles_that_are_wound_alike() {
    for seed in 0..60 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let vertices = rng.u16(3..12);
        let count = rng.usize(..14);
        let order = keep_all((0..3 * count).map(|_| rng.u16(..vertices)));
        let wide = Vec::from_iter(order.iter().map(|&index| u32::from(index)));
        let mut mesh = indexed(triangles(vec![[0.0; 3]; vertices.into()]), wide.clone());
        assert_eq!(adjacency(&mesh), by_search(wide.as_chunks().0), "{order:?}");

        mesh.indices = order.into();
        mesh.topology = Topology::TriangleStrip;
        let strip = Vec::from_iter(wide.windows(3).zip(0..).map(|(v, n)| [v[n % 2], v[1 - n % 2], v[2]]));
        assert_eq!(adjacency(&mesh), by_search(&strip), "a strip of {order:?}");
    }
    assert!(!adjacency(&torus([9, 5])).contains(&u32::MAX));
    assert_eq!(adjacency(&triangles([[0.0; 3]; 6])), [u32::MAX; 6]);
}

#[test]
fn bounds_are_the_boxes_of_every_64_triangles() {
    for count in [0, 1, 64, 65, 150] {
        let mesh = Random::new(0).soup(count, 1.0);
        let bytes = misaligned(&vec![0; mesh.bounds_bytes()]);
        mesh.build_bounds(bytes).unwrap();
        let clusters = bytemuck::cast_slice::<_, [f32; 3]>(mesh.positions.bytes).chunks(3 * 64);
        let boxes = clusters.flat_map(|points| {
            [f32::min, f32::max]
                .map(|most| [0, 1, 2].map(|axis| points.iter().map(|point| point[axis]).reduce(most).unwrap()))
        });
        assert_eq!(bytes, bytemuck::cast_slice::<_, u8>(&Vec::from_iter(boxes)));
    }
}

#[test]
fn clusters_out_of_view_are_not_read() {
    let mut scene = Random::new(0).rings(1, [40, 8]);
    scene.draws[0].transform = glam::Mat4::from_translation(glam::Vec3::X * 50.0).to_cols_array();
    // The boxes are trusted, so positions that would be counted as skipped show whether they were read.
    scene.draws[0].mesh.positions = crate::support::shapes::stream([[f32::NAN; 3]; 320]);
    assert_eq!(scene.draw(Method::None).stats.skipped_triangles, 0);
    assert_eq!(scene.with_draws(|draw| draw.mesh.bounds = None).draw(Method::None).stats.skipped_triangles, 640);
}

#[test]
fn an_index_out_of_range_is_refused() {
    let mesh = indexed(triangles([[0.0; 3]; 3]), [0, 1, 3]);
    let results = [
        mesh.build_bounds(&mut [0; 99]),
        mesh.build_adjacency(&mut [0; 99], &mut [0; 99]),
        PreparedMesh::new(&mesh).map(drop),
    ];
    assert_eq!(results.map(|result| result.unwrap_err().kind), [ErrorKind::IndexOutOfRange; 3]);
}
