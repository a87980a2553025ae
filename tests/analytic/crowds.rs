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
