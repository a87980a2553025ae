//! Blends and depth modes, over meshes whose inner edges must not show.

use selvedge::{Blend, DepthTest};

use crate::support::*;

#[test]
fn every_blend_and_depth_mode_gives_one_even_colour() {
    use {Blend::*, DepthTest::*};
    for blend in [Opaque, Alpha, Premultiplied, Add, Multiply] {
        for test in [Nearer, NearerOrEqual, Equal, NotEqual, Farther, FartherOrEqual, Always, Never] {
            for (writes, depth, has_wall) in
                [(false, 0.25, true), (true, 0.25, true), (true, 0.5, true), (true, 0.75, true), (false, 0.5, false)]
            {
                let layers = [
                    (part([0.2, 0.4, 0.1, 1.0], sheet(4, 3, |_, _| 0.5)), 0.5),
                    (Part { blend, test, writes, ..part([0.5, 0.1, 0.3, 0.6], sheet(4, 7, |_, _| depth)) }, depth),
                    (part(GREEN, sheet(4, 2, |_, _| 0.625)), 0.625),
                ];
                let layers = if has_wall { &layers[..] } else { &layers[1..2] };
                let mut color = BLUE;
                let mut stored = 1.0;
                for (part, depth) in layers {
                    if passes(part.test, f64::from(*depth), f64::from(stored)) {
                        color = blended(part.blend, part.color, color);
                        stored = if part.writes { *depth } else { stored };
                    }
                }
                let scene = Scene { side: 4, parts: layers.iter().map(|(part, _)| part.clone()).collect() };
                for method in ALL {
                    let picture = scene.draw(method);
                    let case = (method, blend, test, writes, depth);
                    picture.assert_near(1e-4, case, |_, _| color);
                    assert_eq!(picture.depths, [stored; 16], "{case:?}");
                }
            }
        }
    }
}

#[test]
fn a_wire_keeps_its_brightness_behind_glass_and_before_it() {
    for (depth, writes, brightness) in [(0.3, false, 1.0), (0.3, true, 1.0), (0.6, false, 0.75), (0.6, true, 0.75)] {
        let wire = part(RED, grid(1, |u, v| [1.25 + u / 16.0, 8.0 * v - 2.0, depth]));
        let glass = Part { blend: Blend::Alpha, writes, ..part([0.0, 1.0, 0.0, 0.25], sheet(4, 1, |_, _| 0.5)) };
        let scene = Scene { side: 4, parts: vec![wire, glass] };
        for method in [ALL[0], ALL[1], ALL[3], ALL[4]] {
            let red = scene.draw(method).colors.iter().map(|color| color[0]).sum::<f32>() / 4.0;
            assert!((16.0 * red - brightness).abs() < 0.01, "{method:?} {depth} {writes}: {red}");
        }
    }
}
