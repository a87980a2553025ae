//! Where every draw has one colour, `adaptive` leaves no edge that `msaa` smooths.

use selvedge::{Blend, Cull, Draw, Method};

use crate::support::random::{BLENDS, DEPTH_TESTS, Random};
use crate::support::scene::Scene;
use crate::support::shapes::{colored, grid_indices, indexed, prepared, texture, torus, triangles, wall};
use crate::support::{BLACK, WHITE, distance, keep, places};

/// Pixels that differ from those of `msaa`: under `adaptive`, and under `none`.
fn missed_and_edges(scene: &Scene) -> [usize; 2] {
    let right = scene.draw(Method::Msaa(16));
    [Method::Adaptive(16), Method::None].map(|method| {
        let picture = scene.draw(method);
        places(scene.size).filter(|&place| distance(picture.at(place), right.at(place)) > 0.02).count()
    })
}

#[test]
fn a_mesh_of_any_fineness_is_smooth_where_it_comes_through_a_wall() {
    for cells in [8, 60, 200] {
        let points = places([cells + 1; 2]).map(|place| {
            let [x, y] = place.map(|at| 2.0 * at as f32 / cells as f32 - 1.0);
            [16.3 + 15.0 * x, 16.1 + 15.0 * y, 0.4 + 0.2 * (x * x + y * y)]
        });
        let dome = colored(prepared(indexed(triangles(points), grid_indices([cells + 1; 2], false))), WHITE);
        for blend in [Blend::Opaque, Blend::Alpha] {
            let mut scene = Scene::flat([32, 32], [colored(wall(0.5), BLACK), dome]);
            scene.draws[1].blend = blend;
            scene.draws[1].depth_write = blend == Blend::Opaque;
            let [missed, edges] = missed_and_edges(&scene);
            assert!(missed == 0 && edges > 60, "{cells} cells, {blend:?}: {missed} of {edges} pixels were missed");
        }
    }
}

type Change = fn(&mut Random, &mut Draw<'static>);

/// Each changes about half the draws of a scene.
const STATES: [(&str, Change); 7] = [
    ("culling", |random, draw| draw.cull = random.pick(&[Cull::Back, Cull::Front])),
    ("constant bias", |random, draw| draw.depth_bias.constant = random.between(-0.1, 0.1)),
    ("slope bias", |random, draw| draw.depth_bias.slope = random.between(-4.0, 4.0)),
    ("depth test", |random, draw| draw.depth_test = random.pick(&DEPTH_TESTS)),
    ("depth write", |_, draw| draw.depth_write = false),
    ("blend", |random, draw| draw.blend = random.pick(&BLENDS)),
    ("alpha test", |random, draw| {
        let alpha = |[x, y]: [u32; 2]| [255, 255, 255, [0, 255][(x / 2 + y / 2) as usize % 2]];
        draw.texture = Some(keep(texture([4, 4], alpha)));
        draw.alpha_cutoff = Some(draw.color[3] * random.between(0.3, 0.7));
        // So that the texture's alpha reaches no colour.
        draw.blend = Blend::Opaque;
    }),
];

#[test]
fn no_state_of_a_draw_hides_an_edge() {
    let singly = STATES.chunks(1);
    for states in singly.chain([&STATES[..6], &STATES[..]]) {
        let mut missed = 0;
        let mut edges = 0;
        for seed in 0..24 {
            let mut random = Random::new(seed);
            let mut scene = random.stage();
            for _ in 0..4 {
                let mut draw = colored(torus(random.pick(&[[10, 5], [24, 12], [56, 24]])), random.color());
                draw.transform = random.transform();
                for (_, change) in states {
                    if random.rng.bool() {
                        change(&mut random, &mut draw);
                    }
                }
                scene.draws.push(draw);
            }
            let found = missed_and_edges(&scene);
            missed += found[0];
            edges += found[1];
        }
        // Only the surfaces over a pixel's centre are known, and a crease can bring another through beside it.
        let names = Vec::from_iter(states.iter().map(|state| state.0));
        let thousandths = if names == ["alpha test"] { 15 } else { 6 };
        assert!(
            edges > 2000 && 1000 * missed < thousandths * edges,
            "{names:?}: {missed} of {edges} pixels were missed"
        );
    }
}
