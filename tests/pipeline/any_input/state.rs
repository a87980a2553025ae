//! Arbitrary state of the kinds that engines set.

use selvedge::{Draw, Fragments, Rect};

use super::dice::Dice;
use crate::support::states::{random_blend_function, random_stencil};

pub fn seldom_a_rect(dice: &mut Dice) -> Option<Rect> {
    let [x, y] = [(); 2].map(|()| dice.pick(&[0, 0, 1, 3, 9, -2, -30, -8000]));
    let [width, height] = [(); 2].map(|()| dice.pick(&[40, 1, 7, 19, 33, 100, 16384]));
    dice.one_in(5).then_some(Rect { x, y, width, height })
}

pub fn for_any_method(dice: &mut Dice, draw: &mut Draw) {
    draw.scissor = seldom_a_rect(dice);
    draw.viewport = seldom_a_rect(dice).filter(|_| dice.one_in(2));
    draw.shade_at_centre = dice.one_in(4);
    if dice.one_in(6) {
        draw.material_shader = Some(&show_and_discard);
        draw.discards = dice.one_in(2);
    }
}

pub fn for_sampled_methods(dice: &mut Dice, draw: &mut Draw) {
    let rng = &mut fastrand::Rng::with_seed(dice.byte().into());
    draw.stencil = dice.one_in(3).then(|| random_stencil(rng));
    draw.blend_function = dice.one_in(5).then(|| random_blend_function(rng));
    if dice.one_in(4) {
        draw.color_mask = dice.pick(&[[false; 4], [(); 4].map(|()| rng.bool())]);
    }
}

fn show_and_discard(fragments: &mut Fragments) {
    for index in 0..fragments.depth.len() {
        fragments.color[0][index] = fragments.depth[index] * fragments.facing[index];
        fragments.color[1][index] = (fragments.primitive[index] as usize + fragments.instance) as f32 / 64.0;
    }
    for (discard, x) in fragments.discard.iter_mut().zip(fragments.pixel[0]) {
        *discard = x % 3.0 < 1.2;
    }
}
