use std::fs;

use selvedge_scene::Picture;
use selvedge_scene::internal::{PictureFormat, check_destination, read_image};

use crate::support::*;

/// Half-covered white, opaque half grey, and nothing.
const LINEAR: [f32; 12] = [0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 1.0, 0.0, 0.0, 0.0, 0.0];

fn linear_row(values: &[f32]) -> Picture {
    let mut picture = Picture::with_floats(values.len() as u32 / 4, 1).unwrap();
    picture.image_mut().bytes.copy_from_slice(&floats(values));
    picture
}

/// Premultiplied in linear light, as a frame leaves it.
fn srgb_row(values: &[u8]) -> Picture {
    let mut picture = Picture::new(values.len() as u32 / 4, 1).unwrap();
    picture.image_mut().bytes.copy_from_slice(values);
    picture
}

#[test]
fn a_picture_becomes_an_image_with_straight_alpha() {
    for picture in [linear_row(&LINEAR), srgb_row(&[188, 188, 188, 128, 188, 188, 188, 255, 0, 0, 0, 0])] {
        assert_eq!(image::RgbaImage::from(picture).into_raw(), [255, 255, 255, 128, 188, 188, 188, 255, 0, 0, 0, 0]);
    }
    assert!(Picture::with_floats(u32::MAX, u32::MAX).unwrap_err().to_string().contains("not enough memory"));
}

#[test]
fn png_has_straight_alpha_and_an_srgb_tag_and_drops_alpha_when_opaque() {
    const COLOR_TYPE_AT: usize = 25;
    let folder = Folder::new();
    let path = folder.path("a.PNG");
    linear_row(&LINEAR).save(&path).unwrap();
    assert_eq!(read_image(&path).unwrap().rgba, [255, 255, 255, 128, 188, 188, 188, 255, 0, 0, 0, 0]);
    assert!(fs::read(&path).unwrap().windows(4).any(|chunk| chunk == b"sRGB"));

    let opaque = [1, 2, 3, 255, 4, 5, 6, 255];
    srgb_row(&opaque).save(&path).unwrap();
    assert_eq!(fs::read(&path).unwrap()[COLOR_TYPE_AT], png::ColorType::Rgb as u8);
    assert_eq!(read_image(&path).unwrap().rgba, opaque);
}

#[test]
fn jpeg_is_laid_over_black_in_linear_light() {
    let folder = Folder::new();
    let path = folder.path("a.JpEg");
    linear_row(&[0.5; 4]).save(&path).unwrap();
    assert!(read_image(&path).unwrap().rgba[..3].iter().all(|value| value.abs_diff(188) <= 1));
}

#[test]
fn exr_is_linear_premultiplied_and_unclamped() {
    let folder = Folder::new();
    let path = folder.path("a.exr");
    let round_trip = |picture: Picture| {
        picture.save(&path).unwrap();
        let keep = |kept: &mut [f32; 4], _, pixel: (f32, f32, f32, f32)| *kept = pixel.into();
        let image = exr::prelude::read_first_rgba_layer_from_file(&path, |_, _| [0.0; 4], keep).unwrap();
        image.layer_data.channel_data.pixels
    };
    assert_eq!(round_trip(linear_row(&[7.5, 0.1, 0.0, 0.5])), [7.5, 0.1, 0.0, 0.5]);
    assert_near(round_trip(srgb_row(&[188, 0, 0, 204])), [HALF, 0.0, 0.0, 0.8]);
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = Folder::new();
    let path = folder.write("old.jpg", "precious");
    let too_wide_for_jpeg = vec![0; 4 * 70_000];
    assert!(srgb_row(&too_wide_for_jpeg).save(&path).is_err());
    assert!(srgb_row(&[]).save(&path).is_err());
    assert_eq!(check_destination(&path).unwrap(), PictureFormat::Jpeg);
    assert_eq!(fs::read(&path).unwrap(), b"precious");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 1);
}

#[test]
fn a_bad_destination_is_found_before_drawing() {
    let folder = Folder::new();
    folder.write("taken.png/file", "");
    for (name, words) in [("a.gif", ".png"), ("gone/a.png", "folder does not exist"), ("taken.png", "not a regular")] {
        let message = check_destination(&folder.path(name)).unwrap_err().to_string();
        assert!(message.contains(name) && message.contains(words), "{message}");
    }
}
