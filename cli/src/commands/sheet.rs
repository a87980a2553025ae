//! Lays enlarged crops out in labelled columns.

use anyhow::Result;
use font8x8::legacy::BASIC_LEGACY;

use crate::film::{new_film, pixel_count};
use selvedge::scene::Picture;

/// The side of a crop, in the picture's pixels.
pub(super) const CROP: u32 = 56;
const ZOOM: u32 = 6;
const GAP: u32 = 8;
const TEXT_ZOOM: u32 = 2;
const LINE: u32 = 10 * TEXT_ZOOM;

pub(super) struct Column {
    pub title: String,
    pub caption: String,
    pub film: Picture,
}

pub(super) fn sheet(columns: &[Column], centres: &[[u32; 2]]) -> Result<Picture> {
    let cell = CROP * ZOOM + GAP;
    let header = 2 * LINE + 2 * GAP;
    let mut sheet = new_film([columns.len() as u32 * cell + GAP, header + centres.len() as u32 * cell], false)?;
    (0..pixel_count(sheet.size())).for_each(|index| sheet.set(index, [0.01, 0.01, 0.01, 1.0]));
    for (column, left) in columns.iter().zip((GAP..).step_by(cell as usize)) {
        write(&mut sheet, [left, GAP], &column.title);
        write(&mut sheet, [left, GAP + LINE], &column.caption);
        for (centre, top) in centres.iter().zip((header..).step_by(cell as usize)) {
            enlarge(&mut sheet, [left, top], &column.film, *centre);
        }
    }
    Ok(sheet)
}

fn enlarge(sheet: &mut Picture, [left, top]: [u32; 2], film: &Picture, centre: [u32; 2]) {
    let [width, height] = film.size().map(|side| side.min(CROP));
    let corner = [0, 1].map(|axis| centre[axis].saturating_sub(CROP / 2).min(film.size()[axis].saturating_sub(CROP)));
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        let [red, green, blue, _] = film.get(((corner[1] + y) * film.size()[0] + corner[0] + x) as usize);
        square(sheet, [left + x * ZOOM, top + y * ZOOM], ZOOM, [red, green, blue, 1.0]);
    }
}

fn write(sheet: &mut Picture, [left, top]: [u32; 2], text: &str) {
    for (index, byte) in (0..CROP * ZOOM / (8 * TEXT_ZOOM)).zip(text.bytes()) {
        for (y, row) in (0..).zip(BASIC_LEGACY[usize::from(byte & 127)]) {
            for x in (0..8).filter(|x| row >> x & 1 != 0) {
                square(sheet, [left + (8 * index + x) * TEXT_ZOOM, top + y * TEXT_ZOOM], TEXT_ZOOM, [1.0; 4]);
            }
        }
    }
}

fn square(sheet: &mut Picture, [left, top]: [u32; 2], side: u32, color: [f32; 4]) {
    for (x, y) in (top..top + side).flat_map(|y| (left..left + side).map(move |x| (x, y))) {
        sheet.set((y * sheet.size()[0] + x) as usize, color);
    }
}
