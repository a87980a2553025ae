//! The same triangles drawn twice, as after a depth pre-pass.

use selvedge::{Blend, DepthTest, Method};

use crate::support::*;

/// Closed, so that both of its sides reach the pixels of its outline.
fn ball(cells: usize) -> Vec<Triangle> {
    grid(cells, |u, v| {
        let around = std::f32::consts::TAU * (u % 1.0);
        let (ring, height) = (std::f32::consts::PI * v).sin_cos();
        [16.2 + 12.0 * ring * around.cos(), 15.7 + 13.0 * height, 0.5 + 0.3 * ring * around.sin()]
    })
}

fn second_pass(test: DepthTest, blend: Blend, writes: bool, triangles: Vec<Triangle>) -> Part {
    Part { test, blend, writes, ..part(GREEN, triangles) }
}

fn most(picture: &Picture, channel: usize) -> f32 {
    picture.colors.iter().map(|color| color[channel]).fold(0.0, f32::max)
}

#[test]
fn a_second_pass_replaces_all_of_the_first() {
    for cells in [9, 30, 150] {
        for (test, writes) in [(DepthTest::Equal, false), (DepthTest::Equal, true), (DepthTest::NearerOrEqual, false)] {
            let parts = vec![part(RED, ball(cells)), second_pass(test, Blend::Opaque, writes, ball(cells))];
            let twice = Scene { side: 32, parts };
            let once = Scene { side: 32, parts: vec![part(GREEN, ball(cells))] };
            for method in ALL {
                let alone = once.draw(method);
                let case = (method, cells, test, writes);
                twice.draw(method).assert_near(0.07, case, |x, y| alone.colors[32 * y + x]);
            }
        }
    }
}

#[test]
fn an_added_pass_counts_once() {
    let parts = vec![part(RED, ball(30)), second_pass(DepthTest::Equal, Blend::Add, false, ball(30))];
    let scene = Scene { side: 32, parts };
    for method in ALL {
        let picture = scene.draw(method);
        picture.assert_near(0.07, method, |x, y| {
            let [red, _, blue, alpha] = picture.colors[32 * y + x];
            [red, red, blue, alpha]
        });
        assert!(most(&picture, 1) > 0.99, "{method:?}");
    }
}

#[test]
fn a_surface_that_only_crosses_the_first_pass_is_not_level_with_it() {
    let leaning = sheet(32, 2, |x, y| 0.3 + 0.01013 * x + 0.00271 * y);
    let crossing = second_pass(DepthTest::Equal, Blend::Opaque, false, sheet(32, 3, |_, _| 0.500_137));
    let scene = Scene { side: 32, parts: vec![part(RED, leaning), crossing] };
    for method in ALL {
        assert!(most(&scene.draw(method), 1) < 0.04, "{method:?}");
    }
}

#[test]
fn sorted_aggregates_keep_no_seam_between_the_draws_of_a_second_pass() {
    let all = ball(30);
    let [even, odd] = [0, 1].map(|half| all.iter().copied().skip(half).step_by(2).collect::<Vec<_>>());
    let mut parts = vec![part(RED, all)];
    parts.extend([even, odd].map(|half| second_pass(DepthTest::Equal, Blend::Opaque, false, half)));
    assert!(most(&Scene { side: 32, parts }.draw(Method::Aggregate), 0) < 1e-3);
}
