//! How pixels are stored.

use glam::{DVec4, Vec4};
use selvedge::{Background, Blend, Draw, Format, Image, MAX_SIDE, Method, Rect, Target};

use crate::support::formats::{FORMATS, decode, from_srgb, random_pixels, steps_off};
use crate::support::methods::{METHODS, edge_tolerance};
use crate::support::random::Random;
use crate::support::scene::{Scene, UNTOUCHED};
use crate::support::shapes::{colored, rectangle, stream, wall};
use crate::support::{BLACK, CLEAR, WHITE, places};

#[test]
fn every_format_stores_the_nearest_value_to_the_float_picture() {
    let mut scene = Random::new(0).dressed_soups(6);
    scene.draws[5].blend = Blend::Alpha;
    for &method in METHODS {
        let picture = scene.draw(method);
        for format in FORMATS {
            for (bytes, &color) in scene.bytes(method, format).chunks(format.bytes()).zip(&picture.pixels) {
                let off = steps_off(format, bytes, Vec4::from_array(color).as_dvec4());
                assert!(off < 0.53, "{method:?} {format:?}: {bytes:?} is {off} steps from {color:?}");
            }
        }
    }
}

#[test]
fn every_srgb_byte_survives_the_trip_through_linear_light() {
    let bytes = Vec::from_iter((0..=255).flat_map(|byte| [byte, byte, 255 - byte, 255]));
    let linear = |byte: u8| from_srgb(f64::from(byte) / 255.0) as f32;
    let columns = (0..=255).map(|byte| {
        let left = f32::from(byte);
        colored(rectangle([left, 0.0], [left + 1.0, 1.0], 0.5), [linear(byte), linear(byte), linear(255 - byte), 1.0])
    });
    assert_eq!(Scene::flat([256, 1], columns).bytes(Method::None, Format::Rgba8Srgb), bytes);

    let texture = selvedge::Texture::new(Image::new(&bytes, 256, 1, Format::Rgba8Srgb));
    let mut draw = Draw::new(rectangle([0.0, 0.0], [256.0, 1.0], 0.5));
    draw.texture = Some(&texture);
    assert_eq!(Scene::flat([256, 1], [draw]).bytes(Method::None, Format::Rgba8Srgb), bytes);
}

#[test]
fn a_bright_fragment_is_clamped_before_it_is_averaged_unless_the_target_is_float() {
    let scene = Scene::flat([8, 8], [colored(rectangle([-9.0, -9.0], [3.5, 30.0], 0.5), [50.0, 50.0, 50.0, 1.0])]);
    for &method in METHODS {
        let inside = 8 * 4 + 1;
        let edge = 8 * 4 + 3;
        let bytes = scene.bytes(method, Format::Grey8);
        assert_eq!(bytes[inside], 255, "{method:?}");
        assert!((f32::from(bytes[edge]) / 255.0 - 0.5).abs() <= edge_tolerance(method), "{method:?}: {}", bytes[edge]);
        assert_eq!(decode(Format::Rgba16Float, &scene.bytes(method, Format::Rgba16Float)[8 * inside..]).x, 50.0);
    }
}

#[test]
fn a_kept_background_is_read_in_every_format_and_left_alone_where_nothing_is_drawn() {
    let mut veil = colored(rectangle([2.0, 1.0], [9.0, 6.0], 0.5), [0.8, 0.4, 0.2, 0.5]);
    veil.blend = Blend::Alpha;
    let scene = Scene::flat([11, 7], [veil]).with(|scene| scene.frame.background = Background::Keep);
    for (&method, format) in METHODS.iter().flat_map(|method| FORMATS.map(|format| (method, format))) {
        let before = random_pixels(&mut fastrand::Rng::with_seed(0), format, scene.pixel_count());
        let mut after = before.clone();
        scene.render(method, Target::new(scene.image(&mut after, format))).unwrap();
        for (([x, y], before), after) in
            places(scene.size).zip(before.chunks(format.bytes())).zip(after.chunks(format.bytes()))
        {
            if (2..9).contains(&x) && (1..6).contains(&y) {
                let off = steps_off(format, after, DVec4::new(0.4, 0.2, 0.1, 0.5) + decode(format, before) * 0.5);
                // Streamed layers keep 16 bits, fewer than the float formats are checked to.
                assert!(
                    off < if matches!(method, Method::AggregateLayers(_))
                        && matches!(format, Format::Grey32Float | Format::Rgba32Float)
                    {
                        2.0
                    } else {
                        0.6
                    },
                    "{method:?} {format:?}: {x},{y} is {off} steps off"
                );
            } else {
                assert_eq!(before, after, "{method:?} {format:?} at {x},{y}");
            }
        }
    }
}

#[test]
fn dither_keeps_the_mean_of_every_four_by_four_block() {
    for step in 0..=62 {
        let level = f64::from(step) / 62.0 * if step == 62 { 1.0 } else { 0.993 };
        let grey = from_srgb(level) as f32;
        let scene = Scene::flat([9, 7], [colored(wall(0.5), [grey, grey, grey, 1.0])]);
        let mut words = [0u16; 9 * 7];
        let mut target = Target::new(scene.image(&mut words, Format::Rgb565Le));
        target.dither = true;
        scene.render(METHODS[step as usize % METHODS.len()], target).unwrap();
        for ([left, top], (shift, most)) in places([6, 4]).zip([(11, 31), (5, 63), (0, 31)].into_iter().cycle()) {
            let block =
                places([4, 4]).map(|[x, y]| f64::from(words[((top + y) * 9 + left + x) as usize] >> shift & most));
            let exact = level * f64::from(most);
            let sum: f64 = block.inspect(|value| assert!((value - exact).abs() < 1.0)).sum();
            assert!((sum / 16.0 - exact).abs() < 0.04, "{level} averages {}, not {exact}", sum / 16.0);
        }
    }
}

#[test]
fn a_depth_only_frame_gives_the_depths_of_a_whole_one() {
    let scene = Random::new(2).medley();
    for &method in METHODS {
        let mut depth = vec![-1.0f32; scene.pixel_count()];
        let stats = scene.render(method, Target::depth_only(scene.image(&mut depth, Format::Grey32Float))).unwrap();
        assert!(depth == scene.inspect(method).depth, "{method:?}");
        assert_eq!(stats.refined_pixels, 0);
    }
}

#[test]
fn depth_is_that_of_the_nearest_surface_or_else_the_far_plane() {
    let scene = Scene::flat(
        [40, 8],
        [0.75, 0.25].map(|depth| Draw::new(rectangle([0.0, 0.0], [8.0 * depth + 2.0, 8.0], depth))),
    );
    for &method in METHODS {
        let expected = places(scene.size).map(|[x, _]| [0.25, 0.75, 1.0][(x as usize / 4).min(2)]);
        assert_eq!(scene.inspect(method).depth, Vec::from_iter(expected), "{method:?}");
    }
}

#[test]
fn an_empty_frame_is_its_background_and_an_empty_scissor_touches_nothing() {
    let scene = Scene::flat([37, 5], []).with(|scene| scene.frame.background = Background::Color(BLACK));
    for &method in METHODS {
        scene.draw(method).assert_even(BLACK);
        for (x, width) in [(3, 0), (37, 5), (-9, 9), (i32::MAX, u32::MAX), (i32::MIN, 7)] {
            let scissor = Some(Rect { x, y: 0, width, height: u32::MAX });
            scene.with(|scene| scene.frame.scissor = scissor).draw(method).assert_even(UNTOUCHED);
        }
    }
}

#[test]
fn a_scissor_changes_no_pixel_inside_it() {
    let scene = Random::new(1).medley();
    let scissored = scene.with(|scene| scene.frame.scissor = Some(Rect { x: 21, y: 7, width: 35, height: 22 }));
    for &method in METHODS {
        let whole = scene.draw(method);
        let is_inside = |[x, y]: [u32; 2]| (21..56).contains(&x) && (7..29).contains(&y);
        scissored
            .draw(method)
            .assert_where(0.0, |place| Some(if is_inside(place) { whole.at(place) } else { UNTOUCHED }));
    }
}

#[test]
fn targets_from_one_pixel_to_the_longest_side_are_drawn_to_their_ends() {
    for (&method, size) in
        METHODS.iter().flat_map(|method| [[1, 1], [MAX_SIDE, 1], [2, MAX_SIDE]].map(|size| (method, size)))
    {
        let [width, height] = size.map(|side| side as f32);
        let mut draw = Draw::new(rectangle([0.0, 0.0], [width, height], 0.5));
        draw.mesh.colors = Some(stream([[0.0, 0.0, 1.0], [0.0, 1.0, 1.0], [1.0, 1.0, 1.0], [1.0, 0.0, 1.0]]));
        let picture = Scene::flat(size, [draw]).draw(method);
        let along = usize::from(height > width);
        for place in places(size) {
            let found = picture.at(place);
            let expected = (place[along] as f32 + 0.5) / size[along] as f32;
            let is_right = (found[along] - expected).abs() < 1e-3 + 0.3 / size[along] as f32 && found[3] > 0.999;
            assert!(is_right, "{method:?} {size:?}: {place:?} is {found:?}");
        }
    }
}

#[test]
fn nothing_is_drawn_outside_the_viewport() {
    let mut scene = Scene::flat([40, 20], [Draw::new(wall(0.5))]);
    scene.frame.viewport = Some(Rect { x: 5, y: 3, width: 30, height: 9 });
    for &method in METHODS {
        let expected =
            |[x, y]: [u32; 2]| Some(if (5..35).contains(&x) && (3..12).contains(&y) { WHITE } else { CLEAR });
        scene.draw(method).assert_where(1e-5, expected);
    }
}
