//! Fans, primitive restart, byte indices and half floats.

use selvedge::{Cull, Draw, ErrorKind, Indices, Mesh, Method, Stream, Topology, VertexFormat};

use super::{SAMPLED, compare};
use crate::reference;
use crate::support::methods::{METHODS, edge_tolerance};
use crate::support::planes::Planes;
use crate::support::random::Random;
use crate::support::scene::Scene;
use crate::support::shapes::{indexed, prepared, triangles};
use crate::support::{keep_all, misaligned, places};

const RESTART: u32 = u32::MAX;

/// In indices of 1, 2 or 4 bytes.
fn with_indices(mut mesh: Mesh<'static>, indices: &[u32], size: usize) -> Mesh<'static> {
    let bytes =
        misaligned(&Vec::from_iter(indices.iter().flat_map(|index| index.to_le_bytes().into_iter().take(size))));
    mesh.indices = [Indices::U8, Indices::U16, Indices::U32][size / 2](bytes);
    mesh
}

/// Runs of any length, also of none, with a restart after each.
fn runs(random: &mut Random, count: usize, vertices: u32) -> Vec<u32> {
    let mut indices = Vec::new();
    for _ in 0..count {
        let first = random.rng.u32(..vertices);
        indices
            .extend((0..random.pick(&[0, 1, 2, 3, 4, 5, 7, 20])).map(|nth| (first + nth) % vertices).chain([RESTART]));
    }
    indices.truncate(indices.len() - random.rng.usize(..2));
    indices
}

#[test]
fn fans_and_strips_restart_in_indices_of_every_size() {
    for seed in 0..12 {
        let random = &mut Random::new(seed);
        let mut scene = random.stage();
        let mut mesh =
            random.soup(20, 0.8).with_topology([Topology::TriangleFan, Topology::TriangleStrip][seed as usize % 2]);
        mesh.primitive_restart = true;
        let mesh = with_indices(mesh, &runs(random, 30, 60), [1, 2, 4][seed as usize % 3]);
        scene.draws.push(Draw::new(if seed < 6 { mesh } else { prepared(mesh) }).with_cull(Cull::Back));
        reference::assert_matches(&scene, 4);
        let ids = Planes::of(&scene, Method::Msaa(4)).ids;
        for ((place, id), expected) in places(scene.size).zip(ids).zip(reference::render(&scene, 1)) {
            assert!(
                expected.is_doubtful || id == expected.id,
                "seed {seed}: {place:?} is {id:?}, not {:?}",
                expected.id
            );
        }
    }
}

#[test]
fn byte_indices_and_plain_fans_are_drawn_like_any_triangles() {
    for seed in 0..4 {
        let random = &mut Random::new(seed);
        let mut scene = random.dressed_soups(2);
        let mesh = random.soup(86, 1.0);
        // Without restart, all ones name a vertex.
        scene.draws[0].mesh = with_indices(random.dressed(mesh), &[255, 3, 77, 9, 254, 128, 0, 200, 255], 1);
        scene.draws[0].mesh.topology = random.pick(&[Topology::Triangles, Topology::TriangleStrip]);
        scene.draws[1].mesh.topology = Topology::TriangleFan;
        reference::assert_matches(&scene, 8);
    }
}

#[test]
fn a_line_strip_with_restarts_is_its_runs_drawn_apart() {
    for (seed, &method) in (0..).zip(METHODS) {
        let random = &mut Random::new(seed);
        let mut scene = random.stage();
        let mut draw = Draw::new(random.soup(20, 0.8).with_topology(Topology::LineStrip));
        draw.width = 2.5;
        let mut indices = runs(random, 12, 60);
        indices.extend([RESTART, 5, 25, 45, 5]);
        scene.draws.extend(indices.split(|&index| index == RESTART).map(|run| {
            let mut one = draw;
            one.mesh = with_indices(draw.mesh, run, 4);
            one
        }));
        let apart = scene.draw(method);
        draw.mesh = with_indices(draw.mesh, &indices, [1, 2, 4][seed as usize % 3]);
        draw.mesh.primitive_restart = true;
        // Layers merge the fragments of one draw sooner than those of two.
        let tolerance = if matches!(method, Method::AggregateLayers(_)) { edge_tolerance(method) } else { 1e-3 };
        scene.with(|scene| scene.draws = vec![draw]).draw(method).assert_near(&apart, tolerance);
    }
}

/// A square of two strips has no silhouette inside, and bounds that a restart must not spoil.
#[test]
fn adjacency_joins_strips_across_a_restart() {
    let grid = triangles(places([3, 3]).map(|[x, y]| [3.3 + 13.1 * x as f32, 2.6 + 12.2 * y as f32, 0.5]));
    let mut mesh = indexed(grid, [0, 3, 1, 4, 2, 5, RESTART, 3, 6, 4, 7, 5, 8]).with_topology(Topology::TriangleStrip);
    mesh.primitive_restart = true;
    let scene = Scene::flat([34, 30], [Draw::new(prepared(mesh))]);
    let picture = scene.inspect(Method::Adaptive(16));
    picture.assert_near(&scene.draw(Method::Msaa(16)), 1e-5);
    assert!(places([22, 20]).all(|[x, y]| picture.importance[picture.index([x + 5, y + 5])] != 255));
    assert!((picture.coverage() - 26.2 * 24.4).abs() < 3.0);

    mesh.primitive_restart = false;
    for method in SAMPLED {
        let scene = Scene::flat([4, 4], [Draw::new(mesh)]);
        let error = scene.render(method, selvedge::Target::new(scene.image(&mut [0u8; 16], selvedge::Format::Grey8)));
        assert_eq!(error.unwrap_err().kind, ErrorKind::IndexOutOfRange);
    }
}

#[test]
fn half_floats_serve_as_any_attribute() {
    compare(4, |random| {
        let mut halves = |format: VertexFormat, signs: u16, ones: &[usize]| {
            let count = format.bytes() / 2;
            let half = |nth: usize| match ones.contains(&(nth % count)) {
                true => 0x3C00,
                false => random.rng.u16(0x3400..0x3D00) | random.rng.u16(..) & signs,
            };
            Stream::new(misaligned(bytemuck::cast_slice(keep_all((0..24 * count).map(half)))), 2 * count, format)
        };
        let mut mesh = Mesh::from_stream(halves(VertexFormat::Half4, 0x8000, &[3]), 24);
        mesh.colors = Some(halves(VertexFormat::Half4, 0, &[]));
        mesh.uvs = Some(halves(VertexFormat::Half2, 0x8000, &[]));
        let mut scene = random.stage();
        scene.draws.push(Draw::new(mesh).with_texture(crate::support::keep(random.texture([4, 4]))));
        scene
    });
}
