//! When fragments merge, what is discarded, and how surfaces are lit.

use std::f32::consts::PI;

use glam::{Mat4, Vec3, vec3};
use selvedge::{Background, DepthRange, Draw, Fragments, Frame, Light, Lighting, Method, Rect};

use crate::support::*;

fn eight() -> Frame<'static> {
    frame(Method::Surfaces(8))
}

fn lit<'a>(sheets: &'a [Sheet], lighting: Lighting<'a>) -> Vec<Draw<'a>> {
    let mut draws = draws(sheets);
    draws.iter_mut().for_each(|draw| draw.lighting = lighting);
    draws
}

#[test]
fn unaligned_normals_stay_apart_or_a_ridge_gets_a_false_highlight() {
    let roof = [
        Sheet::leaning(0.5, 10.5, [0.6, 0.5], BLACK).facing([-1.0, 0.0, -1.0]),
        Sheet::leaning(10.5, 20.5, [0.5, 0.6], BLACK).facing([1.0, 0.0, -1.0]),
    ];
    // Light and eye are straight ahead, so only a normal that neither face has would shine.
    let mut frame = eight();
    let mut light = Light::directional([0.0, 0.0, -1.0]);
    light.specular = [1.0; 3];
    let lights = [light];
    frame.lights.sources = &lights;
    frame.eye = [10.5, 18.0, -1e4];
    Picture::of(&frame, &lit(&roof, Lighting::Phong)).assert_column(10, BLACK);

    frame.surfaces.merge_angle = PI;
    Picture::of(&frame, &lit(&roof, Lighting::Phong)).assert_column(10, WHITE);
}

/// Column 10 after a black sheet has hidden its right half, where `red` was.
fn after_hiding(green: Sheet, red: Sheet) -> Picture {
    Picture::of(&eight(), &draws(&[green, red, Sheet::strip(10.5, 30.0, 0.1, BLACK)]))
}

const HALF_GREEN: Color = [0.0, 0.5, 0.0, 1.0];
const RED_BLEEDS: Color = [0.25, 0.25, 0.0, 1.0];

#[test]
fn separate_depths_stay_apart_or_a_hidden_wall_bleeds() {
    let with_red_at = |depth| after_hiding(Sheet::strip(0.0, 10.5, 0.5, GREEN), Sheet::strip(10.5, 20.0, depth, RED));
    with_red_at(0.7).assert_column(10, HALF_GREEN);
    with_red_at(0.5).assert_column(10, RED_BLEEDS);
}

#[test]
fn overlapping_masks_stay_apart_or_a_hidden_decal_bleeds() {
    // The decal is closer to the wall than the wall's depth changes in a pixel.
    let wall_to = |right: f32| Sheet::leaning(0.0, right, [0.3, 0.3 + 0.01 * right], GREEN);
    let decal = || Sheet::leaning(10.5, 20.0, [0.404, 0.499], RED);
    after_hiding(wall_to(20.0), decal()).assert_column(10, HALF_GREEN);
    after_hiding(wall_to(10.5), decal()).assert_column(10, RED_BLEEDS);
}

#[test]
fn the_corner_of_three_walls_needs_three_surfaces() {
    let wall = |from: [f32; 2], to: [f32; 2], color, normal| {
        let end = |[x, y]: [f32; 2]| [10.5 + 30.0 * x, 10.5 + 30.0 * y, 0.3];
        Sheet::new(vec![[10.5, 10.5, 0.6], end(from), end(to)], color).facing(normal)
    };
    let [up, right, left] = [[0.0, -1.0], [0.87, 0.5], [-0.87, 0.5]];
    let walls = [
        wall(up, right, RED, [1.0, 0.0, 0.0]),
        wall(right, left, GREEN, [0.0, 1.0, 0.0]),
        wall(left, up, BLUE, [0.0, 0.0, 1.0]),
    ];
    let mut frame = frame(Method::Surfaces(16));
    // The walls' areas in the pixel, to within a sample.
    assert_near(Picture::of(&frame, &draws(&walls)).at(10, 10), [0.32, 0.36, 0.32, 1.0], 1.0 / 16.0);

    frame.surfaces.per_pixel = 2;
    let corner = Picture::of(&frame, &draws(&walls)).at(10, 10);
    assert_eq!(corner.iter().filter(|&&channel| channel == 0.0).count(), 1, "{corner:?}");
    assert_near([corner[0] + corner[1] + corner[2]; 4], WHITE, 1e-5);
}

#[test]
fn the_least_covering_is_discarded_and_the_background_keeps_just_its_own_samples() {
    let mut frame = frame(Method::Surfaces(16));
    frame.background = Background::Color([0.0; 4]);
    let sixteenths = [(0.0, 4.0, RED), (4.0, 5.0, WHITE), (5.0, 8.0, GREEN), (8.0, 10.0, BLUE)];
    for first in 0..4 {
        let mut strips = sixteenths
            .map(|(from, to, color)| Sheet::strip(10.0 + from / 16.0, 10.0 + to / 16.0, 0.2 + from / 16.0, color));
        strips.rotate_left(first);
        let [red, green, blue] = [4.0, 3.0, 2.0].map(|samples| samples / 9.0 * 10.0 / 16.0);
        // Away from the strips' diagonals, which leave the rows at their ends to one triangle.
        assert_near(Picture::of(&frame, &draws(&strips)).at(10, 0), [red, green, blue, 10.0 / 16.0], 1e-3);
    }
}

#[test]
fn hidden_surfaces_make_room() {
    let layers =
        [0.9, 0.8, 0.7, 0.6, 0.5].map(|depth| Sheet::strip(0.0, 10.25, depth, if depth == 0.5 { RED } else { WHITE }));
    let beside = [Sheet::strip(10.25, 10.5, 0.3, GREEN), Sheet::strip(10.5, 20.0, 0.1, BLUE)];
    Picture::of(&eight(), &draws(&[&beside[..], &layers].concat())).assert_column(10, [0.25, 0.25, 0.5, 1.0]);
}

#[test]
fn crossing_surfaces_share_a_pixel_by_their_samples() {
    let sheets = [Sheet::leaning(0.25, 20.25, [0.3, 0.7], RED), Sheet::leaning(0.25, 20.25, [0.7, 0.3], GREEN)];
    Picture::of(&eight(), &draws(&sheets)).assert_column(10, [0.25, 0.75, 0.0, 1.0]);
}

#[test]
fn a_finely_tessellated_plane_is_lit_once_a_pixel() {
    let plane = [Sheet::tessellated([4.0, 4.0], [30, 30], 0.4, 0.5, WHITE)];
    let stats = Picture::of(&eight(), &lit(&plane, Lighting::Phong)).stats;
    assert_eq!(stats.shaded_fragments, 12 * 12);
    assert!(stats.material_fragments > 5 * 12 * 12);
}

#[test]
fn draws_keep_their_own_lighting_in_a_shared_pixel() {
    let sheets = [0.0, 0.25, 0.5].map(|left| Sheet::strip(10.0 + left, 10.25 + left, 0.5, WHITE));
    let only = |kept: usize| {
        move |fragments: &mut Fragments| (0..3).filter(|&c| c != kept).for_each(|c| fragments.color[c].fill(0.0))
    };
    let mut draws = draws(&sheets);
    let red = only(0);
    let green = only(1);
    draws[0].lighting = Lighting::Custom(&red);
    draws[2].lighting = Lighting::Custom(&green);
    Picture::of(&eight(), &draws).assert_column(10, [0.5, 0.5, 0.25, 1.0]);
}

#[test]
fn lighting_sees_the_point_of_the_surface_under_every_convention() {
    let floor = [Sheet::new(vec![[-9.0, -1.0, -2.0], [9.0, -1.0, -2.0], [0.0, -1.0, -9.0]], WHITE)];
    let show_height = |fragments: &mut Fragments| {
        let ys = fragments.position[1];
        let [red, ..] = &mut fragments.color;
        red.iter_mut().zip(ys).for_each(|(red, y)| *red = (y + 1.0).abs());
        fragments.color[1].iter_mut().zip(fragments.position[0]).for_each(|(green, x)| *green = x + 9.0);
    };
    // Depth is 1/distance, from 1 on the near plane.
    let reversed =
        Mat4::from_cols_array(&[1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, -1.0, 0.0, 0.0, 1.0, 0.0]);
    for variant in 0..16 {
        let [is_reversed, is_gl, y_down, floats] = [1, 2, 4, 8].map(|bit| variant & bit != 0);
        let remap =
            |scale: f32, shift: f32| Mat4::from_translation(Vec3::Z * shift) * Mat4::from_scale(vec3(1.0, 1.0, scale));
        let projection = if is_reversed { reversed } else { remap(-1.0, 1.0) * reversed };
        let mut frame = eight();
        frame.view_projection = if is_gl { remap(2.0, -1.0) * projection } else { projection }.to_cols_array();
        frame.depth_range = if is_gl { DepthRange::MinusOneToOne } else { DepthRange::ZeroToOne };
        frame.reversed_z = is_reversed;
        frame.y_down = y_down;
        frame.viewport = Some(Rect { x: 3, y: -2, width: 30, height: 40 });
        let mut draws = lit(&floor, Lighting::Custom(&show_height));
        draws[0].depth_write = !floats;
        let picture = Picture::of(&frame, &draws);
        frame.method = Method::Msaa(8);
        let forward = Picture::of(&frame, &draws);
        assert!(forward.stats.shaded_fragments > 100);
        picture.pixels.iter().zip(forward.pixels).for_each(|(&color, expected)| assert_near(color, expected, 0.02));
    }
}
