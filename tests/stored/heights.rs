use selvedge::{Draw, Format, HeightField, Image, Method, ShapeCoverage};

use crate::{Color, exact, flat_frame, rendered, stored};

/// From 0 to 255, in rows of equal z.
const HEIGHTS: [[u8; 7]; 6] = [
    [10, 40, 90, 60, 20, 50, 30],
    [30, 120, 210, 110, 40, 130, 60],
    [20, 80, 140, 70, 90, 250, 100],
    [50, 30, 60, 40, 70, 120, 40],
    [90, 180, 70, 100, 160, 60, 20],
    [40, 70, 30, 50, 80, 30, 0],
];
const SIZE: [u32; 2] = [48, 48];

/// The bilinear surface, over x and z from 0 to 1.
fn height([x, z]: [f32; 2]) -> f32 {
    let weight = |at: f32, index: usize| (1.0 - (at - index as f32).abs()).max(0.0);
    let along = |row: &[u8; 7]| (0..7).map(|column| weight(6.0 * x, column) * f32::from(row[column])).sum::<f32>();
    (0..6).map(|row| weight(5.0 * z, row) * along(&HEIGHTS[row])).sum::<f32>() / 255.0
}

fn squared_error(one: &[Color], other: &[Color]) -> f32 {
    one.iter().zip(other).map(|(one, other)| (one[3] - other[3]).powi(2)).sum()
}

/// In a parallel view from a side, each column shows the field from its lowest point in the picture to its highest.
#[test]
fn height_tables_give_the_outline_from_all_four_sides() {
    let tables = stored("heights");
    let mut draw =
        Draw::from_height_field(HeightField::new(Image::new(HEIGHTS.as_flattened(), 7, 6, Format::Grey8), &tables));
    for (across, is_reversed) in [(0, false), (0, true), (1, false), (1, true)] {
        let nearest_row = if is_reversed { 34.0 } else { 44.0 };
        let rows_along = if is_reversed { 10.0 } else { -10.0 };
        let mut axes = [[48.0, 0.0, 0.0, 0.0], [0.0, rows_along, -0.05 * rows_along, 0.0]];
        axes.swap(0, across);
        let columns = [axes[0], [0.0, -30.0, 0.0, 0.0], axes[1], [0.0, nearest_row, 2.45 - 0.05 * nearest_row, 1.0]];
        draw.transform = bytemuck::cast(columns);

        let extent = |column: u32| {
            let rows = (0..=30).map(|step| {
                let along = step as f32 / 30.0;
                let mut place = [(column as f32 + 0.5) / (16.0 * 48.0), along];
                place.swap(0, across);
                nearest_row + rows_along * along - 30.0 * height(place)
            });
            rows.clone().fold(f32::MAX, f32::min)..rows.fold(f32::MIN, f32::max)
        };
        let extents: Vec<_> = (0..16 * 48).map(extent).collect();
        let wanted = exact(SIZE, |[x, y]| [f32::from(extents[(16.0 * x) as usize].contains(&y)); 4]);
        let aliased: Vec<_> = wanted.iter().map(|pixel| pixel.map(f32::round)).collect();
        for (coverage, share) in [(ShapeCoverage::Sample, 0.06), (ShapeCoverage::Mask, 0.15)] {
            let mut frame = flat_frame(Method::Msaa(16), SIZE);
            frame.shape_coverage = coverage;
            let left = squared_error(&rendered(&frame, SIZE, &[draw]), &wanted) / squared_error(&aliased, &wanted);
            assert!(left < share, "{coverage:?} across axis {across}, reversed {is_reversed}: {left}");
        }
    }
}
