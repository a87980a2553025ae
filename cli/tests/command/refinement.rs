use crate::support::{BLACK, Folder, VIEW, WHITE, grey, half};

const SIZE: [u32; 2] = [32, 16];
const RED: [u8; 4] = [255, 0, 0, 255];

/// The pixels that the importance overlay shows as refined.
#[track_caller]
fn assert_refined(folder: &Folder, arguments: &str, expected: impl Fn(u32, u32) -> Option<bool>) {
    for (x, y, pixel) in folder.view(&format!("{arguments} --overlay importance")).picture.enumerate_pixels() {
        assert!(
            expected(x, y).is_none_or(|expected| expected == (pixel.0 == RED)),
            "{arguments}: {x},{y} is {pixel:?}"
        );
    }
}

#[test]
fn a_base_keeps_all_but_the_refined_pixels() {
    let folder = Folder::new();
    let noise = |x: u32, y: u32| (x + 32 * y) as u8;
    folder.write_grey("base.png", SIZE, noise);
    for flags in ["", "--frames 2", "--sparse list.csv"] {
        let rendered = folder.view(&format!("half.obj --base base.png {flags}"));
        rendered.assert_pixels(|x, y| grey(if x == 20 { 188 } else { noise(x, y) }));
    }
    let expected = Vec::from_iter((0..16).map(|y| format!("20,{y},0.5,0.5,0.5,1\n"))).concat();
    assert_eq!(std::fs::read_to_string(folder.path("list.csv")).unwrap(), expected);
}

#[test]
fn depths_are_written_and_refine_a_base() {
    let folder = Folder::new();
    folder.view("half.obj --aa none --near 4 --far 16 --depth depth.exr");
    let image = exr::prelude::read_first_flat_layer_from_file(folder.path("depth.exr")).unwrap();
    let [channel] = &image.layer_data.channel_data.list[..] else { panic!("there is not just one channel") };
    assert!(channel.name.eq("Z") && channel.sample_data.len() == 32 * 16);
    for (index, depth) in channel.sample_data.values_as_f32().enumerate() {
        // The plane is 8 away, and depth is linear in one over that.
        let expected = if index % 32 < 20 { (1.0 / 8.0 - 1.0 / 16.0) / (1.0 / 4.0 - 1.0 / 16.0) } else { 0.0 };
        assert!((depth - expected).abs() < 1e-6, "{depth} at {index}");
    }

    folder.run(&format!("render cross.obj -o base.png --aa none --shade unlit --depth depth.exr {VIEW}"));
    let rendered = folder.view("cross.obj --base base.png --base-depth depth.exr");
    assert_eq!((rendered.at(20, 5), rendered.count("refined_pixels")), ([188, 0, 188, 255], 16));

    folder.write_grey("small.png", [8, 8], |_, _| 0);
    for (flags, cause) in [
        ("--depth depth.png", "must end in .exr"),
        ("--size 8x8 --base small.png --base-depth depth.exr", "it is 32x16"),
        ("--size 8x8 --base small.png --base-depth small.png", "not an EXR file"),
    ] {
        let output = folder.attempt(&format!("render cross.obj -o refused.png {flags}"));
        assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains(cause), "{flags}");
    }
}

#[test]
fn draws_triangles_paint_and_masks_add_pixels() {
    let folder = Folder::new();
    folder.write_grey("paint.png", [32, 16], |x, y| if x < 8 && y < 4 { 255 } else { 0 });
    folder.write_grey("mask.png", SIZE, |x, y| u8::from(x == y));
    assert_refined(&folder, "wall.obj", |_, _| Some(false));
    assert_refined(&folder, "wall.obj --important all", |_, _| Some(true));
    assert_refined(&folder, "wall.obj --important 0", |_, _| Some(true));
    assert_refined(&folder, "wall.obj --important-triangles 0:1-1", |x, y| {
        ((x + 2 * y).abs_diff(31) > 3).then_some(x + 2 * y < 31)
    });
    assert_refined(&folder, "wall.obj --important-texture paint.png", |x, y| Some(x < 8 && y < 4));
    assert_refined(&folder, "wall.obj --mask mask.png", |x, y| Some(x == y));
}

#[test]
fn silhouettes_and_intersections_can_be_turned_off_and_colour_edges_find_them_again() {
    let folder = Folder::new();
    folder.view("half.obj --no-silhouettes all").assert_pixels(|x, _| half(x, BLACK));
    folder.view("half.obj --no-silhouettes 0 --color-edges 254").assert_pixels(|x, _| half(x, grey(188)));
    folder.view("half.obj --no-silhouettes 0 --color-edges 255").assert_pixels(|x, _| half(x, BLACK));
    assert_eq!(folder.view("cross.obj").at(20, 5), [188, 0, 188, 255]);
    assert_eq!(folder.view("cross.obj --no-intersections").count("refined_pixels"), 0);
}

#[test]
fn a_map_or_a_gaze_lowers_the_samples() {
    let folder = Folder::new();
    folder.write_grey("map.png", SIZE, |_, y| y as u8);
    assert_refined(&folder, "half.obj --sample-map map.png", |x, y| Some(x == 20 && y >= 2));
    assert_refined(&folder, "half.obj --gaze 20.5,-1,2", |x, y| Some(x == 20 && y < 7));
}

#[test]
fn a_budget_or_a_time_limit_leaves_a_whole_picture() {
    let folder = Folder::new();
    let limited = folder.view("half.obj --pixel-limit 5");
    assert_eq!(limited.picture.pixels().filter(|pixel| pixel.0 == grey(188)).count(), 5);
    limited.assert_pixels(|x, y| half(x, if limited.at(20, y) == BLACK { BLACK } else { grey(188) }));
    folder.view("half.obj --time-limit 1e-9").assert_pixels(|x, _| half(x, BLACK));
    folder.view("half.obj --time-limit 1e300").assert_pixels(|x, _| half(x, grey(188)));
}

#[test]
fn the_fragment_overlay_marks_pixels_of_two_triangles() {
    let rendered = Folder::new().view("wall.obj --aa msaa:16 --overlay fragments");
    let dimmed = rendered.at(0, 0);
    assert!(dimmed != WHITE && dimmed == grey(dimmed[0]));
    for (x, y, pixel) in rendered.picture.enumerate_pixels() {
        assert_eq!(pixel[2] == 255, x / 2 + y == 15, "{x},{y} is {pixel:?}");
    }
}
