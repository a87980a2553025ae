//! Refining with the depths of the one-sample image.

use selvedge::{
    Blend, Cull, DepthRange, Draw, ErrorKind, Format, Lighting, Method, PreparedMesh, Rect, Target, Winding,
};

use super::importance::fine_wall;
use super::{ADAPTIVE, assert_refined, on_other_machines, refined, with_base_depth};
use crate::reference;
use crate::support::picture::Picture;
use crate::support::random::Random;
use crate::support::scene::Scene;
use crate::support::shapes::{colored, quad, rectangle, triangles, wall};
use crate::support::{BLUE, RED, distance, keep, keep_all, places};

fn with_patches(scene: &Scene<'static>) -> Scene<'static> {
    scene.with_draws(|draw| draw.mesh = keep(PreparedMesh::with_patches(&draw.mesh).unwrap()).attach(draw.mesh))
}

fn refined_with_depth(scene: &Scene) -> Picture {
    let coarse = scene.inspect(Method::None);
    refined(&with_base_depth(scene, &coarse.depth), &coarse)
}

/// Two that cross, of one colour each, under other conventions for each seed.
fn fine_rings(seed: u64) -> Scene<'static> {
    let mut scene = Random::new(seed).rings(2, [96, 40]).with_draws(|draw| {
        draw.lighting = Lighting::Unlit;
        draw.cull = [Cull::Back, Cull::None, Cull::Front][seed as usize % 3];
        draw.front = if seed & 4 == 0 { Winding::CounterClockwise } else { Winding::Clockwise };
    });
    scene.size = [141, 115];
    scene.frame.reversed_z = seed & 1 != 0;
    scene.frame.y_down = seed & 2 != 0;
    scene.frame.depth_range = if seed >= 3 { DepthRange::MinusOneToOne } else { DepthRange::ZeroToOne };
    scene.look_from(glam::vec3(0.4, 0.3, 3.2), [0.5, 12.0]);
    with_patches(&scene)
}

#[test]
fn outlines_and_crossings_are_found_with_few_of_the_triangles() {
    for seed in 0..6 {
        let scene = fine_rings(seed);
        let right = scene.draw(Method::Msaa(16));
        let picture = refined_with_depth(&scene);
        let [missed, edges] = [&picture, &scene.draw(Method::None)]
            .map(|picture| places(scene.size).filter(|&at| distance(picture.at(at), right.at(at)) > 1e-5).count());
        assert!(edges > 150 && 20 * missed < edges, "seed {seed}: {missed} of {edges} pixels were missed");
        picture.assert_where(1e-5, |at| picture.is_refined(at).then(|| right.at(at)));
        assert!(picture.stats.binned_triangles * 4 < right.stats.binned_triangles * 3, "{:?}", picture.stats);
    }
}

#[test]
fn the_same_bits_come_on_any_machine_and_under_any_scissor() {
    let plain = with_patches(&Random::new(3).medley().with(|scene| scene.draws[0] = fine_rings(3).draws[0]));
    let coarse = plain.inspect(Method::None);
    let scene = with_base_depth(&plain, &coarse.depth);
    let expected = refined(&scene, &coarse);
    assert!(expected.stats.refined_pixels > 200 && expected.stats.important_pixels > expected.stats.refined_pixels);
    on_other_machines(&scene).iter().for_each(|other| refined(other, &coarse).assert_same(&expected));

    let scene = scene.with(|scene| scene.frame.scissor = Some(Rect { x: 21, y: 11, width: 37, height: 19 }));
    let is_inside = |[x, y]: [u32; 2]| (21..58).contains(&x) && (11..30).contains(&y);
    refined(&scene, &coarse).assert_where(0.0, |at| Some(if is_inside(at) { &expected } else { &coarse }.at(at)));
}

#[test]
fn a_kink_betrays_a_crossing() {
    let slope = quad([[-9.0, -9.0, 0.0], [-9.0, 30.0, 0.1], [30.0, 30.0, 1.0], [30.0, -9.0, 0.9]]);
    let other = quad([[-9.0, -9.0, 0.9], [-9.0, 30.0, 0.9], [30.0, 30.0, 0.0], [30.0, -9.0, 0.0]]);
    let scene = Scene::flat([32, 64], [colored(other, BLUE), colored(slope, RED)]);
    refined_with_depth(&scene).assert_near(&reference::picture(&scene, 16), 1e-5);
}

#[test]
fn hidden_silhouettes_are_not_even_binned() {
    let hidden = Draw::new(triangles([[1.2, 1.1, 0.7], [14.5, 3.3, 0.7], [5.0, 15.0, 0.7]]));
    let stats = refined_with_depth(&Scene::flat([16, 16], [hidden, fine_wall(0.3)])).stats;
    assert_eq!((stats.important_pixels, stats.binned_triangles), (0, 0));
}

#[test]
fn what_misses_every_centre_is_drawn_and_what_misses_every_sample_is_not() {
    let wire = colored(rectangle([-9.0, 3.05], [30.0, 3.4], 0.2), RED);
    let sliver = colored(rectangle([-9.0, 9.49], [30.0, 9.51], 0.2), RED);
    let scene = with_patches(&Scene::flat([16, 16], [colored(wall(0.5), BLUE), wire, sliver]));
    let picture = refined_with_depth(&scene);
    picture.assert_near(&reference::picture(&scene, 16), 1e-5);
    assert_refined(&picture, |[_, y]| (y == 3 || y == 9).then_some(true));
}

#[test]
fn a_mask_adds_its_pixels() {
    let is_masked = |[x, y]: [u32; 2]| (x * 7 + y * 3) % 5 == 0;
    let mut scene = Scene::flat([15, 13], [fine_wall(0.5)]);
    scene.frame.refinement.mask = Some(scene.plane(|place| is_masked(place).into()));
    let picture = refined_with_depth(&scene);
    assert_refined(&picture, |place| Some(is_masked(place)));
}

#[test]
fn it_is_passed_over_with_a_blended_draw() {
    let mut scene = Random::new(0).rings(2, [14, 7]);
    scene.draws[1].blend = Blend::Alpha;
    scene.draws[1].depth_write = false;
    refined_with_depth(&scene).assert_same(&scene.draw(ADAPTIVE));
}

#[test]
fn a_wrong_image_is_refused_and_wrong_values_do_no_harm() {
    let mut scene = with_patches(&Random::new(0).rings(2, [14, 7]));
    let mut coarse = scene.draw(Method::None);
    let mut refusal = |scene: &Scene| {
        scene.render(ADAPTIVE, Target::refine(scene.image(&mut coarse.pixels, Format::Rgba32Float))).unwrap_err().kind
    };
    assert_eq!(refusal(&with_base_depth(&scene, &[0.5; 9])), ErrorKind::ImageTooShort);
    let grey = scene.plane(|_| 0);
    assert_eq!(refusal(&scene.with(|scene| scene.frame.refinement.base_depth = Some(grey))), ErrorKind::ImageFormat);

    let mut random = Random::new(0);
    let noise = Vec::from_iter(places(scene.size).map(|_| random.pick(&[f32::NAN, f32::INFINITY, -1e30, 0.3, 2.0])));
    let right = scene.draw(Method::Msaa(16));
    let picture = refined(&with_base_depth(&scene, &noise), &coarse);
    picture.assert_where(0.0, |at| Some(if picture.is_refined(at) { &right } else { &coarse }.at(at)));

    // Its patches and their numbers. Bad indices would be refused.
    let mesh = &mut scene.draws[0].mesh;
    let mut bounds = mesh.bounds.unwrap().to_vec();
    random.rng.fill(&mut bounds[mesh.bounds_bytes()..][..4 * 44 + 196 * 4]);
    mesh.bounds = Some(keep_all(bounds));
    let picture = refined(&with_base_depth(&scene, &noise), &coarse);
    assert!(picture.pixels.as_flattened().iter().all(|value| value.is_finite()));
}

#[test]
fn patches_list_each_triangle_once_in_boxes_that_are_small() {
    let mut random = Random::new(0);
    let middles = Vec::from_iter((0..1000).map(|_| [random.between(0.0, 100.0), random.between(0.0, 100.0)]));
    let mesh = triangles(middles.iter().flat_map(|&[x, y]| [[x, y, 0.0], [x + 1.0, y, 0.0], [x, y + 1.0, 0.0]]));
    let prepared = PreparedMesh::with_patches(&mesh).unwrap();
    let (boxes, rest) = prepared.attach(mesh).bounds.unwrap().split_at(16 * 24);
    assert_eq!(Some(boxes), PreparedMesh::new(&mesh).unwrap().attach(mesh).bounds);
    let (patches, lists) = rest.split_at(16 * 44);
    let mut numbers = Vec::from_iter(lists[..4000].as_chunks().0.iter().map(|&word| u32::from_le_bytes(word) as usize));
    for (patch, numbers) in patches.chunks(44).zip(numbers.chunks(64)) {
        let [least, most, axis]: [[f32; 3]; 3] = bytemuck::pod_read_unaligned(&patch[..36]);
        let holds = |number: &usize| (0..2).all(|k| (least[k]..=most[k]).contains(&middles[*number][k]));
        assert!(numbers.iter().all(holds) && (most[0] - least[0]) * (most[1] - least[1]) < 1500.0);
        assert_eq!(axis, [0.0, 0.0, 1.0]);
    }
    numbers.sort();
    assert_eq!(numbers, Vec::from_iter(0..1000));
}
