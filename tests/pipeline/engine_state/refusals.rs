use selvedge::ErrorKind::{self, *};
use selvedge::{
    BlendFactor, BlendFunction, Draw, Format, Image, Important, Lighting, Method, Rect, Stencil, Target, Texture,
};

use crate::support::methods::METHODS;
use crate::support::scene::Scene;
use crate::support::shapes::{stream, wall};
use crate::support::{keep, keep_all};

const SPOT: Rect = Rect { x: 1, y: 1, width: 2, height: 2 };

/// The target's colours, and its other planes: depth, stencil and ids.
type Formats = (Format, [Option<Format>; 3]);
const BYTES: Formats = (Format::Rgba8Srgb, [None; 3]);

fn scene() -> Scene<'static> {
    Scene { workspace_bytes: Some(1 << 20), ..Scene::flat([4, 4], [Draw::new(wall(0.5)); 2]) }
}

fn with_draw(change: impl FnOnce(&mut Draw<'static>)) -> Scene<'static> {
    scene().with(|scene| change(&mut scene.draws[1]))
}

/// The kind of the error, and the draw that it names. A frame that is refused must write nothing.
#[track_caller]
fn refusal(scene: &Scene, method: Method, (format, planes): Formats) -> Option<(ErrorKind, Option<usize>)> {
    let mut bytes = [[0xAAu8; 256]; 4];
    let [color, depth, stencil, ids] = &mut bytes;
    let mut target = Target::new(scene.image(color, format));
    target.depth = planes[0].map(|format| scene.image(depth, format));
    target.stencil = planes[1].map(|format| scene.image(stencil, format));
    target.ids = planes[2].map(|format| scene.image(ids, format));
    let error = scene.render(method, target).err()?;
    assert!(bytes == [[0xAA; 256]; 4], "{method:?} wrote before {error:?}");
    Some((error.kind, error.draw))
}

fn cube(width: u32, bytes: usize) -> &'static Texture<'static> {
    let mut texture = Texture::new(Image::new(keep_all(vec![0; bytes]), width, 2, Format::Rgba8Srgb));
    texture.is_cube = true;
    keep(texture)
}

fn with_cube(texture: &'static Texture<'static>) -> Scene<'static> {
    with_draw(|draw| {
        draw.texture = Some(texture);
        draw.mesh.extras = keep_all([stream([[1.0; 3]; 4])]);
    })
}

#[test]
fn only_sampled_methods_offer_passes_stencils_and_blend_functions() {
    let with_depth = (BYTES.0, [Some(Format::Grey32Float), None, None]);
    let with_stencil = (BYTES.0, [None, Some(Format::Grey8), None]);
    let function = BlendFunction::new(BlendFactor::One, BlendFactor::One);
    let cases = [
        (scene().with(|scene| scene.frame.keep_depth = true), with_depth, KeptDepthNotOffered, None),
        (scene().with(|scene| scene.frame.keep_stencil = true), with_stencil, StencilNotOffered, None),
        (scene(), with_stencil, StencilNotOffered, None),
        (
            scene().with(|scene| scene.frame.signed_colors = true),
            (Format::Rgba16Float, [None; 3]),
            SignedColorsNotOffered,
            None,
        ),
        (with_draw(|draw| draw.stencil = Some(Stencil::default())), BYTES, StencilNotOffered, Some(1)),
        (with_draw(|draw| draw.blend_function = Some(function)), BYTES, BlendFunctionNotOffered, Some(1)),
        (with_draw(|draw| draw.color_mask[2] = false), BYTES, BlendFunctionNotOffered, Some(1)),
    ];
    for (scene, formats, kind, draw) in cases {
        for &method in METHODS {
            let is_sampled = matches!(method, Method::None | Method::Msaa(_) | Method::Adaptive(_));
            assert_eq!(refusal(&scene, method, formats), (!is_sampled).then_some((kind, draw)), "{method:?}");
        }
    }
}

#[test]
fn the_surfaces_method_takes_a_draws_viewport_only_without_lighting() {
    assert_eq!(refusal(&with_draw(|draw| draw.viewport = Some(SPOT)), Method::Surfaces(4), BYTES), None);
    let lit = with_draw(|draw| *draw = draw.with_viewport(SPOT).with_lighting(Lighting::Phong));
    assert_eq!(refusal(&lit, Method::Surfaces(4), BYTES), Some((DrawViewportNotOffered, Some(1))));
}

#[test]
fn bad_state_is_refused_by_name() {
    let mut function = BlendFunction::new(BlendFactor::One, BlendFactor::One);
    function.constant[1] = f32::NAN;
    let ids_as_texture = keep(Texture::new(Image::new(&[0; 16], 1, 1, Format::Ids)));
    let of_draws = [
        (with_draw(|draw| draw.blend_function = Some(function)), InvalidNumber),
        (with_draw(|draw| draw.viewport = Some(Rect { width: 0, ..SPOT })), Viewport),
        (with_draw(|draw| draw.viewport = Some(Rect { x: i32::MIN, ..SPOT })), Viewport),
        (with_draw(|draw| draw.texture = Some(ids_as_texture)), ImageFormat),
        (with_draw(|draw| draw.texture = Some(cube(2, 96))), CubeMap),
        (with_draw(|draw| draw.important = Important::Texture(cube(2, 96))), CubeMap),
        (with_cube(cube(2, 95)), CubeMap),
        (with_cube(cube(3, 999)), CubeMap),
    ];
    let of_frames = [
        (scene().with(|scene| scene.frame.keep_depth = true), BYTES, NothingToKeep),
        (scene().with(|scene| scene.frame.keep_stencil = true), BYTES, NothingToKeep),
        (scene().with(|scene| scene.frame.signed_colors = true), BYTES, SignedColorsNotOffered),
        (scene(), (Format::Ids, [None; 3]), ImageFormat),
        (scene(), (BYTES.0, [None, Some(Format::Rgba8), None]), ImageFormat),
        (scene(), (BYTES.0, [None, None, Some(Format::Rgba32Float)]), ImageFormat),
    ];
    for method in super::SAMPLED {
        for (scene, kind) in &of_draws {
            assert_eq!(refusal(scene, method, BYTES), Some((*kind, Some(1))));
        }
        for (scene, formats, kind) in &of_frames {
            assert_eq!(refusal(scene, method, *formats), Some((*kind, None)));
        }
    }
    let mut color = [[0.0]; 4];
    let as_flat = cube(2, 96).sample([[&[0.0]; 2]; 3], color.each_mut().map(|row| &mut row[..]));
    let as_cube =
        Texture::new(cube(2, 96).image).sample_cube([[&[0.0]; 3]; 3], color.each_mut().map(|row| &mut row[..]));
    assert_eq!([as_flat, as_cube].map(|result| result.unwrap_err().kind), [CubeMap; 2]);
    assert_eq!(
        selvedge::MipChain::new(vec![0; 64], 2, 2, Format::Ids).err().map(|error| error.kind),
        Some(ImageFormat)
    );
}
