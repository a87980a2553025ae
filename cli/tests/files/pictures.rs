use std::fs;

use selvedge_cli::picture::{self, Pixels};

use crate::support::*;

/// Half-covered white, opaque half grey, and nothing.
const LINEAR: [f32; 12] = [0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 1.0, 0.0, 0.0, 0.0, 0.0];

#[test]
fn png_has_straight_alpha_and_an_srgb_tag_and_drops_alpha_when_opaque() {
    const COLOR_TYPE_AT: usize = 25;
    let folder = Folder::new();
    let path = folder.path("a.PNG");
    picture::write(&path, 3, 1, Pixels::PremultipliedLinear(&LINEAR)).unwrap();
    assert_eq!(picture::read(&path).unwrap().rgba, [255, 255, 255, 128, 188, 188, 188, 255, 0, 0, 0, 0]);
    assert!(fs::read(&path).unwrap().windows(4).any(|chunk| chunk == b"sRGB"));

    let opaque = [1, 2, 3, 255, 4, 5, 6, 255];
    picture::write(&path, 1, 2, Pixels::StraightSrgb(&opaque)).unwrap();
    assert_eq!(fs::read(&path).unwrap()[COLOR_TYPE_AT], png::ColorType::Rgb as u8);
    assert_eq!(picture::read(&path).unwrap().rgba, opaque);
}

#[test]
fn jpeg_is_laid_over_black_in_linear_light() {
    let folder = Folder::new();
    let path = folder.path("a.JpEg");
    picture::write(&path, 1, 1, Pixels::StraightSrgb(&[255, 255, 255, 128])).unwrap();
    assert!(picture::read(&path).unwrap().rgba[..3].iter().all(|value| value.abs_diff(188) <= 1));
}

#[test]
fn exr_is_linear_premultiplied_and_unclamped() {
    let folder = Folder::new();
    let path = folder.path("a.exr");
    let round_trip = |pixels| {
        picture::write(&path, 1, 1, pixels).unwrap();
        let keep = |kept: &mut [f32; 4], _, pixel: (f32, f32, f32, f32)| *kept = pixel.into();
        let image = exr::prelude::read_first_rgba_layer_from_file(&path, |_, _| [0.0; 4], keep).unwrap();
        image.layer_data.channel_data.pixels
    };
    assert_eq!(round_trip(Pixels::PremultipliedLinear(&[7.5, 0.1, 0.0, 0.5])), [7.5, 0.1, 0.0, 0.5]);
    assert_near(round_trip(Pixels::StraightSrgb(&[255, 188, 0, 51])), [0.2, 0.2 * HALF, 0.0, 0.2]);
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = Folder::new();
    let path = folder.write("old.jpg", "precious");
    let too_wide_for_jpeg = vec![0; 4 * 70_000];
    assert!(picture::write(&path, 70_000, 1, Pixels::StraightSrgb(&too_wide_for_jpeg)).is_err());
    assert!(picture::write(&path, 2, 2, Pixels::StraightSrgb(&[0; 4])).is_err());
    assert_eq!(picture::check_destination(&path).unwrap(), picture::Format::Jpeg);
    assert_eq!(fs::read(&path).unwrap(), b"precious");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 1);
}

#[test]
fn a_bad_destination_is_found_before_drawing() {
    let folder = Folder::new();
    folder.write("taken.png/file", "");
    for (name, words) in [("a.gif", ".png"), ("gone/a.png", "folder does not exist"), ("taken.png", "not a regular")] {
        let message = picture::check_destination(&folder.path(name)).unwrap_err().to_string();
        assert!(message.contains(name) && message.contains(words), "{message}");
    }
}
