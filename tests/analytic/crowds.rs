//! Pixels with far more fragments than `aggregate` holds at once.

use selvedge::{Method, render};

use crate::support::*;

#[test]
fn of_a_thousand_crossing_layers_only_those_that_show_are_shaded() {
    let random = &mut fastrand::Rng::with_seed(1);
    let layer = |_| {
        let [across, down] = [(); 2].map(|()| 0.01 * (random.f32() - 0.5));
        let middle = 0.5 + 0.001 * random.f32();
        [[-9.0, -9.0], [20.0, -9.0], [-9.0, 20.0]].map(|[x, y]| [x, y, middle + across * (x - 0.5) + down * (y - 0.5)])
    };
    let scene = Scene { side: 1, parts: vec![part(RED, (0..1000).map(layer).collect())] };
    let workspace = &mut vec![0; scene.workspace(Method::Aggregate).recommended];
    let picture = scene.develop(|target| {
        let stats = scene.with_draws(|draws| render(&scene.frame(Method::Aggregate), draws, target, workspace));
        assert!((2..=32).contains(&stats.unwrap().shaded_fragments));
    });
    picture.assert_near(1e-5, (), |_, _| RED);
}

/// Stripes a sixty-fourth of a pixel wide, of 2,048 triangles a pixel, in front of a green wall.
#[test]
fn thousands_of_tiny_fragments_keep_their_exact_areas() {
    let stripes = |offset: usize| {
        let stripe = |n: usize| grid(4, move |u, v| [(n as f32 + u) / 64.0, v, 0.3 + 0.001 * (n as f32 + u)]);
        (offset..64).step_by(4).flat_map(stripe).collect::<Vec<_>>()
    };
    let white = [1.0; 4];
    let mut parts =
        vec![part(RED, stripes(0)), part(BLUE, stripes(1)), part(BLUE, stripes(2)), part(white, stripes(3))];
    parts.push(part(GREEN, sheet(1, 1, |_, _| 0.8)));
    Scene { side: 1, parts }.draw(Method::Aggregate).assert_near(2e-3, (), |_, _| [0.5, 0.25, 0.75, 1.0]);
}
