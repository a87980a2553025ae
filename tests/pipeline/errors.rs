//! A bad description is a named error, and no pixel is written.

use selvedge::ErrorKind::{self, *};
use selvedge::{
    Background, Draw, Error, Format, Image, Important, Indices, Jobs, Light, MAX_DRAWS, MAX_SIDE, MAX_TRIANGLES, Mesh,
    Method, Rect, RefinedPixel, SampleCounts, ShadowMap, Stream, Target, Texture, Topology, VertexFormat,
};

use crate::support::methods::METHODS;
use crate::support::random::Random;
use crate::support::scene::Scene;
use crate::support::shapes::{indexed, wall};
use crate::support::{keep, keep_all};

const SIZE: [u32; 2] = [40, 36];
const PIXELS: usize = 40 * 36;
const ZEROS: &[u8] = &[0; 4 * PIXELS];

fn good() -> Scene<'static> {
    Scene::flat(SIZE, [Draw::new(wall(0.5)), Draw::new(wall(0.4))])
}

/// `target` gets bytes that must stay as they are.
#[track_caller]
fn refusal(scene: &Scene, method: Method, target: impl for<'t> Fn(&'t mut [u8]) -> Target<'t>) -> Error {
    let mut bytes = [0xAA; 8 * PIXELS];
    let error = scene.render(method, target(&mut bytes)).expect_err("the frame was drawn");
    assert!(bytes == [0xAA; 8 * PIXELS], "{method:?} wrote before {error:?}");
    assert!(error.to_string().contains(error.kind.message()));
    error
}

fn image(bytes: &mut [u8]) -> Image<&mut [u8]> {
    Image::new_mut(bytes, SIZE[0], SIZE[1], Format::Rgba8Srgb)
}

fn plain(bytes: &mut [u8]) -> Target<'_> {
    Target::new(image(bytes))
}

#[track_caller]
fn assert_bad_target(kind: ErrorKind, target: impl for<'t> Fn(&'t mut [u8]) -> Target<'t> + Copy) {
    METHODS.iter().for_each(|&method| assert_eq!(refusal(&good(), method, target).kind, kind));
}

#[track_caller]
fn assert_bad_scene(kind: ErrorKind, change: impl FnOnce(&mut Scene<'static>)) {
    let scene = good().with(change);
    METHODS.iter().for_each(|&method| assert_eq!(refusal(&scene, method, plain).kind, kind));
}

#[track_caller]
fn assert_bad_draw(kind: ErrorKind, change: impl FnOnce(&mut Draw<'static>)) {
    let scene = good().with(|scene| (change(&mut scene.draws[1]), scene.workspace_bytes = Some(1 << 20)).0);
    for &method in METHODS {
        let error = refusal(&scene, method, plain);
        assert_eq!((error.kind, error.draw), (kind, Some(1)));
        assert!(error.to_string().starts_with("draw 1: "));
    }
}

/// Programs keep static workspaces of the sizes that the release asked for.
#[test]
#[cfg(target_arch = "x86_64")]
fn no_minimum_workspace_is_larger_than_the_releases() {
    for (method, released) in [
        (Method::None, 101_664),
        (Method::Msaa(2), 111_840),
        (Method::Msaa(16), 111_840),
        (Method::Msaa(32), 117_984),
        (Method::Msaa(64), 130_272),
        (Method::Adaptive(2), 116_960),
        (Method::Adaptive(16), 116_960),
        (Method::Adaptive(32), 123_104),
        (Method::Adaptive(64), 135_392),
        (Method::Surfaces(4), 129_056),
        (Method::Surfaces(8), 139_296),
        (Method::Surfaces(16), 159_776),
        (Method::Tgaa(4), 200_992),
        (Method::Tgaa(16), 274_720),
        (Method::Aggregate, 140_064),
        (Method::AggregateLayers(1), 112_928),
        (Method::AggregateLayers(4), 125_216),
        (Method::AggregateLayers(8), 141_600),
        (Method::Fine, 135_008),
    ] {
        let minimum = good().workspace_size(method).unwrap().minimum;
        assert!(minimum <= released, "{method:?} needs {minimum}");
    }
}

#[test]
fn a_workspace_one_byte_short_names_the_minimum() {
    for &method in METHODS {
        let size = good().workspace_size(method).unwrap();
        assert!(size.minimum <= size.recommended);
        for bytes in [0, size.minimum - 1] {
            let error = refusal(&good().with(|scene| scene.workspace_bytes = Some(bytes)), method, plain);
            assert_eq!((error.kind, error.needed), (WorkspaceTooSmall, Some(size.minimum)));
        }
    }
}

#[test]
fn a_bad_target_is_refused() {
    for [width, height] in [[0, 1], [1, 0], [MAX_SIDE + 1, 1], [1, u32::MAX]] {
        assert_bad_target(ImageSize, |bytes| Target::new(Image::new_mut(bytes, width, height, Format::Grey8)));
        assert_bad_target(ImageSize, |_| Target::refine_to_list(width, height, Format::Grey8, &mut []));
    }
    for stride in [0, 159, -159] {
        assert_bad_target(ImageStride, |bytes| Target::new(image(bytes).with_stride(stride)));
    }
    for stride in [400, -400, isize::MAX, isize::MIN] {
        assert_bad_target(ImageTooShort, |bytes| Target::new(image(bytes).with_stride(stride)));
    }
    assert_eq!(refusal(&good(), Method::None, |bytes| plain(&mut bytes[..4 * PIXELS - 1])).needed, Some(4 * PIXELS));
    assert_bad_target(ImageFormat, |bytes| Target::depth_only(image(bytes)));
    assert_bad_target(ImageSize, |bytes| Target::bands(Image::new_mut(bytes, 40, 0, Format::Grey8), 36, no_band()));
}

fn no_band() -> selvedge::BandSink<'static> {
    Box::leak(Box::new(|_, _: Image<&[u8]>| panic!("a band was delivered")))
}

#[test]
fn planes_must_match_the_target() {
    for (plane, right_format) in [Format::Grey32Float, Format::Grey8, Format::Grey8].into_iter().enumerate() {
        for (kind, height, format) in [(SizeMismatch, 35, right_format), (ImageFormat, 36, Format::Grey8Srgb)] {
            assert_bad_target(kind, |bytes| {
                let (color, rest) = bytes.split_at_mut(4 * PIXELS);
                let mut target = plain(color);
                *[&mut target.depth, &mut target.importance, &mut target.fragment_counts][plane] =
                    Some(Image::new_mut(rest, 40, height, format));
                target
            });
        }
    }
    for (kind, image) in [
        (SizeMismatch, Image::new(ZEROS, 36, 40, Format::Grey8)),
        (ImageFormat, Image::new(ZEROS, 40, 36, Format::Rgba8)),
    ] {
        assert_bad_scene(kind, |scene| scene.frame.refinement.mask = Some(image));
        assert_bad_scene(kind, |scene| scene.frame.refinement.samples = SampleCounts::Map(image));
    }
}

#[test]
fn a_bad_option_is_refused() {
    for (x, width) in [(0, 0), (0, MAX_SIDE + 1), (-16385, 5), (i32::MIN, 5), (i32::MAX, u32::MAX)] {
        assert_bad_scene(Viewport, |scene| scene.frame.viewport = Some(Rect { x, y: 0, width, height: 5 }));
    }
    for number in [f32::NAN, f32::INFINITY, -1.0] {
        assert_bad_scene(InvalidNumber, |scene| scene.frame.background = Background::Color([0.0, number, 0.0, 1.0]));
        assert_bad_scene(InvalidNumber, |scene| scene.frame.refinement.color_edges = Some(number));
        assert_bad_scene(InvalidNumber, |scene| scene.frame.surfaces.merge_angle = number);
        let samples = SampleCounts::Foveated { gaze: [0.0; 2], radius: number };
        assert_bad_scene(InvalidNumber, |scene| scene.frame.refinement.samples = samples);
    }
    assert_bad_scene(InvalidNumber, |scene| scene.frame.surfaces.per_pixel = 5);
    assert_bad_draw(InvalidNumber, |draw| draw.alpha_cutoff = Some(f32::NAN));
    assert_bad_draw(InvalidNumber, |draw| draw.depth_bias.slope = f32::INFINITY);
    assert_bad_draw(InvalidNumber, |draw| draw.width = 4097.0);
}

#[test]
fn a_method_refuses_counts_and_work_that_it_does_not_offer() {
    let counted: &[fn(u32) -> Method] =
        &[Method::Msaa, Method::Adaptive, Method::Surfaces, Method::Tgaa, Method::AggregateLayers];
    let odd_counts = counted.iter().flat_map(|method| [0, 9, 12, 128, u32::MAX].map(method));
    for method in odd_counts.chain([Method::Msaa(1), Method::Surfaces(2), Method::Surfaces(32), Method::Tgaa(8)]) {
        assert_eq!(refusal(&good(), method, plain).kind, SampleCount, "{method:?}");
        assert_eq!(good().workspace_size(method).unwrap_err().kind, SampleCount);
    }
    for &method in METHODS.iter().filter(|method| !matches!(method, Method::Adaptive(_))) {
        assert_eq!(refusal(&good(), method, |bytes| Target::refine(image(bytes))).kind, MethodCannotRefine);
    }
}

#[test]
fn what_reads_the_image_needs_all_of_it() {
    let scenes = [
        good().with(|scene| scene.frame.background = Background::Keep),
        good().with(|scene| scene.frame.refinement.pixel_limit = Some(5)),
        good().with(|scene| scene.frame.refinement.time_is_up = Some(&|| false)),
        good().with(|scene| scene.frame.refinement.color_edges = Some(0.1)),
    ];
    for scene in scenes {
        let bands = refusal(&scene, Method::default(), |bytes| Target::bands(image(bytes), 99, no_band()));
        let list = refusal(&scene, Method::default(), |_| Target::refine_to_list(40, 36, Format::Rgba8, &mut []));
        assert_eq!([bands.kind, list.kind], [NeedsWholeImage; 2]);
    }
}

#[test]
fn a_bad_mesh_is_refused() {
    let short = Stream::new(&ZEROS[..47], 12, VertexFormat::Float3);
    assert_bad_draw(StreamTooShort, |draw| draw.mesh.positions = short);
    assert_bad_draw(StreamTooShort, |draw| draw.mesh.normals = Some(short));
    assert_bad_draw(StreamTooShort, |draw| draw.mesh.colors = Some(short));
    assert_bad_draw(StreamTooShort, |draw| draw.mesh.uvs = Some(short));
    assert_bad_draw(StreamTooShort, |draw| draw.mesh.extras = keep_all([short]));
    assert_bad_draw(StreamTooShort, |draw| draw.mesh.positions.stride = usize::MAX);
    assert_bad_draw(StreamCount, |draw| draw.mesh.extras = keep_all([draw.mesh.positions; 3]));
    for indices in [Indices::None, Indices::U16(&ZEROS[..7]), Indices::U32(&ZEROS[..14]), Indices::U32(&ZEROS[..16])] {
        assert_bad_draw(IndexCount, |draw| draw.mesh.indices = indices);
    }
    assert_bad_draw(InstanceBytes, |draw| draw.instances = Some(&ZEROS[..65]));
    assert_bad_draw(AdjacencySize, |draw| draw.mesh.adjacency = Some(&ZEROS[..12]));
    assert_bad_draw(BoundsSize, |draw| draw.mesh.bounds = Some(&ZEROS[..48]));
    assert_bad_draw(TriangleMaskSize, |draw| draw.important = Important::Triangles(&[]));
}

#[test]
fn an_index_out_of_range_is_found_before_any_part_is_drawn() {
    for index in [4, 1 << 31, u32::MAX] {
        assert_bad_draw(IndexOutOfRange, |draw| draw.mesh = indexed(draw.mesh, [0, 1, 2, 0, index, 3]));
    }
    assert_bad_draw(IndexOutOfRange, |draw| draw.mesh.vertex_count = 0);

    let mut scene = Random::new(0).medley().with(|scene| scene.size = SIZE);
    scene.draws.push(Draw::new(indexed(wall(0.5), [0, 1, 2, 0, 2, 4])));
    for &method in METHODS {
        scene.workspace_bytes = Some(scene.workspace_size(method).unwrap().minimum);
        let error =
            refusal(&scene, method, |bytes| Target::bands(Image::new_mut(bytes, 40, 4, Format::Grey8), 36, no_band()));
        assert_eq!((error.kind, error.draw), (IndexOutOfRange, Some(scene.draws.len() - 1)));
    }
}

#[test]
fn a_bad_texture_or_shadow_map_is_refused() {
    let image = Image::new(&ZEROS[..256], 8, 8, Format::Rgba8);
    let with_levels = |image, levels| {
        let mut texture = Texture::new(image);
        texture.levels = levels;
        keep(texture)
    };
    let padded = Image::new(ZEROS, 8, 8, Format::Rgba8).with_stride(36);
    for texture in [with_levels(image, 0), with_levels(image, 2), with_levels(padded, 2), with_levels(image, 5)] {
        assert_bad_draw(TextureLevels, |draw| draw.texture = Some(texture));
        assert_bad_draw(TextureLevels, |draw| draw.important = Important::Texture(texture));
    }
    let lights = |image, count| {
        let mut light = Light::directional([0.0, 1.0, 0.0]);
        light.shadow = Some(keep(ShadowMap::new(image, selvedge::IDENTITY)));
        keep_all(vec![light; count])
    };
    assert_bad_scene(ImageFormat, |scene| scene.frame.lights.sources = lights(image, 1));
    assert_bad_scene(TooManyShadows, |scene| {
        scene.frame.lights.sources = lights(Image::new(ZEROS, 8, 8, Format::Grey32Float), 5)
    });
}

#[test]
#[cfg(target_pointer_width = "64")]
fn a_texture_of_two_gibibytes_is_refused() {
    // Never touched, so it takes addresses and no memory.
    let texture = keep(Texture::new(Image::new(vec![0; 1 << 31].leak(), MAX_SIDE, MAX_SIDE, Format::Rgba16Float)));
    assert_bad_draw(TextureTooLarge, |draw| draw.texture = Some(texture));
}

#[test]
fn too_much_geometry_is_refused() {
    let strip = |vertices| {
        let mut mesh = Mesh::from_stream(Stream::new(ZEROS, 0, VertexFormat::Float3), vertices);
        mesh.topology = Topology::TriangleStrip;
        mesh
    };
    assert_bad_draw(TooManyTriangles, |draw| draw.mesh = strip(MAX_TRIANGLES + 1));
    assert_bad_scene(TooManyTriangles, |scene| {
        scene.draws = vec![Draw::new(strip(MAX_TRIANGLES / 2 + 3)); 2];
        scene.workspace_bytes = Some(1 << 20);
    });
    let mut scene = good().with(|scene| scene.workspace_bytes = Some(1 << 20));
    scene.draws = vec![Draw::new(strip(0)); MAX_DRAWS + 1];
    assert_eq!(refusal(&scene, Method::None, plain).kind, TooManyDraws);
}

#[test]
fn a_parallel_for_that_runs_nothing_is_noticed() {
    struct Idle;
    impl Jobs for Idle {
        fn workers(&self) -> usize {
            4
        }
        fn run(&self, _: usize, _: &(dyn Fn(usize) + Sync)) {}
    }
    assert_bad_scene(JobsNotRun, |scene| scene.frame.jobs = Some(&Idle));
}

#[test]
fn a_short_buffer_names_the_length_that_would_do() {
    let mesh = wall(0.5);
    let room = &mut [0; 999];
    let needed = |result: Result<(), Error>| result.map_err(|error| (error.kind, error.needed)).unwrap_err();
    assert_eq!(needed(mesh.build_bounds(&mut [0; 23])), (BufferTooSmall, Some(24)));
    assert_eq!(needed(mesh.build_adjacency(&mut [0; 23], room)), (BufferTooSmall, Some(24)));
    assert_eq!(needed(mesh.build_adjacency(room, &mut [])), (BufferTooSmall, Some(mesh.adjacency_scratch_bytes())));
    assert_eq!(needed(Texture::build_mips(&mut [0; 20], 4, 4, Format::Grey8)), (BufferTooSmall, Some(21)));

    let scene = Random::new(0).plain_soups(3);
    let list = |list: &mut [RefinedPixel]| {
        scene
            .render(Method::default(), Target::refine_to_list(scene.size[0], scene.size[1], Format::Rgba8, list))
            .map(drop)
    };
    let len = scene.draw(Method::default()).stats.refined_pixels as usize;
    assert_eq!(needed(list(&mut vec![RefinedPixel::default(); len - 1])), (BufferTooSmall, Some(len)));
    assert_eq!(list(&mut vec![RefinedPixel::default(); len]), Ok(()));
}

#[test]
fn a_triangle_with_a_nan_or_infinite_position_is_skipped_and_counted() {
    let clean = Random::new(0).plain_soups(3);
    let spoiled = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY].into_iter().flat_map(|value| {
        (0..9).flat_map(move |place| {
            let mut corners = [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [0.0, 1.0, 0.0]];
            corners[place / 3][place % 3] = value;
            corners
        })
    });
    let mesh = crate::support::shapes::triangles(spoiled);
    let mut scene =
        clean.with(|scene| scene.draws.extend([mesh, crate::support::shapes::prepared(mesh)].map(Draw::new)));
    for &method in METHODS {
        for bytes in [None, Some(scene.workspace_size(method).unwrap().minimum)] {
            scene.workspace_bytes = bytes;
            let picture = scene.draw(method);
            picture.assert_same(&clean.draw(method));
            assert_eq!((picture.stats.triangles, picture.stats.skipped_triangles), (12 + 54, 54), "{method:?}");
        }
    }
}
