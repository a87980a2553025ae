//! Draws that cut, blend or have a depth test of their own.

use selvedge::{Background, Blend, DepthTest, Draw, Format, Fragments, Image, Method, Renderer, Target};

use crate::support::*;

fn glass(sheet: &Sheet) -> Draw<'_> {
    let mut draw = sheet.draw();
    draw.blend = Blend::Alpha;
    draw.depth_write = false;
    draw.color[3] = 0.5;
    draw
}

#[test]
fn glass_is_hidden_sample_by_sample_has_no_seam_and_may_come_first() {
    let front = Sheet::strip(0.0, 10.25, 0.2, RED);
    let pane = Sheet::strip(0.0, 20.75, 0.5, GREEN);
    let wall = Sheet::strip(0.0, 40.0, 0.8, BLUE);
    for method in METHODS {
        let picture = Picture::of(&frame(method), &[glass(&pane), wall.draw(), front.draw()]);
        picture.assert_column(9, RED);
        picture.assert_column(10, [0.25, 0.375, 0.375, 1.0]);
        (11..20).for_each(|x| picture.assert_column(x, [0.0, 0.5, 0.5, 1.0]));
        picture.assert_column(20, [0.0, 0.375, 0.625, 1.0]);
    }
}

#[test]
fn a_sky_drawn_first_stays_behind_and_a_sign_drawn_last_in_front() {
    let sheets = [
        Sheet::strip(0.0, 40.0, 0.1, BLUE),
        Sheet::strip(0.0, 10.25, 0.5, RED),
        Sheet::strip(20.0, 40.0, 0.3, GREEN),
        Sheet::strip(30.0, 40.0, 0.9, WHITE),
    ];
    let mut draws = draws(&sheets);
    for index in [0, 3] {
        draws[index].depth_test = DepthTest::Always;
        draws[index].depth_write = false;
    }
    draws[2] = glass(&sheets[2]);
    for method in METHODS {
        let picture = Picture::of(&frame(method), &draws);
        picture.assert_column(5, RED);
        picture.assert_column(25, [0.0, 0.5, 0.5, 1.0]);
        picture.assert_column(35, WHITE);
        assert_near(picture.at(10, 0), [0.25, 0.0, 0.75, 1.0], 1e-3);
    }
}

#[test]
fn an_alpha_test_cuts_between_samples() {
    let sheets = [
        Sheet::new(vec![[-90.0, -9.0, 0.3], [90.0, -9.0, 0.3], [0.0, 200.0, 0.3]], RED),
        Sheet::strip(0.0, 40.0, 0.6, GREEN),
    ];
    let fade = |fragments: &mut Fragments| {
        fragments.color[3].iter_mut().zip(fragments.pixel[0]).for_each(|(alpha, x)| *alpha = 0.5 + (10.25 - x) / 100.0);
    };
    let mut draws = draws(&sheets);
    draws[0].material_shader = Some(&fade as _);
    draws[0].alpha_cutoff = Some(0.5);
    for method in METHODS {
        let picture = Picture::of(&frame(method), &draws);
        [(9, RED), (10, [0.25, 0.75, 0.0, 1.0]), (11, GREEN)]
            .into_iter()
            .for_each(|(x, color)| picture.assert_column(x, color));
    }
}

#[test]
fn a_kept_background_shows_beside_an_edge_and_through_glass() {
    let solid = Sheet::strip(0.0, 10.75, 0.5, WHITE);
    let pane = Sheet::strip(20.0, 30.0, 0.5, WHITE);
    for method in METHODS {
        let mut frame = frame(method);
        frame.background = Background::Keep;
        let picture = Picture::of(&frame, &[solid.draw(), glass(&pane)]);
        [(10, 0.8125), (15, 0.25), (28, 0.625)].into_iter().for_each(|(x, value)| picture.assert_column(x, [value; 4]));
    }
}

#[test]
fn a_depth_only_target_gets_the_first_sample_or_the_centre() {
    let slope = Sheet::leaning(0.0, 20.0, [0.2, 0.6], RED);
    let pane = Sheet::strip(30.0, 40.0, 0.7, GREEN);
    let mut draws = [slope.draw(), glass(&pane)];
    draws[1].depth_write = true;
    for (method, across) in [(Method::Surfaces(8), 0.0625), (Method::Tgaa(4), 0.5)] {
        let mut depths = vec![0.0f32; 40 * 36];
        let target =
            Target::depth_only(Image::new_mut(bytemuck::cast_slice_mut(&mut depths), 40, 36, Format::Grey32Float));
        assert_eq!(Renderer::new().render(&frame(method), &draws, target).unwrap().shaded_fragments, 0);
        for row in depths.chunks(40) {
            assert_near([row[10], row[25], row[35], 0.0], [0.4 + 0.02 * across, 1.0, 0.7, 0.0], 1e-5);
        }
    }
}
