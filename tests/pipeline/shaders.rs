//! The caller's shaders.

use std::sync::Mutex;

use glam::{DVec2, Mat4, Vec3};
use selvedge::{Attributes, Draw, Fragments, Lighting, Method, Positions};

use crate::reference::Triangle;
use crate::support::methods::{METHODS, SAMPLE_COUNTS};
use crate::support::random::Random;
use crate::support::scene::Scene;
use crate::support::shapes::{colored, rectangle, stream, triangles, wall};
use crate::support::{BLUE, CLEAR, RED, WHITE, keep, keep_all};

#[test]
fn a_position_shader_moves_vertices_before_the_transforms_and_past_the_bounds() {
    let mut random = Random::new(0);
    let mut moved = random.rings(1, [12, 6]);
    let places = keep_all([random.transform(), random.transform()]);
    moved.draws[0].set_instances(places);
    let positions: &[[f32; 3]] = bytemuck::cast_slice(moved.draws[0].mesh.positions.bytes);
    let put_back = |batch: &mut Positions| {
        assert!(batch.instance < 2 && batch.position[3].iter().all(|&w| w == 1.0));
        for (nth, &index) in batch.index.iter().enumerate() {
            assert_eq!(batch.position[0][nth], 1000.0 + index as f32);
            (0..3).for_each(|axis| batch.position[axis][nth] = positions[index as usize][axis]);
        }
    };
    let mut far_off = moved.draws[0].mesh;
    far_off.positions = stream((0..positions.len()).map(|index| [1000.0 + index as f32, 0.0, 0.0]));
    let mut shaded = moved.with_draws(|draw| draw.mesh = crate::support::shapes::prepared(far_off));
    shaded.draws[0].position_shader = Some(&put_back);
    for &method in METHODS {
        shaded.draw(method).assert_same(&moved.draw(method));
    }
}

#[test]
fn shaders_know_their_instance_and_vertex() {
    let shift = |batch: &mut Positions| batch.position[0].iter_mut().for_each(|x| *x += 8.0 * batch.instance as f32);
    let tint = |batch: &mut Attributes| {
        for (nth, &index) in batch.index.iter().enumerate() {
            assert_eq!(batch.position[1][nth], [0.0, 8.0, 8.0, 0.0][index as usize]);
            batch.color[0][nth] *= batch.instance as f32;
        }
    };
    let mut draw = colored(rectangle([0.0, 0.0], [8.0, 8.0], 0.5), [0.25, 0.5, 0.0, 1.0]);
    draw.set_instances(&[selvedge::IDENTITY; 3]);
    draw.position_shader = Some(&shift);
    draw.attribute_shader = Some(&tint);
    for &method in METHODS {
        let expected = |[x, _]: [u32; 2]| Some([0.25 * (x / 8) as f32, 0.5, 0.0, 1.0]);
        Scene::flat([24, 8], [draw]).draw(method).assert_where(1e-3, expected);
    }
}

#[test]
fn fragments_get_perspective_attributes_and_their_exact_derivatives() {
    for (seed, &method) in (0..).zip(METHODS) {
        let mut random = Random::new(seed);
        let mut scene = random.stage();
        let mut mesh = random.dressed(triangles([[-1.5, -1.0, 1.5], [2.0, -0.7, -3.0], [0.0, 1.5, 0.0]]));
        mesh.extras = keep_all([(); 2].map(|()| stream([(); 3].map(|()| random.several::<4>(-5.0, 5.0)))));
        scene.draws.push(Draw::new(mesh));
        scene.draws[0].transform =
            Mat4::from_scale(Vec3::new(if seed % 2 == 0 { 1.0 } else { -1.0 }, 1.3, 0.8)).to_cols_array();
        let triangle = &Triangle::all_of(&scene)[0];
        let checked = Mutex::new(0);
        let check = |batch: &mut Fragments| {
            for nth in 0..batch.pixel[0].len() {
                let point = DVec2::from_array(batch.pixel.map(|row| row[nth].into()));
                let assert_near = |what: &str, found: f32, expected: f64| {
                    assert!(
                        (f64::from(found) - expected).abs() < 1e-3,
                        "{method:?} {point}: {what} is {found}, not {expected}"
                    );
                };
                let normal = triangle.at(point, |vertex| vertex.normal.unwrap()).normalize();
                for c in 0..3 {
                    assert_near("position", batch.position[c][nth], triangle.at(point, |vertex| vertex.world[c]));
                    assert_near("normal", batch.normal[c][nth], if triangle.is_front { normal[c] } else { -normal[c] });
                    assert_near("colour", batch.color[c][nth], triangle.at(point, |vertex| vertex.color[c]));
                }
                for c in 0..10 {
                    let of = |vertex: &crate::reference::Vertex| {
                        if c < 8 { vertex.extras[c / 4][c % 4] } else { vertex.uv[c - 8] }
                    };
                    let rows = if c < 8 { batch.extra.pair(c) } else { batch.uv.pair(c - 8) };
                    assert_near("a varying", rows[0][0][nth], triangle.at(point, of));
                    if triangle.inset(point) > 0.0 {
                        assert_near("dx", rows[1][0][nth], triangle.slopes(point, of)[0]);
                        assert_near("dy", rows[2][0][nth], triangle.slopes(point, of)[1]);
                    }
                }
                *checked.lock().unwrap() += 1;
            }
        };
        let mut shaded = scene.clone();
        shaded.draws[0].material_shader = Some(&check);
        let coverage =
            shaded.with(|scene| scene.frame.background = selvedge::Background::Color(CLEAR)).draw(method).coverage();
        assert!(coverage > 50.0 && *checked.lock().unwrap() as f32 >= coverage * 0.9, "{method:?}");
    }
}

#[test]
fn a_material_can_sample_the_texture_itself() {
    let mut random = Random::new(0);
    let scene = random.rings(2, [10, 5]);
    let texture = keep(random.texture([16, 16]));
    let material = keep(|batch: &mut Fragments| {
        texture.sample(batch.uv.pair(0), batch.color.each_mut().map(|row| &mut **row)).unwrap();
    });
    let scene = scene.with_draws(|draw| draw.color = WHITE);
    let built_in = scene.with_draws(|draw| draw.texture = Some(texture));
    for &method in METHODS {
        scene.with_draws(|draw| draw.material_shader = Some(material)).draw(method).assert_same(&built_in.draw(method));
    }
}

#[test]
fn lighting_gets_what_the_material_left_and_can_read_a_render_target() {
    let target = Vec::from_iter((0..20 * 12).map(|index| index as f32 / 240.0));
    let material = |batch: &mut Fragments| {
        batch.color[1].fill(0.5);
        batch.normal.iter_mut().zip([0.6, 0.0, 0.8]).for_each(|(row, value)| row.fill(value));
    };
    let lighting = |batch: &mut Fragments| {
        for nth in 0..batch.pixel[0].len() {
            batch.color[0][nth] = target[batch.pixel[1][nth] as usize * 20 + batch.pixel[0][nth] as usize];
            batch.color[2][nth] = batch.normal[0][nth];
        }
    };
    let mut draw = Draw::new(triangles([[-9.0, -9.0, 0.5], [-9.0, 90.0, 0.5], [90.0, -9.0, 0.5]]));
    draw.material_shader = Some(&material);
    draw.lighting = Lighting::Custom(&lighting);
    for &method in METHODS {
        let expected = |[x, y]: [u32; 2]| Some([target[(y * 20 + x) as usize], 0.5, 0.6, 1.0]);
        Scene::flat([20, 12], [draw]).draw(method).assert_where(5e-3, expected);
    }
}

#[test]
fn a_materials_alpha_is_tested() {
    let material = |batch: &mut Fragments| {
        batch.color[3].iter_mut().zip(batch.pixel[0]).for_each(|(alpha, x)| *alpha = x / 16.0);
    };
    let mut draw = colored(wall(0.3), RED);
    draw.material_shader = Some(&material);
    draw.alpha_cutoff = Some(0.5);
    for &method in METHODS {
        let picture = Scene::flat([16, 8], [draw, colored(wall(0.6), BLUE)]).draw(method);
        picture.assert_where(1e-3, |[x, _]| Some(if x < 8 { BLUE } else { RED }));
    }
}

#[test]
fn whatever_a_shader_returns_the_pixels_are_finite() {
    for value in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, -1.0] {
        let spoil = keep(move |batch: &mut Fragments| {
            batch.color.iter_mut().chain(&mut batch.normal).for_each(|row| row.fill(value));
        });
        let mut scene = Random::new(0).dressed_soups(4).with_draws(|draw| draw.material_shader = Some(spoil));
        scene.draws[0].lighting = Lighting::Phong;
        scene.draws[1].lighting = Lighting::Custom(spoil);
        scene.draws[3].blend = selvedge::Blend::Add;
        for scene in [scene.with(|scene| scene.draws.truncate(3)), scene] {
            for &method in METHODS {
                let is_sane = |channel: &f32| channel.is_finite() && *channel >= 0.0;
                assert!(scene.draw(method).pixels.as_flattened().iter().all(is_sane), "{method:?} with {value}");
            }
        }
    }
}

#[test]
fn hidden_triangles_are_never_shaded_and_visible_ones_once_a_pixel() {
    let never = |_: &mut Attributes| panic!("a hidden triangle's attributes were computed");
    let mut hidden = Draw::new(rectangle([2.3, 2.3], [13.6, 9.1], 0.8));
    hidden.attribute_shader = Some(&never);
    let front = Draw::new(triangles([[-1.0, -1.0, 0.2], [60.0, -1.0, 0.3], [-1.0, 60.0, 0.4]]));
    let methods = SAMPLE_COUNTS.into_iter().flat_map(|count| [Method::Msaa(count), Method::Adaptive(count)]);
    for method in methods.chain([Method::None]) {
        let picture = Scene::flat([16, 12], [hidden, front]).inspect(method);
        assert_eq!(
            (picture.stats.shaded_fragments, picture.fragment_counts),
            (16 * 12, vec![1; 16 * 12]),
            "{method:?}"
        );
    }
}
