//! Holds for any set of features, and is also run with none.

use selvedge_core::{Blend, Draw, ErrorKind, Format, Frame, Image, Mesh, Method, Shape, Target, Topology, render};

#[test]
fn a_method_draws_if_it_was_built_and_is_refused_if_not() {
    let methods = [
        (Method::None, true),
        (Method::Msaa(4), cfg!(feature = "msaa")),
        (Method::Adaptive(4), cfg!(feature = "adaptive")),
        (Method::Surfaces(4), cfg!(feature = "surfaces")),
        (Method::Tgaa(4), cfg!(feature = "tgaa")),
        (Method::Aggregate, cfg!(feature = "aggregate")),
        (Method::AggregateLayers(2), cfg!(feature = "aggregate")),
        (Method::Fine, cfg!(feature = "fine")),
        (Method::Scanline(8), cfg!(feature = "scanline")),
    ];
    for (method, is_built) in methods {
        assert_drawn_if(is_built, ErrorKind::MethodNotBuilt, frame(method), over_all());
    }
}

#[test]
fn shapes_and_points_draw_if_they_were_built_and_are_refused_if_not() {
    let [mut circle, mut points] = [over_all(); 2];
    circle.shape = Shape::Circle;
    (points.mesh.topology, points.width) = (Topology::Points, 99.0);
    for draw in [circle, points] {
        assert_drawn_if(cfg!(feature = "shapes"), ErrorKind::ShapesNotBuilt, frame(Method::None), draw);
    }
}

#[test]
fn transparency_draws_if_it_was_built_and_is_refused_if_not() {
    let mut draws = [over_all(); 3];
    (draws[0].blend, draws[1].alpha_cutoff, draws[2].depth_write) = (Blend::Alpha, Some(0.5), false);
    for draw in draws {
        assert_drawn_if(cfg!(feature = "transparency"), ErrorKind::TransparencyNotBuilt, frame(Method::None), draw);
    }
}

#[test]
fn budgets_are_taken_if_they_were_built_and_are_refused_if_not() {
    let mut frames = [frame(Method::None); 3];
    frames[0].refinement.pixel_limit = Some(9);
    frames[1].refinement.time_is_up = Some(&|| false);
    frames[2].refinement.color_edges = Some(0.1);
    for frame in frames {
        assert_drawn_if(cfg!(feature = "budgets"), ErrorKind::BudgetsNotBuilt, frame, over_all());
    }
}

fn frame(method: Method) -> Frame<'static> {
    let mut frame = Frame::default();
    frame.method = method;
    frame
}

fn over_all() -> Draw<'static> {
    Draw::new(Mesh::new(&[[-2.0, -2.0, 0.5], [9.0, -2.0, 0.5], [-2.0, 9.0, 0.5]]))
}

#[track_caller]
fn assert_drawn_if(is_built: bool, otherwise: ErrorKind, frame: Frame, draw: Draw) {
    let mut pixels = [7; 25];
    let target = Target::new(Image::new_mut(&mut pixels, 5, 5, Format::Grey8Srgb));
    let refusal = render(&frame, &[draw], target, &mut vec![0; 1 << 20]).err().map(|error| error.kind);
    let expected = if is_built { (None, [255; 25]) } else { (Some(otherwise), [7; 25]) };
    assert_eq!((refusal, pixels), expected, "{:?}", frame.method);
}
