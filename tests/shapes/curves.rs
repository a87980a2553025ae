use selvedge::{CurveTriangle, CurveVertex, Draw, Mesh, Method, Shape, ShapeCoverage, Stream, VertexFormat};

use crate::{METHODS, Picture, assert_near, bezier, frame};

const ARCH: [[f32; 2]; 3] = [[4.3, 40.2], [25.0, 2.5], [44.1, 43.7]];

fn curve_draw(vertices: &[CurveVertex], color: [f32; 4]) -> Draw<'_> {
    let bytes: &[u8] = bytemuck::cast_slice(vertices);
    let mut draw = Draw::new(Mesh::from_stream(Stream::new(bytes, 28, VertexFormat::Float3), vertices.len()));
    draw.shape = Shape::Curves(Stream::new(&bytes[12..], 28, VertexFormat::Float4));
    draw.color = color;
    draw
}

fn area([a, b, c]: [[f64; 2]; 3]) -> f64 {
    ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2.0
}

/// Between the arch and its chord, or else in the rest of its triangle.
fn beside_the_arch(is_convex: bool) -> Picture {
    let corners = ARCH.map(|point| point.map(f64::from));
    Picture::of_region(|x, y| {
        let [from, apex, to] = [1, 2, 0].map(|k| area([corners[k], corners[(k + 1) % 3], [x, y]]) / area(corners));
        // On the curve, the weights are (1 - t)², 2t(1 - t) and t².
        from.min(apex).min(to) > 0.0 && (apex * apex < 4.0 * from * to) == is_convex
    })
}

#[test]
fn a_parabola_smoothly_covers_two_thirds_of_its_triangle_under_every_method() {
    let exact = [true, false].map(beside_the_arch);
    let curve = CurveTriangle::quadratic(ARCH);
    let triangle = area(ARCH.map(|point| point.map(f64::from))).abs() as f32;
    for (method, tolerance) in METHODS {
        for coverage in [ShapeCoverage::Mask, ShapeCoverage::Sample] {
            let mut frame = frame(method);
            frame.shape_coverage = coverage;
            for (vertices, share, exact) in
                [(curve.convex, 2.0 / 3.0, &exact[0]), (curve.concave, 1.0 / 3.0, &exact[1])]
            {
                let picture = Picture::steady(&frame, &[curve_draw(&vertices, [1.0; 4])]);
                assert_near(picture.sum(3), share * triangle, 150.0 * tolerance, (method, coverage, share));
                picture.assert_smooth(exact, method);
            }
        }
    }
}

/// The paper's figure 1: red and green share a curve, and blue crosses both. Alpha would let the background through.
#[test]
fn regions_that_share_a_curve_leave_no_seam() {
    let shared = CurveTriangle::quadratic(ARCH);
    let over = CurveTriangle::quadratic([[8.0, 8.0], [46.0, 28.0], [9.0, 44.0]]);
    let raised =
        over.convex.map(|vertex| CurveVertex { position: [vertex.position[0], vertex.position[1], -0.1], ..vertex });
    let draws = [
        curve_draw(&shared.convex, [1.0, 0.0, 0.0, 1.0]),
        curve_draw(&shared.concave, [0.0, 1.0, 0.0, 1.0]),
        curve_draw(&raised, [0.0, 0.0, 1.0, 1.0]),
    ];
    let corners = ARCH.map(|point| point.map(f64::from));
    let triangle = Picture::of_region(|x, y| (0..3).all(|k| area([corners[k], corners[(k + 1) % 3], [x, y]]) > 20.0));
    for (method, _) in METHODS {
        let picture = Picture::of(&frame(method), &draws);
        let inner: Vec<_> =
            picture.0.iter().zip(&triangle.0).filter(|(_, share)| share[3] == 1.0).map(|(pixel, _)| pixel).collect();
        assert!(inner.len() > 400);
        for pixel in &inner {
            assert_near(pixel[0] + pixel[1] + pixel[2], 1.0, 0.02, method);
        }
        let blends = inner.iter().filter(|pixel| pixel[0] > 0.1 && pixel[1] > 0.1).count();
        assert!(method == Method::None || blends >= 5, "{method:?} blends red and green in {blends} pixels");
    }
}

#[test]
fn masks_come_much_closer_to_the_exact_samples_than_one_test_a_pixel() {
    let curve = CurveTriangle::quadratic(ARCH);
    let [mask, sample, pixel] = [ShapeCoverage::Mask, ShapeCoverage::Sample, ShapeCoverage::Pixel].map(|coverage| {
        let mut frame = frame(Method::Msaa(8));
        frame.shape_coverage = coverage;
        Picture::of(&frame, &[curve_draw(&curve.convex, [1.0; 4])])
    });
    assert!(10.0 * mask.squared_error(&sample) < pixel.squared_error(&sample));
}

/// Green's theorem gives the signed area between a curve and its chord; the pieces and their chords must add up to it.
#[test]
fn every_kind_of_cubic_bounds_its_own_area() {
    let kinds = [
        ("serpentine", [[4.0, 24.0], [18.0, -20.0], [30.0, 68.0], [44.0, 24.0]]),
        ("arch", [[6.0, 42.0], [8.0, 0.0], [40.0, 4.0], [43.0, 40.0]]),
        ("loop", [[12.0, 42.0], [70.0, -4.0], [-22.0, -4.0], [36.0, 42.0]]),
        ("closed loop", [[24.0, 44.0], [80.0, -8.0], [-32.0, -8.0], [24.0, 44.0]]),
        ("cusp", [[4.0, 44.0], [44.0, 4.0], [4.0, 4.0], [44.0, 44.0]]),
        ("cusp at infinity", [[3.0, 44.0], [17.0, 44.0], [31.0, 44.0], [45.0, 4.0]]),
        ("quadratic", [[6.0, 42.0], [18.0, 10.0], [30.0, 10.0], [42.0, 42.0]]),
        ("doubled start", [[5.0, 40.0], [5.0, 40.0], [30.0, 2.0], [44.0, 44.0]]),
        ("collinear", [[4.0, 4.0], [40.0, 40.0], [10.0, 10.0], [30.0, 30.0]]),
        ("point", [[9.0, 9.0]; 4]),
    ];
    for (kind, points) in kinds {
        let start = bezier(&points, 0.0);
        let wanted: f64 = (0..2000)
            .map(|n| area([start, bezier(&points, n as f64 / 2000.0), bezier(&points, (n + 1) as f64 / 2000.0)]))
            .sum();
        let mut found = 0.0;
        let mut pen = points[0];
        CurveTriangle::cubic(points, &mut |piece| {
            let [from, apex, to] = piece.convex.map(|vertex| [vertex.position[0], vertex.position[1]]);
            assert_eq!(from, pen, "{kind}");
            pen = to;
            let [from, apex, to] = [from, apex, to].map(|point| point.map(f64::from));
            let covered = Picture::of(&frame(Method::Msaa(64)), &[curve_draw(&piece.convex, [1.0; 4])]).sum(3);
            found += area([start, from, to]) + f64::from(covered) * area([from, apex, to]).signum();
        });
        assert_eq!(pen, points[3], "{kind}");
        assert_near(found as f32, wanted as f32, 1.5, kind);
    }
}

#[test]
fn a_cubic_that_is_not_finite_has_no_pieces() {
    CurveTriangle::cubic([[0.0, 0.0], [f32::NAN, 1.0], [2.0, 2.0], [3.0, f32::INFINITY]], &mut |piece| {
        panic!("{piece:?}")
    });
}
