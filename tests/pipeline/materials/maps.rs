//! Maps, their coordinates, and tangents.

use glam::{DVec3, Mat4, Vec3};
use selvedge::{Blend, Draw, Format, HeightField, Image, Map, Material, Method, Texture, UvMapping, Winding};

use super::{assert_close, direction, float_texture, lit_by, material, shown, sun, swatch};
use crate::support::scene::Scene;
use crate::support::shapes::stream;

const TEXEL: [f32; 4] = [0.9, 0.7, 0.5, 0.3];

/// [`TEXEL`] at (0.75, 0.25) alone.
fn marked_texture() -> &'static Texture<'static> {
    float_texture([2, 2], |place| if place == [1, 0] { TEXEL } else { [0.0; 4] })
}

/// From (0.25, 0.125) in the second set to (0.75, 0.25), by a quarter turn.
fn to_the_mark() -> UvMapping {
    UvMapping::new(1, [0.25, 0.75], std::f32::consts::FRAC_PI_2, [2.0, 4.0])
}

fn with_second_uvs(material: &'static Material, base: [f32; 3]) -> Scene<'static> {
    let mut scene = lit_by(&swatch(material, base, direction(50.0, 0.0)), sun(direction(35.0, 160.0)));
    scene.frame.lights.ambient = [0.3; 3];
    scene.draws[0].mesh.second_uvs = Some(stream([[0.25, 0.125]; 4]));
    scene.draws[0].blend = Blend::Alpha;
    scene
}

#[test]
fn each_map_multiplies_its_factor_by_its_channels_at_its_own_coordinates() {
    type Slot = for<'m> fn(&'m mut Material<'static>) -> &'m mut Option<Map<'static>>;
    type Change = fn(&mut Material);
    fn tint(color: &mut [f32; 3]) {
        *color = [0, 1, 2].map(|c| color[c] * TEXEL[c]);
    }
    let cases: [(Slot, Change); 9] = [
        (|m| &mut m.metallic_roughness_map, |m| (m.roughness, m.metallic) = (m.roughness * 0.7, m.metallic * 0.5)),
        (|m| &mut m.emission_map, |m| tint(&mut m.emission)),
        (|m| &mut m.specular_map, |m| m.specular *= 0.3),
        (|m| &mut m.specular_color_map, |m| tint(&mut m.specular_color)),
        (|m| &mut m.clearcoat_map, |m| m.clearcoat *= 0.9),
        (|m| &mut m.clearcoat_roughness_map, |m| m.clearcoat_roughness *= 0.7),
        (|m| &mut m.sheen_color_map, |m| tint(&mut m.sheen_color)),
        (|m| &mut m.sheen_roughness_map, |m| m.sheen_roughness *= 0.3),
        (|m| &mut m.transmission_map, |m| m.transmission *= 0.9),
    ];
    let layered = |material: &mut Material| {
        [material.metallic, material.roughness, material.clearcoat, material.transmission] = [0.5; 4];
        [material.clearcoat_roughness, material.sheen_roughness] = [0.6; 2];
        [material.emission, material.sheen_color] = [[0.25; 3]; 2];
    };
    let mut map = Map::new(marked_texture());
    map.uv = to_the_mark();
    let color_of = |change: &dyn Fn(&mut Material<'static>)| {
        let material = material(|material| {
            layered(material);
            change(material);
        });
        shown(&with_second_uvs(material, [0.8; 3]))
    };
    for (index, (slot, change)) in cases.into_iter().enumerate() {
        let expected = color_of(&change);
        assert_close(color_of(&|material| *slot(material) = Some(map)), expected, 1e-5, index);
        assert!(expected.distance(color_of(&|_| {})) > 1e-3, "{index}");
    }
}

#[test]
fn the_base_colour_and_its_alpha_test_follow_their_own_coordinates() {
    let expected =
        shown(&with_second_uvs(material(|_| {}), [0.9, 0.7, 0.5]).with_draws(|draw| draw.blend = Blend::Opaque));
    let mut scene = with_second_uvs(material(|material| material.base_color_uv = to_the_mark()), [1.0; 3]);
    let bytes = &[0, 0, 0, 0, 230, 179, 128, 77, 0, 0, 0, 0, 0, 0, 0, 0];
    let of_bytes = Texture::new(Image::new(bytes, 2, 2, Format::Rgba8));
    scene.draws[0].blend = Blend::Opaque;
    for texture in [marked_texture(), &of_bytes] {
        for method in [Method::None, Method::Msaa(4)] {
            for (cutoff, share) in [(0.25, 1.0), (0.35, 0.0)] {
                let cut = Scene {
                    draws: vec![scene.draws[0].with_texture(texture).with_alpha_cutoff(cutoff)],
                    ..scene.clone()
                };
                assert_close(
                    Vec3::from_slice(&cut.draw(method).pixels[0]).as_dvec3(),
                    expected * share,
                    0.01,
                    (method, cutoff),
                );
            }
        }
    }
}

#[test]
fn occlusion_dims_the_environment_and_no_other_light() {
    let occluded = material(|material| {
        material.specular = 0.0;
        material.occlusion_map = Some(Map::new(float_texture([1, 1], |_| [0.2, 1.0, 1.0, 1.0])));
        material.occlusion_strength = 0.5;
    });
    let mut scene = lit_by(&swatch(occluded, [1.0; 3], Vec3::Z), sun(Vec3::Z).with_diffuse([0.0, 1.0, 0.0]));
    scene.frame.lights.ambient = [1.0, 0.0, 0.0];
    assert_close(shown(&scene), DVec3::new(0.6, 1.0, 0.0), 1e-5, ());
}

const TILTED: Vec3 = Vec3::new(0.48, 0.36, 0.8);

fn bumpy(change: impl FnOnce(&mut Material)) -> Scene<'static> {
    let material = material(|material| {
        material.specular = 0.0;
        material.normal_map = Some(Map::new(float_texture([1, 1], |_| (TILTED * 0.5 + 0.5).extend(1.0).to_array())));
        change(material);
    });
    swatch(material, [1.0; 3], Vec3::Z)
}

/// A matte surface under a red, a green and a blue light from either end of each axis tells its normal.
#[track_caller]
fn assert_normal(scene: &Scene, expected: Vec3) {
    let [towards, away] = [1.0, -1.0].map(|sign| {
        let lights = Vec3::AXES.map(|axis| sun(axis * sign).with_diffuse(axis));
        shown(&Scene { frame: scene.frame.with_lights(&lights), ..scene.clone() })
    });
    assert_close(towards - away, expected.normalize().as_dvec3(), 1e-4, ());
}

#[test]
fn a_normal_map_tilts_along_u_and_against_v_with_tangents_given_or_derived() {
    let Vec3 { x, y, z } = TILTED;
    for tangents in [None, Some(stream([[1.0, 0.0, 0.0, 1.0]; 4]))] {
        let scene = bumpy(|_| {}).with_draws(|draw| draw.mesh.tangents = tangents);
        let moved = |transform: Mat4| scene.with_draws(|draw| draw.transform = transform.to_cols_array());
        assert_normal(&scene, TILTED);
        assert_normal(&moved(Mat4::from_rotation_z(std::f32::consts::FRAC_PI_2)), Vec3::new(-y, x, z));
        let mirrored = moved(Mat4::from_scale(Vec3::new(-3.0, 1.0, 1.0)));
        assert_normal(&mirrored.with_draws(|draw| draw.front = Winding::Clockwise), Vec3::new(-x, y, z));
        // From behind, the whole normal is turned round.
        assert_normal(&moved(Mat4::from_rotation_y(std::f32::consts::PI)), Vec3::new(x, -y, z));
    }
    let given = bumpy(|_| {}).with_draws(|draw| draw.mesh.tangents = Some(stream([[0.0, 2.0, 1.0, -1.0]; 4])));
    assert_normal(&given, Vec3::new(y, x, z));
    assert_normal(&bumpy(|material| material.normal_scale = -2.0), Vec3::new(-2.0 * x, -2.0 * y, z));
    let mirror_u = UvMapping::new(0, [0.0; 2], 0.0, [-1.0, 1.0]);
    assert_normal(&bumpy(|material| material.normal_map.as_mut().unwrap().uv = mirror_u), Vec3::new(-x, y, z));
    assert_normal(&bumpy(|_| {}).with_draws(|draw| draw.mesh.normals = None), TILTED);
    assert_normal(&bumpy(|_| {}).with_draws(|draw| draw.mesh.uvs = None), Vec3::Z);
}

#[test]
fn a_normal_map_tilts_a_height_field() {
    let heights = Image::new(&[0; 36], 3, 3, Format::Grey32Float);
    let mut tables = vec![0; HeightField::tables_bytes(3, 3)];
    HeightField::build_tables(heights, &mut tables).unwrap();
    let field = HeightField::new(heights, &tables);
    let scene = bumpy(|_| {});
    let upright =
        Mat4::from_translation(Vec3::new(-1.2, 1.1, 0.0)) * Mat4::from_rotation_x(std::f32::consts::FRAC_PI_2);
    let draw = Draw::from_height_field(field).with_lighting(scene.draws[0].lighting);
    let draw = draw.with_transform((upright * Mat4::from_scale(Vec3::splat(3.0))).to_cols_array());
    assert_normal(&Scene { draws: vec![draw], ..scene }, TILTED);
}
