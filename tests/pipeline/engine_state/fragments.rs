//! What a shader learns of a fragment, and discarding one.

use glam::Vec3;
use selvedge::{Blend, DepthRange, Draw, Fragments, Lighting, Method, Topology};

use super::SAMPLED;
use crate::reference;
use crate::support::methods::METHODS;
use crate::support::planes::{NO_ID, Planes};
use crate::support::random::Random;
use crate::support::scene::Scene;
use crate::support::shapes::{colored, indexed, wall};
use crate::support::{GREEN, RED, distance, keep_all, places};

/// Red is the depth, green is 0 on a back face, and blue counts primitives and instances.
fn report(fragments: &mut Fragments) {
    assert!(fragments.depth.len() <= 64 && fragments.discard.is_empty());
    for index in 0..fragments.depth.len() {
        fragments.color[0][index] = fragments.depth[index];
        fragments.color[1][index] = (fragments.facing[index] + 1.0) / 2.0;
        fragments.color[2][index] = (fragments.primitive[index] as usize + 16 * fragments.instance) as f32;
    }
}

fn reported(depth: f32, [_, instance, primitive, is_back]: [u32; 4]) -> [f32; 4] {
    [depth, 1.0 - is_back as f32, (primitive + 16 * instance) as f32, 1.0]
}

fn reporting(random: &mut Random) -> Scene<'static> {
    let mut scene = random.plain_soups(2);
    scene.frame.reversed_z = random.seed % 2 == 1;
    scene.frame.depth_range = [DepthRange::ZeroToOne, DepthRange::MinusOneToOne][random.seed as usize / 2 % 2];
    scene.look_from(Vec3::new(0.3, 0.2, 3.5), [2.8, 6.0]);
    scene.draws[0].set_instances(keep_all((0..3).map(|_| random.transform())));
    scene.draws[0].material_shader = Some(&report);
    scene.draws[1].lighting = Lighting::Custom(&report);
    scene
}

#[test]
fn fragments_tell_their_depth_facing_primitive_and_instance() {
    for (seed, method) in (0..8).zip(SAMPLED.into_iter().cycle()) {
        let scene = reporting(&mut Random::new(seed));
        let plain = scene.with_draws(|draw| draw.lighting = Lighting::Unlit);
        let centres = reference::render(&plain, 1);
        let picture = scene.inspect(method);
        picture.assert_where(2e-3, |place| {
            let [x, y] = place;
            let centre = &centres[picture.index(place)];
            let shows_the_same = |[dx, dy]: [u32; 2]| {
                let index = picture.index([x + dx, y + dy]).checked_sub(picture.index([1, 1]));
                index.and_then(|index| centres.get(index)).is_some_and(|other| other.id == centre.id)
            };
            let is_whole = picture.fragment_counts[picture.index(place)] == 1 && places([3, 3]).all(shows_the_same);
            let is_known = !centre.is_doubtful && centre.id != NO_ID && (method == Method::None || is_whole);
            is_known.then(|| reported(centre.depth.value as f32, centre.id))
        });
    }
}

#[test]
fn fragments_of_lines_and_points_agree_with_the_planes() {
    for (seed, topology) in (0..).zip([Topology::Lines, Topology::LineStrip, Topology::Points]) {
        let scene = reporting(&mut Random::new(seed)).with_draws(|draw| {
            draw.mesh.topology = topology;
            draw.width = 3.0;
        });
        let planes = Planes::of(&scene, Method::None);
        let drawn = Vec::from_iter((0..scene.pixel_count()).filter(|&at| planes.ids[at] != NO_ID));
        assert!(drawn.len() > 50);
        let mut other_depths = 0;
        for &at in &drawn {
            let expected = reported(planes.depth[at], planes.ids[at]);
            assert!(planes.color[at][1..] == expected[1..], "{topology:?}: {:?}, not {expected:?}", planes.color[at]);
            other_depths += usize::from((planes.color[at][0] - expected[0]).abs() > 2e-3);
        }
        // A join has the depth of its vertex, while a fragment there reports that of its line.
        let at_joins = if topology == Topology::LineStrip { drawn.len() / 4 } else { 0 };
        assert!(other_depths <= at_joins, "{topology:?}: {other_depths} of {} depths differ", drawn.len());
    }
}

#[test]
fn discarding_a_triangles_fragments_is_leaving_it_out() {
    fn drop_odd(fragments: &mut Fragments) {
        fragments.discard.iter_mut().zip(fragments.primitive).for_each(|(discard, nth)| *discard = nth % 2 == 1);
    }
    for (seed, &method) in (0..).zip(METHODS) {
        let mut scene = Random::new(seed).plain_soups(3);
        scene.draws[2] = scene.draws[2].with_blend(Blend::Alpha).with_depth_write(false);
        let expected = Planes::of(&scene.with_draws(|draw| draw.mesh = indexed(draw.mesh, [0, 1, 2, 6, 7, 8])), method);
        let discarding = scene.with_draws(|draw| {
            draw.material_shader = Some(&drop_odd);
            draw.discards = true;
        });
        let found = Planes::of(&discarding, method);
        for (at, place) in places(scene.size).enumerate() {
            assert!(distance(found.color[at], expected.color[at]) < 4e-3, "{method:?} {place:?}");
            assert_eq!((found.depth[at], found.ids[at][0]), (expected.depth[at], expected.ids[at][0]), "{method:?}");
        }
    }
}

#[test]
fn what_lies_behind_a_discarded_pixel_shows() {
    fn checker(fragments: &mut Fragments) {
        for (index, discard) in fragments.discard.iter_mut().enumerate() {
            *discard = (fragments.pixel[0][index] as u32 + fragments.pixel[1][index] as u32) % 2 == 1;
        }
    }
    for (method, cutoff) in SAMPLED.into_iter().flat_map(|method| [(method, None), (method, Some(0.5))]) {
        let mut screen: Draw = colored(wall(0.2), RED);
        screen.material_shader = Some(&checker);
        screen.discards = true;
        screen.alpha_cutoff = cutoff;
        let picture = Scene::flat([40, 20], [screen, colored(wall(0.6), GREEN)]).draw(method);
        picture.assert_where(1e-5, |[x, y]| Some(if (x + y) % 2 == 1 { GREEN } else { RED }));
    }
}
