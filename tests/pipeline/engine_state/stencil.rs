use selvedge::{
    Background, Blend, DepthTest, Draw, Method, Shape, Stencil, StencilFace, StencilOperation, StencilTest,
};

use super::{SAMPLED, compare};
use crate::support::planes::Planes;
use crate::support::random::{BLENDS, DEPTH_TESTS};
use crate::support::scene::Scene;
use crate::support::shapes::{colored, indexed, prepared, quad, rectangle, stream, triangles, wall};
use crate::support::states::{STENCIL_OPERATIONS, STENCIL_TESTS, STENCIL_VALUES, random_stencil};
use crate::support::{BLACK, GREEN, WHITE};

fn unseen(mut draw: Draw, stencil: impl Into<Stencil>) -> Draw {
    draw.color_mask = [false; 4];
    draw.with_depth_write(false).with_stencil(stencil)
}

fn where_equal(draw: Draw, value: u8) -> Draw {
    draw.with_stencil(StencilFace::new(StencilTest::Equal, value, StencilOperation::Keep))
}

#[test]
fn every_test_and_operation_holds_on_a_kept_stencil() {
    compare(16, |random| {
        let mut scene = random.plain_soups(4);
        scene.frame.keep_stencil = true;
        let turn = random.seed as usize;
        for (nth, draw) in scene.draws.iter_mut().enumerate().skip(1) {
            let mut face = StencilFace::default();
            face.test = STENCIL_TESTS[(turn + nth) % 8];
            face.reference = random.pick(&STENCIL_VALUES);
            [face.fail, face.depth_fail, face.pass] = [0, 3, 6].map(|k| STENCIL_OPERATIONS[(turn / 2 + k) % 8]);
            draw.stencil = Some(face.into());
        }
        scene
    });
}

#[test]
fn masks_and_faces_mix_with_any_other_state() {
    compare(30, |random| {
        let mut scene = random.plain_soups(6);
        scene.frame.keep_stencil = random.rng.bool();
        scene.frame.keep_depth = random.seed % 5 == 4;
        scene.frame.clear_stencil = random.pick(&STENCIL_VALUES);
        scene.with_draws(|draw| {
            draw.stencil = (random.rng.u8(..4) > 0).then(|| random_stencil(&mut random.rng));
            draw.color_mask = [random.rng.u8(..4) > 0; 4];
            if random.rng.u8(..3) == 0 {
                draw.blend = random.pick(&BLENDS);
                draw.depth_write = random.rng.bool();
                draw.depth_test = random.pick(&DEPTH_TESTS);
            }
            if random.rng.u8(..5) == 0 {
                draw.mesh.colors = Some(stream((0..12).map(|_| [1.0, 1.0, 1.0, random.between(0.0, 1.0)])));
                draw.color[3] = 1.0;
                draw.alpha_cutoff = Some(0.4);
            }
        })
    });
}

#[test]
fn a_mask_has_the_smooth_edges_of_what_drew_it() {
    let mut disc = Draw::new(rectangle([3.3, 2.1], [37.2, 35.0], 0.5)).with_shape(Shape::Circle);
    disc.mesh.uvs = Some(stream([[-1.0, -1.0], [-1.0, 1.0], [1.0, 1.0], [1.0, -1.0]]));
    let turned = Draw::new(quad([[4.2, 9.1, 0.5], [12.5, 36.3, 0.5], [38.1, 27.7, 0.5], [30.6, 1.4, 0.5]]));
    let mark = StencilFace::new(StencilTest::Always, 5, StencilOperation::Replace);
    for (method, shape) in SAMPLED.into_iter().flat_map(|method| [(method, disc), (method, turned)]) {
        let masked = Scene::flat([40, 38], [unseen(shape, mark), where_equal(Draw::new(wall(0.7)), 5)]).draw(method);
        masked.assert_near(&Scene::flat([40, 38], [shape]).draw(method), 1e-5);
        let is_smooth = masked.pixels.iter().filter(|pixel| pixel[3].fract() != 0.0).count() > 50;
        assert_eq!(is_smooth, method != Method::None);
    }
}

/// The floor slopes through a closed box, so the shadow ends both at the box's outline and where the two cross.
#[test]
fn a_depth_fail_shadow_volume_darkens_the_floor_inside_it() {
    let floor = Draw::new(quad([[0.0, 0.0, 0.0], [0.0, 16.0, 0.0], [32.0, 16.0, 1.0], [32.0, 0.0, 1.0]]));
    let corners = (0..8).map(|k| [[2.0, 30.0][k & 1], [3.5, 12.0][k >> 1 & 1], [8.5 / 32.0, 20.0 / 32.0][k >> 2]]);
    let sides = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let volume = prepared(indexed(triangles(corners), sides.into_iter().flat_map(|[a, b, c, d]| [a, b, c, a, c, d])));
    let mut count = Stencil::default();
    count.front.depth_fail = StencilOperation::DecrementWrap;
    count.back.depth_fail = StencilOperation::IncrementWrap;
    let darken = colored(wall(0.5), [0.0, 0.0, 0.0, 1.0]).with_blend(Blend::Alpha).with_depth_test(DepthTest::Always);
    let scene = Scene::flat([32, 16], [floor, unseen(Draw::new(volume), count), where_equal(darken, 1)]);
    for method in &SAMPLED[1..] {
        let overlap = |at: u32, from: f32, to: f32| (to.min(at as f32 + 1.0) - from.max(at as f32)).max(0.0);
        scene.draw(*method).assert_where(1e-4, |[x, y]| {
            let lit = 1.0 - overlap(x, 8.5, 20.0) * overlap(y, 3.5, 12.0);
            ([x, y] != [8, 3]).then_some([lit, lit, lit, 1.0])
        });
    }
}

#[test]
fn a_later_pass_finds_the_stencil_only_if_it_keeps_it() {
    let mark = StencilFace::new(StencilTest::Always, 0, StencilOperation::Increment);
    let mut first = Scene::flat([70, 4], [unseen(Draw::new(rectangle([2.0, -1.0], [6.0, 9.0], 0.5)), mark)]);
    first.frame.clear_stencil = 8;
    first.frame.background = Background::Color(BLACK);
    let mut second = Scene::flat([70, 4], [where_equal(colored(wall(0.5), GREEN), 9)]);
    second.frame.background = Background::Color(WHITE);
    for method in SAMPLED {
        let marked = Planes::of(&first, method);
        assert_eq!([1, 2, 5, 6, 69].map(|x| marked.stencil[x]), [8, 9, 9, 8, 8]);
        assert!(marked.color.iter().all(|&color| color == BLACK));
        let kept = marked.after(&second.with(|scene| scene.frame.keep_stencil = true), method);
        assert_eq!([1, 2, 5, 6].map(|x| kept.color[x]), [WHITE, GREEN, GREEN, WHITE]);
        assert!(kept.stencil == marked.stencil);
        let cleared = marked.after(&second, method);
        assert!(cleared.color.iter().all(|&color| color == WHITE) && cleared.stencil == [0; 280]);
    }
}
