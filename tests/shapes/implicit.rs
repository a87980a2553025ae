use std::f32::consts::PI;

use selvedge::{
    Blend, Coverage, Draw, ErrorKind, Format, Fragments, Image, Mesh, Method, Shape, Stream, Target, render,
};

use crate::{METHODS, Picture, SIDE, assert_near, frame};

const CENTRE: [f32; 2] = [23.7, 24.4];
const RADIUS: f32 = 15.0;
const SQUARE: [[f32; 3]; 6] =
    [[-1.4, -1.4, 0.0], [1.4, -1.4, 0.0], [1.4, 1.4, 0.0], [-1.4, -1.4, 0.0], [1.4, 1.4, 0.0], [-1.4, 1.4, 0.0]];

fn square(shape: Shape) -> Draw {
    let mut draw = Draw::new(Mesh::new(&SQUARE));
    draw.mesh.uvs = Some(Stream::floats(&SQUARE));
    draw.shape = shape;
    draw.transform[0] = RADIUS;
    draw.transform[5] = RADIUS;
    draw.transform[12..14].copy_from_slice(&CENTRE);
    draw
}

fn in_uvs(inside: impl Fn(f64, f64) -> bool) -> Picture {
    Picture::of_region(|x, y| {
        inside((x - f64::from(CENTRE[0])) / f64::from(RADIUS), (y - f64::from(CENTRE[1])) / f64::from(RADIUS))
    })
}

#[test]
fn circles_and_rounded_rectangles_have_their_areas_and_smooth_edges_under_every_method() {
    let circle = (Shape::Circle, PI, in_uvs(|u, v| u.hypot(v) < 1.0));
    let rounded = (
        Shape::RoundedRectangle { half_size: [1.2, 0.7], radius: 0.5 },
        2.4 * 1.4 - (4.0 - PI) * 0.25,
        in_uvs(|u, v| (u.abs() - 0.7).max(0.0).hypot((v.abs() - 0.2).max(0.0)) < 0.5),
    );
    for (method, tolerance) in METHODS {
        for (shape, area, exact) in [&circle, &rounded] {
            for (blend, alpha) in [(Blend::Opaque, 1.0), (Blend::Alpha, 0.5)] {
                let mut draw = square(*shape);
                draw.blend = blend;
                draw.color[3] = alpha;
                let mut picture = Picture::steady(&frame(method), &[draw]);
                picture.0.as_flattened_mut().iter_mut().for_each(|value| *value /= alpha);
                assert_near(picture.sum(3), area * RADIUS * RADIUS, 100.0 * tolerance + 1.0, (method, area, blend));
                picture.assert_smooth(exact, method);
            }
        }
    }
}

#[test]
fn a_callers_function_gets_the_same_smooth_edge() {
    let hyperbolas = |fragments: &Fragments, coverage: &mut Coverage| {
        let uv = &fragments.uv;
        for n in 0..coverage.value.len() {
            let u = uv.value[0][n];
            let v = uv.value[1][n];
            coverage.value[n] = 0.3 - u * v;
            coverage.gradient[0][n] = -(uv.dx[0][n] * v + u * uv.dx[1][n]);
            coverage.gradient[1][n] = -(uv.dy[0][n] * v + u * uv.dy[1][n]);
        }
    };
    let wanted = in_uvs(|u, v| u * v <= 0.3 && u.abs().max(v.abs()) < 1.4);
    for (method, limit) in [(Method::Msaa(64), 0.09), (Method::Adaptive(32), 0.12), (Method::Fine, 0.07)] {
        let error = Picture::steady(&frame(method), &[square(Shape::Custom(&hyperbolas))]).worst_error(&wanted);
        assert!(error < limit, "{method:?}: {error}");
    }
}

#[test]
fn a_callers_mask_keeps_the_samples_in_its_cells() {
    let left_quarter = |_: &Fragments, coverage: &mut Coverage| coverage.mask.fill(0x0303_0303_0303_0303);
    let upper_half = |_: &Fragments, coverage: &mut Coverage| coverage.mask.fill(0xFFFF_FFFF);
    for (method, _) in METHODS.into_iter().filter(|(method, _)| !matches!(method, Method::None | Method::Tgaa(_))) {
        assert_near(
            Picture::steady(&frame(method), &[square(Shape::Custom(&left_quarter))]).at(30, 15)[3],
            0.25,
            0.01,
            method,
        );
        assert_near(
            Picture::of(&frame(method), &[square(Shape::Custom(&upper_half))]).at(15, 30)[3],
            0.5,
            0.01,
            method,
        );
    }
}

#[test]
fn a_shape_and_an_alpha_test_both_cut() {
    let colors = SQUARE.map(|[u, _, _]| [1.0, 1.0, 1.0, 0.5 + u / 4.0]);
    let mut draw = square(Shape::Circle);
    draw.mesh.colors = Some(Stream::floats(&colors));
    draw.alpha_cutoff = Some(0.5);
    let picture = Picture::of(&frame(Method::Msaa(16)), &[draw]);
    assert_near(picture.sum(3), PI * RADIUS * RADIUS / 2.0, 2.0, "half a disc");
    picture.assert_smooth(&in_uvs(|u, v| u > 0.0 && u.hypot(v) < 1.0), Method::Msaa(16));
}

#[test]
fn a_flat_or_undefined_function_gives_all_or_nothing() {
    for (method, _) in METHODS {
        for (value, gradient, covered) in
            [(1.0, 0.0, 1.0), (0.0, 0.0, 1.0), (-1.0, 0.0, 0.0), (f32::NAN, f32::NAN, 0.0)]
        {
            let constant = |_: &Fragments, coverage: &mut Coverage| {
                coverage.value.fill(value);
                coverage.gradient[0].fill(gradient);
            };
            assert_eq!(
                Picture::of(&frame(method), &[square(Shape::Custom(&constant))]).at(30, 15)[3],
                covered,
                "{method:?} {value}"
            );
        }
    }
}

#[test]
fn bad_sizes_are_refused() {
    let short = Shape::Curves(Stream::floats(&[[0.0; 4]; 5]));
    let negative = Shape::RoundedRectangle { half_size: [1.0, -1.0], radius: 0.0 };
    for (shape, kind) in [(short, ErrorKind::StreamTooShort), (negative, ErrorKind::InvalidNumber)] {
        let mut pixels = [0; SIDE];
        let target = Target::new(Image::new_mut(&mut pixels, SIDE as u32, 1, Format::Grey8));
        assert_eq!(
            render(&frame(Method::None), &[square(shape)], target, &mut vec![0; 1 << 20]).unwrap_err().kind,
            kind
        );
    }
}
