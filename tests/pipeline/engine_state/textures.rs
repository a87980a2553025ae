//! Swizzles, cube maps, and shading at the centre. The formats are among those that every test of textures takes.

use glam::DVec3;
use selvedge::{Blend, Draw, Filter, Format, Image, Method, MipChain, Texture};

use super::compare;
use crate::reference;
use crate::support::formats::{FORMATS, decode, random_pixels};
use crate::support::methods::METHODS;
use crate::support::random::Random;
use crate::support::scene::Scene;
use crate::support::shapes::{rectangle, stream};
use crate::support::states::SWIZZLES;
use crate::support::{distance, keep, keep_all};

fn chain(random: &mut Random, side: u32, format: Format) -> Texture<'static> {
    let pixels = random_pixels(&mut random.rng, format, (side * side) as usize);
    keep(MipChain::new(pixels, side, side, format).unwrap()).texture()
}

fn cube(random: &mut Random, side: u32, format: Format) -> Texture<'static> {
    let faces = [(); 6].map(|()| chain(random, side, format));
    let mut cube = faces[0];
    cube.image.bytes = keep_all(faces.iter().flat_map(|face| face.image.bytes.iter().copied()));
    cube.is_cube = true;
    cube
}

#[test]
fn a_swizzle_picks_each_channel_of_any_format() {
    compare(FORMATS.len() as u64, |random| {
        let mut scene = random.dressed_soups(2);
        scene.draws[1].blend = Blend::Alpha;
        scene.with_draws(|draw| {
            let mut texture = chain(random, 4, FORMATS[random.seed as usize]);
            texture.swizzle = [(); 4].map(|()| random.pick(&SWIZZLES));
            draw.texture = Some(keep(texture));
        })
    });
}

#[test]
fn a_draw_samples_a_cube_map_along_its_first_extra_stream() {
    compare(6, |random| {
        let mut scene = random.plain_soups(3);
        scene.draws[2].blend = Blend::Alpha;
        scene.with_draws(|draw| {
            let format = random.pick(&FORMATS);
            draw.texture = Some(keep(cube(random, 8, format)));
            draw.mesh.extras = keep_all([stream((0..12).map(|_| random.point(3.0).to_array()))]);
        })
    });
}

#[test]
fn a_shader_samples_a_cube_map_as_opengl_defines_it() {
    const POINTS: usize = 150;
    for (seed, format) in (0..).zip(FORMATS) {
        let random = &mut Random::new(seed);
        let side = random.pick(&[1, 5, 8]);
        let mut texture = cube(random, side, format);
        texture.swizzle[0] = random.pick(&SWIZZLES);
        let points = [(); POINTS].map(|()| {
            let width = random.pick(&[0.0, 0.1, 1.0, 3.0]);
            [random.point(3.0), random.point(width), random.point(width)]
        });
        let rows = [0, 1, 2].map(|k| [0, 1, 2].map(|axis| points.map(|point| point[k][axis])));
        let mut colors = [[-1.0; POINTS]; 4];
        let directions = rows.each_ref().map(|triple| triple.each_ref().map(|row| &row[..]));
        texture.sample_cube(directions, colors.each_mut().map(|row| &mut row[..])).unwrap();
        for (index, point) in points.into_iter().enumerate() {
            let [direction, dx, dy]: [DVec3; 3] = point.map(|vector| vector.as_dvec3());
            let expected = reference::sample_cube(&texture, direction, [dx, dy]).as_vec4().to_array();
            let found = colors.map(|row| row[index]);
            assert!(distance(found, expected) < 4e-3, "{format:?} at {point:?} is {found:?}, not {expected:?}");
        }
    }
}

#[test]
fn shading_at_the_centre_extrapolates_attributes() {
    compare(6, |random| {
        let mut scene = random.dressed_soups(4);
        scene.draws[3].blend = Blend::Alpha;
        scene.with_draws(|draw| draw.shade_at_centre = random.rng.u8(..4) > 0)
    });
}

#[test]
fn a_quad_that_maps_texel_for_pixel_is_exact_at_the_centre() {
    let texels =
        Image::new(random_pixels(&mut Random::new(0).rng, Format::Rgba8, 23 * 14).leak(), 23, 14, Format::Rgba8);
    // TGAA has only the colours of neighbouring centres to make an edge from.
    for &method in METHODS.iter().filter(|method| !matches!(method, Method::Tgaa(_))) {
        for (blend, filter) in
            [(Blend::Opaque, Filter::Linear), (Blend::Alpha, Filter::Linear), (Blend::Alpha, Filter::Nearest)]
        {
            let mut texture = Texture::new(texels);
            texture.magnify = filter;
            let mut draw = Draw::new(rectangle([3.0, 1.0], [26.0, 15.0], 0.5)).with_texture(keep(texture));
            draw = draw.with_blend(blend).with_depth_write(blend == Blend::Opaque);
            draw.shade_at_centre = true;
            Scene::flat([32, 16], [draw]).draw(method).assert_where(1.9e-3, |[x, y]| {
                let index = ((3..26).contains(&x) && (1..15).contains(&y)).then(|| (y - 1) * 23 + x - 3)?;
                let texel = decode(Format::Rgba8, &texels.bytes[4 * index as usize..]).as_vec4();
                Some((texel.with_w(1.0) * if blend == Blend::Opaque { 1.0 } else { texel.w }).to_array())
            });
        }
    }
}
