use glam::Vec4;
use selvedge::{Background, Blend, BlendComponent, BlendFactor, BlendFunction, Format, Rect, Target};

use super::{SAMPLED, assert_pass_matches, compare, noise};
use crate::support::formats::steps_off;
use crate::support::random::{BLENDS, Random};
use crate::support::scene::Scene;
use crate::support::shapes::{colored, rectangle, triangles, wall};
use crate::support::states::{EQUATIONS, FACTORS, random_blend_function};
use crate::support::{WHITE, places};

/// A pixel for each pair of factors, half of which the triangle covers.
#[test]
fn every_pair_of_factors_meets_in_every_equation() {
    for (turn, equation) in EQUATIONS.into_iter().enumerate() {
        let random = &mut Random::new(turn as u64);
        let draws = places([15, 15]).map(|[x, y]| {
            let [source, destination] = [x, y].map(|index| FACTORS[index as usize]);
            let mut function = BlendFunction::new(source, destination);
            function.color.equation = equation;
            function.alpha =
                BlendComponent { source: destination, destination: source, equation: EQUATIONS[(turn + 1) % 5] };
            function.constant = random.color();
            let corners = [[0.0, 0.0], [0.0, 1.0], [1.25, 0.75]].map(|[dx, dy]| [x as f32 + dx, y as f32 + dy, 0.5]);
            let pixel = Rect { x: x as i32, y: y as i32, width: 1, height: 1 };
            colored(triangles(corners), random.color()).with_blend_function(function).with_scissor(pixel)
        });
        let mut scene = Scene::flat([16, 16], draws);
        scene.frame.background = Background::Keep;
        assert_pass_matches(&scene, &noise(random, &scene), 8);
    }
}

#[test]
fn functions_modes_and_colour_masks_mix_in_any_order() {
    compare(18, |random| {
        let mut scene = random.plain_soups(6);
        scene.frame.signed_colors = random.seed % 4 == 3;
        let least = if scene.frame.signed_colors { -1.0 } else { 0.0 };
        scene.with_draws(|draw| {
            draw.color[..3].copy_from_slice(&random.several::<3>(least, 1.0));
            draw.blend = random.pick(&BLENDS);
            draw.depth_write = random.rng.bool();
            draw.blend_function = random.rng.bool().then(|| random_blend_function(&mut random.rng));
            if random.rng.bool() {
                draw.color_mask = [(); 4].map(|()| random.rng.bool());
            }
        })
    });
}

#[test]
fn negative_colours_are_drawn_blended_and_kept() {
    compare(12, |random| {
        let mut scene = random.dressed_soups(5);
        scene.frame.signed_colors = true;
        scene.frame.background = Background::Color([-0.5, 0.25, -1.0, 1.0]);
        scene.draws[3].blend = random.pick(&BLENDS);
        scene.draws[4].blend = random.pick(&BLENDS);
        scene.with_draws(|draw| draw.color[..3].copy_from_slice(&random.several::<3>(-1.0, 1.0)))
    });
}

#[test]
fn every_float_format_keeps_negative_colours_between_passes() {
    let mut first = Scene::flat([8, 2], [colored(rectangle([-1.0, -1.0], [4.0, 9.0], 0.5), [-0.5, -2.0, 0.25, 1.0])]);
    first.frame.signed_colors = true;
    first.frame.background = Background::Color([-1.0, -1.0, -1.0, 1.0]);
    let mut second = first.with(|scene| scene.frame.background = Background::Keep);
    second.draws = vec![colored(wall(0.5), [-0.25, 0.5, -1.0, 1.0]).with_blend(Blend::Add)];
    for (method, format) in SAMPLED.into_iter().flat_map(|method| {
        [Format::Grey32Float, Format::Rgba16Float, Format::Rgba32Float].map(|format| (method, format))
    }) {
        let mut bytes = first.bytes(method, format);
        second.render(method, Target::new(second.image(&mut bytes, format))).unwrap();
        for (x, sum) in [(0, [-0.75, -1.5, -0.75, 1.0]), (7, [-1.25, -0.5, -2.0, 1.0])] {
            let off = steps_off(format, &bytes[x * format.bytes()..], Vec4::from_array(sum).as_dvec4());
            assert!(off <= 0.5, "{method:?} {format:?}: pixel {x} is {off} steps off");
        }
    }
}

#[test]
fn a_function_is_clamped_to_the_range_of_bytes_after_each_draw() {
    let add = BlendFunction::new(BlendFactor::One, BlendFactor::One);
    let multiply = BlendFunction::new(BlendFactor::Zero, BlendFactor::Source);
    let draws = [(WHITE, add), (WHITE, add), ([0.2; 4], multiply)]
        .map(|(color, function)| colored(wall(0.5), color).with_blend_function(function).with_depth_write(false));
    for method in SAMPLED {
        assert_eq!(Scene::flat([4, 4], draws).bytes(method, Format::Rgba8), [51; 64], "{method:?}");
    }
}
