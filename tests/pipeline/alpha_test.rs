//! The alpha test cuts only where alpha crosses the cutoff.

use glam::Vec2;
use selvedge::{Draw, Filter, Format, Image, Mesh, Method, Texture};

use crate::support::methods::METHODS;
use crate::support::random::Random;
use crate::support::scene::Scene;
use crate::support::shapes::{grid_indices, indexed, prepared, stream, triangles};
use crate::support::{keep, keep_all, places};

/// A turned square of 18 triangles, whose uvs run from `least` to `most`.
fn card(random: &mut Random, [least, most]: [f32; 2]) -> Mesh<'static> {
    let turn = Vec2::from_angle(random.pick(&[0.0, 0.3, 0.8, 2.0])) * random.pick(&[9.0, 17.0, 26.0]);
    let middle = Vec2::from_array(random.several(19.0, 21.0));
    let grid = || places([4, 4]).map(|place| Vec2::from_array(place.map(|n| n as f32 / 3.0)));
    let mut mesh = triangles(grid().map(|at| (middle + turn.rotate(at - 0.5)).extend(0.5).to_array()));
    mesh.uvs = Some(stream(grid().map(|at| (least + at * (most - least)).to_array())));
    prepared(indexed(mesh, grid_indices([4, 4], false)))
}

/// White and 16 texels square, without mip levels.
fn with_alphas(filter: Filter, mut alpha: impl FnMut([u32; 2]) -> u8) -> &'static Texture<'static> {
    let texels = keep_all(places([16, 16]).flat_map(|place| [255, 255, 255, alpha(place)]));
    let mut texture = Texture::new(Image::new(texels, 16, 16, Format::Rgba8Srgb));
    texture.magnify = filter;
    texture.minify = filter;
    keep(texture)
}

/// Against the same draw without the test; and with the opposite answer everywhere, against nothing.
#[track_caller]
fn assert_uncut(draw: impl Fn(&mut Random) -> Draw<'static>) {
    for (seed, &method) in (0..).zip(METHODS.iter().chain(METHODS)) {
        let scene = Scene::flat([40, 40], [draw(&mut Random::new(seed))]);
        let [passing, failing] = [0.5, 1.01].map(|cutoff| scene.with_draws(|draw| draw.alpha_cutoff = Some(cutoff)));
        // A few layers cannot hold all of a pixel's fragments, and cut ones are merged in another order.
        let tolerance = if matches!(method, Method::AggregateLayers(_)) { 0.1 } else { 5e-3 };
        passing.draw(method).assert_near(&scene.draw(method), tolerance);
        failing.draw(method).assert_where(1e-3, |_| Some([0.0; 4]));
    }
}

#[test]
fn texels_that_all_pass_leave_no_holes() {
    for filter in [Filter::Linear, Filter::Nearest] {
        assert_uncut(|random| {
            Draw::new(card(random, [0.0, 1.0])).with_texture(with_alphas(filter, |_| random.pick(&[130, 255])))
        });
    }
}

#[test]
fn a_solid_cell_of_an_atlas_has_no_seam_at_its_edge() {
    let in_cell = |place: [u32; 2]| if place.iter().all(|at| (4..12).contains(at)) { 255 } else { 0 };
    // A linear filter must stay half a texel inside the cell.
    for (filter, inset) in [(Filter::Nearest, 0.0), (Filter::Linear, 0.5 / 16.0)] {
        assert_uncut(|random| {
            Draw::new(card(random, [0.25 + inset, 0.75 - inset])).with_texture(with_alphas(filter, in_cell))
        });
    }
}

#[test]
fn vertex_alphas_that_all_pass_leave_no_holes() {
    for filter in [None, Some(Filter::Linear), Some(Filter::Nearest)] {
        assert_uncut(|random| {
            let mut draw = Draw::new(card(random, [0.0, 1.0]));
            draw.mesh.colors = Some(stream((0..16).map(|_| [1.0, 1.0, 1.0, random.pick(&[0.51, 1.0])])));
            draw.texture = filter.map(|filter| with_alphas(filter, |_| 255));
            draw
        });
    }
}
