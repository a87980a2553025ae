//! Which triangle each sample shows, against the reference.

use glam::Vec3;
use selvedge::{Background, Blend, Cull, DepthRange, DepthTest, Draw, Lighting, Rect, Topology, Winding};

use crate::reference::assert_matches;
use crate::support::methods::{METHODS, SAMPLE_COUNTS};
use crate::support::random::{BLENDS, DEPTH_TESTS, Random};
use crate::support::scene::Scene;
use crate::support::shapes::{colored, indexed, prepared, triangles};
use crate::support::{CLEAR, WHITE, keep, keep_all};

/// The seeds go through the sample counts in turn.
pub fn compare(seeds: u64, scene: impl Fn(&mut Random) -> Scene<'static>) {
    for (seed, &count) in (0..seeds).zip(SAMPLE_COUNTS.iter().cycle()) {
        assert_matches(&scene(&mut Random::new(seed)), count);
    }
}

#[test]
fn opaque_triangles_hide_and_cross_each_other() {
    compare(12, |random| random.plain_soups(8));
}

#[test]
fn samples_on_edges_and_corners_follow_the_top_left_rule() {
    for (seed, count) in (0..).zip(SAMPLE_COUNTS) {
        let mut random = Random::new(seed);
        let samples = Vec::from_iter(crate::reference::sample_places(count).chain([glam::DVec2::splat(0.5)]));
        let draws = (0..40).map(|layer| {
            let offset = random.pick(&samples).as_vec2();
            let base = random.several::<2>(0.0, 28.0).map(f32::floor);
            let corners = [(); 3].map(|()| {
                let [x, y] = random.several(-3.0, 4.0).map(f32::floor);
                [base[0] + x + offset.x, base[1] + y + offset.y, 0.9 - layer as f32 / 64.0]
            });
            colored(triangles(corners), random.color())
        });
        assert_matches(&Scene::flat([32, 32], draws), count);
    }
}

#[test]
fn every_depth_test_holds_with_and_without_writing() {
    compare(32, |random| {
        let mut scene = random.plain_soups(4);
        // The same triangles again make ties.
        let again = [0, 2, 0].map(|index| colored(scene.draws[index].mesh, random.color()));
        scene.draws.extend(again);
        for index in [2, 4, 5] {
            scene.draws[index].depth_test = DEPTH_TESTS[random.seed as usize % 8];
            scene.draws[index].depth_write = random.seed / 8 % 2 == 0;
        }
        scene
    });
}

#[test]
fn ties_go_by_submission_order_among_mixed_tests() {
    compare(6, |random| {
        let mut scene = random.plain_soups(2);
        let meshes = [scene.draws[0].mesh, scene.draws[1].mesh];
        scene.draws.extend((0..8).map(|_| colored(random.pick(&meshes), random.color())));
        scene.with_draws(|draw| draw.depth_test = random.pick(&[DepthTest::Nearer, DepthTest::NearerOrEqual]))
    });
}

#[test]
fn every_blend_mode_goes_over_opaque_triangles() {
    compare(10, |random| {
        let mut scene = random.dressed_soups(6);
        for draw in &mut scene.draws[3..] {
            draw.blend = BLENDS[random.seed as usize % 5];
            draw.depth_write = false;
        }
        scene
    });
}

#[test]
fn any_mixture_of_states_is_drawn_in_submission_order() {
    compare(36, |random| {
        random.plain_soups(9).with_draws(|draw| {
            if random.rng.bool() {
                draw.blend = random.pick(&BLENDS);
                draw.depth_write = random.rng.bool();
                draw.depth_test = if random.rng.bool() { DepthTest::Nearer } else { random.pick(&DEPTH_TESTS) };
            }
        })
    });
}

#[test]
fn the_alpha_test_cuts_sample_by_sample() {
    compare(12, |random| {
        let mut scene = random.dressed_soups(4).with_draws(|draw| draw.alpha_cutoff = Some(0.5 * draw.color[3]));
        if random.seed >= 6 {
            scene.draws[3].blend = Blend::Alpha;
            scene.draws[3].depth_write = random.rng.bool();
        }
        scene
    });
}

#[test]
fn culling_goes_by_the_winding_in_the_picture() {
    compare(12, |random| {
        let mut scene = random.dressed_soups(6);
        scene.frame.y_down = random.seed >= 6;
        for (index, draw) in scene.draws.iter_mut().enumerate() {
            draw.cull = [Cull::None, Cull::Back, Cull::Front][index % 3];
            draw.front = [Winding::CounterClockwise, Winding::Clockwise][index % 2];
        }
        scene
    });
}

#[test]
fn triangles_are_clipped_under_every_convention() {
    compare(24, |random| {
        let mut scene = random.dressed_soups(4);
        scene.frame.depth_range = [DepthRange::ZeroToOne, DepthRange::MinusOneToOne][random.seed as usize % 2];
        scene.frame.reversed_z = random.seed & 2 != 0;
        scene.frame.y_down = random.seed & 4 != 0;
        let (distance, depths) = [(3.0, [2.4, 3.6]), (0.8, [0.2, 2.0]), (1.0, [0.001, 50.0])][random.seed as usize / 8];
        scene.look_from(random.point(0.2) + Vec3::Z * distance, depths);
        scene.with_draws(|draw| {
            draw.lighting = Lighting::Phong;
            draw.mesh.normals = draw.mesh.normals.filter(|_| random.rng.bool());
            draw.front = random.pick(&[Winding::CounterClockwise, Winding::Clockwise]);
        })
    });
}

#[test]
fn strips_and_both_index_sizes_name_the_same_triangles() {
    compare(12, |random| {
        random.dressed_soups(3).with_draws(|draw| {
            let order = Vec::from_iter((0..9).map(|_| random.rng.u16(..12)));
            match random.rng.u8(..3) {
                0 => draw.mesh.indices = keep_all(order).into(),
                1 => draw.mesh = indexed(draw.mesh, order.into_iter().map(u32::from)),
                _ => draw.mesh.vertex_count = 6,
            }
            draw.mesh.topology = [Topology::TriangleStrip, Topology::Triangles][usize::from(random.seed % 4 == 3)];
            // One side only, since a triangle that comes again with its corners in another order ties by rounding.
            draw.cull = Cull::Back;
            draw.mesh = prepared(draw.mesh);
        })
    });
}

#[test]
fn instances_follow_the_draws_own_transform() {
    compare(6, |random| {
        let mut scene = random.dressed_soups(4);
        for (count, draw) in [3, 0, 1, 2].into_iter().zip(&mut scene.draws) {
            draw.set_instances(keep_all((0..count).map(|_| random.transform())));
            draw.lighting = Lighting::Phong;
        }
        scene
    });
}

#[test]
fn a_draw_can_bring_its_own_camera() {
    compare(3, |random| {
        let mut scene = random.dressed_soups(4);
        scene.draws[1].view_projection = Some(keep(scene.perspective(Vec3::new(3.0, 1.0, 0.5), [0.5, 12.0])));
        scene
    });
}

#[test]
fn closed_meshes_with_adjacency_are_drawn_whole() {
    compare(6, |random| random.rings(2, [12, 6]).with_draws(|draw| draw.cull = random.pick(&[Cull::None, Cull::Back])));
}

#[test]
fn many_small_and_empty_draws_keep_their_own_state() {
    compare(3, |random| {
        let mut scene = random.stage();
        scene.draws.extend((0..150).map(|index| colored(random.soup(index % 3 % 2, 0.8), random.color())));
        scene.draws.push(Draw::new(triangles::<3>([])));
        scene
    });
}

#[test]
fn the_viewport_places_the_picture_and_the_scissor_guards_the_rest() {
    compare(18, |random| {
        let mut scene = random.dressed_soups(5);
        let mut rect = |least| {
            let [x, y] = [(); 2].map(|()| random.rng.i32(least..12));
            Some(Rect { x, y, width: random.rng.u32(15..50), height: random.rng.u32(15..50) })
        };
        scene.frame.viewport = rect(-12);
        scene.frame.scissor = rect(-4);
        match random.seed / 6 {
            0 => scene.frame.viewport = None,
            1 => scene.frame.scissor = None,
            _ => {}
        }
        scene
    });
}

#[test]
fn a_kept_background_shows_through_edges_and_blends() {
    compare(6, |random| {
        let mut scene = random.dressed_soups(4);
        scene.frame.background = Background::Keep;
        scene.draws[3].blend = random.pick(&BLENDS);
        scene
    });
}

#[test]
fn layers_of_constant_depth_tie_with_each_other_and_cross_slopes() {
    compare(24, |random| {
        let draws = (0..14).map(|_| {
            let level = random.pick(&[0.25, 0.5, 0.5, 0.75]);
            let is_sloped = random.rng.u8(..4) == 0;
            let corners = [(); 3].map(|()| {
                let [x, y] = random.several(-14.0, 46.0).map(|at| (at * 256.0).round() / 256.0);
                [x, y, if is_sloped { random.between(0.1, 0.9) } else { level }]
            });
            let mut draw = colored(triangles(corners), random.color());
            if random.rng.u64(..4) < random.seed % 3 {
                draw.blend = random.pick(&BLENDS);
                draw.depth_write = random.seed % 2 == 0 && random.rng.bool();
                draw.depth_test = random.pick(&DEPTH_TESTS);
            }
            draw
        });
        let scene = Scene::flat([32, 32], draws);
        Scene { label: format!("seed {}", random.seed), ..scene }
    });
}

#[test]
fn a_sky_on_the_far_plane_shows_only_if_it_wins_ties() {
    for (reversed_z, depth_write) in [(false, false), (false, true), (true, false), (true, true)] {
        for (depth_test, color) in [(DepthTest::Nearer, CLEAR), (DepthTest::NearerOrEqual, WHITE)] {
            let far = if reversed_z { 0.0 } else { 1.0 };
            let mut sky = Draw::new(triangles([
                [-9.0, -3.0, far * 3.0, 3.0],
                [28.0, -7.0, far * 7.0, 7.0],
                [-1.0, 4.0, far, 1.0],
            ]));
            sky.depth_test = depth_test;
            sky.depth_write = depth_write;
            let scene = Scene::in_clip_space([9, 9], [sky]).with(|scene| scene.frame.reversed_z = reversed_z);
            METHODS.iter().for_each(|&method| scene.draw(method).assert_even(color));
        }
    }
}
