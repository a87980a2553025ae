//! TGAA as a method of a frame.

use selvedge::{Background, Format, Fragments, Image, Method, Renderer, Target};

use crate::support::*;

#[test]
fn an_edge_has_its_coverage_in_every_column_and_row_up_to_the_borders() {
    for (count, x) in [4, 16].into_iter().flat_map(|count| (1..39).map(move |x| (count, x))) {
        let mut frame = frame(Method::Tgaa(count));
        frame.background = Background::Color([0.0; 4]);
        for share in [0.25, 0.75] {
            // One triangle, as only those at a neighbouring centre can claim.
            let edge = x as f32 + share;
            let sheet = Sheet::new(vec![[edge, -200.0, 0.5], [edge, 200.0, 0.5], [-200.0, 0.0, 0.5]], WHITE);
            Picture::of(&frame, &[sheet.draw()]).assert_column(x, [share; 4]);
        }
    }
}

#[test]
fn crossing_triangles_share_a_pixel() {
    let sheets = [Sheet::leaning(0.25, 20.25, [0.3, 0.7], RED), Sheet::leaning(0.25, 20.25, [0.7, 0.3], GREEN)];
    Picture::of(&frame(Method::Tgaa(4)), &draws(&sheets)).assert_column(10, [0.25, 0.75, 0.0, 1.0]);
}

#[test]
fn each_pixel_is_shaded_once_and_keeps_its_colour_inside_a_triangle() {
    let sheet = Sheet::new(vec![[-90.0, -9.0, 0.5], [90.0, -9.0, 0.5], [0.0, 200.0, 0.5]], WHITE);
    let checker = |fragments: &mut Fragments| {
        let places = fragments.pixel[0].iter().zip(fragments.pixel[1]);
        fragments.color[0].iter_mut().zip(places).for_each(|(red, (x, y))| *red = (x + y - 1.0) % 2.0);
    };
    let mut draw = sheet.draw();
    draw.material_shader = Some(&checker);
    let picture = Picture::of(&frame(Method::Tgaa(4)), &[draw]);
    assert_eq!((picture.stats.shaded_fragments, picture.stats.isolated_subpixels), (40 * 36, 0));
    assert!((0..36).all(|y| (0..40).all(|x| picture.at(x, y)[0] == ((x + y) % 2) as f32)));

    let sheets = crowd(4);
    let mut counts = vec![9; 40 * 36];
    let mut pixels = vec![0; 40 * 36];
    let mut target = Target::new(Image::new_mut(&mut pixels, 40, 36, Format::Grey8));
    target.fragment_counts = Some(Image::new_mut(&mut counts, 40, 36, Format::Grey8));
    Renderer::new().render(&frame(Method::Tgaa(16)), &draws(&sheets), target).unwrap();
    assert_eq!(counts.iter().max(), Some(&1));
}

#[test]
fn a_sliver_between_centres_is_isolated_and_counted() {
    let picture = Picture::of(&frame(Method::Tgaa(4)), &[Sheet::strip(10.0, 10.25, 0.5, WHITE).draw()]);
    assert_eq!(picture.stats.isolated_subpixels, 36);
    picture.assert_column(10, BLACK);
}

#[test]
fn the_background_does_not_show_through_triangles_that_hold_no_centre() {
    // See `the_papers_claims_let_the_background_through`.
    let picture =
        Picture::of(&frame(Method::Tgaa(4)), &[Sheet::tessellated([4.0, 4.0], [40, 40], 0.25, 0.5, WHITE).draw()]);
    for (x, y) in (0..20).flat_map(|x| (0..20).map(move |y| (x, y))) {
        assert_eq!(picture.at(x, y), if (4..14).contains(&x) && (4..14).contains(&y) { WHITE } else { BLACK });
    }
    assert_eq!(picture.stats.isolated_subpixels, 0);
}
