//! Nothing shows through a mesh, however fine. The background is blue, and hidden layers are green.

use std::f32::consts::{PI, TAU};

use selvedge::Method;

use crate::support::*;

/// A quarter of the darkest step of 8-bit sRGB.
const UNSEEN: f32 = 0.25 / 255.0 / 12.92;

#[test]
fn a_mesh_hides_a_layer_behind_it_whichever_comes_first() {
    for (front_cells, back_cells) in [(1, 1), (7, 5), (23, 1), (90, 61), (3, 90)] {
        // The last pair is so steep and close that their depth ranges overlap in every pixel.
        for (slope, gap) in [(0.0, 0.2), (0.01, 0.2), (0.05, 0.02)] {
            let front = part(RED, sheet(4, front_cells, |x, y| 0.3 + slope * (x + 0.5 * y)));
            let back = part(GREEN, sheet(4, back_cells, |x, y| 0.3 + gap + slope * (x + 0.5 * y)));
            for (order, parts) in [vec![front.clone(), back.clone()], vec![back, front]].into_iter().enumerate() {
                let scene = Scene { side: 4, parts };
                for method in ALL {
                    let case = (method, front_cells, back_cells, slope, order);
                    scene.draw(method).assert_near(UNSEEN, case, |_, _| RED);
                }
            }
        }
    }
}

fn ball(cells: usize, radius: f32) -> Vec<Triangle> {
    grid(cells, |u, v| {
        let around = TAU * u.fract();
        let down = PI * v;
        let [x, y, z] = [around.cos() * down.sin(), down.cos(), around.sin() * down.sin()].map(|unit| unit * radius);
        [4.0 + x, 4.0 + 0.8 * y + 0.6 * z, 0.5 + (0.8 * z - 0.6 * y) / 20.0]
    })
}

#[test]
fn a_closed_mesh_hides_the_background_in_any_order() {
    for (cells, is_shuffled) in [(12, false), (12, true), (50, false), (50, true), (160, false), (160, true)] {
        let mut triangles = ball(cells, 3.9);
        if is_shuffled {
            fastrand::Rng::with_seed(3).shuffle(&mut triangles);
        }
        let scene = Scene { side: 8, parts: vec![part(RED, triangles)] };
        for method in ALL {
            let colors = scene.draw(method).colors;
            for index in (0..64).filter(|index| (2..6).contains(&(index % 8)) && (2..6).contains(&(index / 8))) {
                assert!(colors[index][2] <= UNSEEN, "{method:?} {cells} {is_shuffled} {index}: {:?}", colors[index]);
            }
        }
    }
}

#[test]
fn a_closed_mesh_hides_its_core_and_keeps_its_outline() {
    for cells in [50, 160] {
        let scene = Scene { side: 8, parts: vec![part(GREEN, ball(40, 2.0)), part(RED, ball(cells, 3.9))] };
        for method in [Method::Fine, Method::Aggregate, Method::AggregateLayers(8)] {
            let colors = scene.draw(method).colors;
            assert!(colors.iter().all(|color| color[1] <= UNSEEN), "{method:?} {cells}");
            let area = colors.iter().map(|color| color[0]).sum::<f32>();
            assert!((area / (PI * 3.9 * 3.9) - 1.0).abs() < 0.01, "{method:?} {cells}: {area}");
        }
    }
}
