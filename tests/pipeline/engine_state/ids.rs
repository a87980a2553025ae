use selvedge::{Blend, Draw, Format, Image, Method, Target, Topology};

use crate::reference;
use crate::support::methods::METHODS;
use crate::support::planes::{NO_ID, Planes};
use crate::support::random::Random;
use crate::support::scene::Scene;
use crate::support::shapes::triangles;
use crate::support::{keep_all, places};

/// With instances, and a blended draw last.
fn crowd(random: &mut Random) -> Scene<'static> {
    let mut scene = random.plain_soups(4);
    scene.draws[1].set_instances(keep_all((0..3).map(|_| random.transform())));
    scene.draws[3] = scene.draws[3].with_blend(Blend::Alpha).with_depth_write(false);
    scene
}

#[test]
fn every_method_names_what_each_centre_shows() {
    for (seed, &method) in (0..).zip(METHODS) {
        let scene = crowd(&mut Random::new(seed));
        let found = Planes::of(&scene, method);
        for ((place, id), expected) in places(scene.size).zip(&found.ids).zip(reference::render(&scene, 1)) {
            assert!(
                expected.is_doubtful || *id == expected.id,
                "{method:?}: {place:?} is {id:?}, not {:?}",
                expected.id
            );
        }
        assert!(found.color == scene.draw(method).pixels, "{method:?}: asking for ids changed the picture");
    }
}

#[test]
fn lines_and_points_count_as_one_primitive_each() {
    let corners = triangles([[2.0, 3.0, 0.5], [20.0, 3.0, 0.5], [20.0, 14.0, 0.5], [2.0, 14.0, 0.5]]);
    let places = [[10, 3], [20, 8], [10, 13], [2, 13]];
    for (topology, primitives) in [
        (Topology::Lines, [Some(0), None, Some(1), Some(1)]),
        (Topology::LineStrip, [Some(0), Some(1), Some(2), Some(2)]),
        (Topology::Points, [None, None, None, Some(3)]),
    ] {
        let mut draw = Draw::new(corners.with_topology(topology));
        draw.width = 3.0;
        for &method in METHODS {
            let ids = Planes::of(&Scene::flat([24, 18], [draw]), method).ids;
            let expected = primitives.map(|primitive| primitive.map_or(NO_ID, |primitive| [0, 0, primitive, 0]));
            assert_eq!(places.map(|[x, y]| ids[24 * y + x]), expected, "{method:?} {topology:?}");
        }
    }
}

#[test]
fn bands_leave_the_same_planes() {
    for (seed, method) in (0..).zip([Method::None, Method::Msaa(8), Method::Adaptive(4)]) {
        let random = &mut Random::new(seed);
        let mut scene = crowd(random);
        scene.frame.keep_depth = true;
        scene.frame.keep_stencil = true;
        scene.draws[2].stencil = Some(crate::support::states::random_stencil(&mut random.rng));
        let mut planes = super::noise(random, &scene);
        let expected = planes.after(&scene, method);
        let mut band = vec![0; 16 * 5 * scene.size[0] as usize];
        let mut bytes = Vec::new();
        let mut sink = |_, rows: Image<&[u8]>| bytes.extend(&rows.bytes[..(16 * rows.width * rows.height) as usize]);
        let mut target =
            Target::bands(Image::new_mut(&mut band, scene.size[0], 5, Format::Rgba32Float), scene.size[1], &mut sink);
        target.depth = Some(scene.image(&mut planes.depth, Format::Grey32Float));
        target.stencil = Some(scene.image(&mut planes.stencil, Format::Grey8));
        target.ids = Some(scene.image(&mut planes.ids, Format::Ids));
        scene.render(method, target).unwrap();
        planes.color = Vec::from_iter(bytes.chunks(16).map(bytemuck::pod_read_unaligned::<[f32; 4]>));
        assert!(planes == expected, "{method:?}");
    }
}
