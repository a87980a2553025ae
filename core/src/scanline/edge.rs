//! Finds where an edge crosses each row, exactly, by a quotient and a remainder.

/// In 1/256 pixel from the target's top left corner.
pub(super) type SnappedPoint = [i32; 2];

/// The first row whose centre is not above `y`, which is in 1/256 pixel. A top edge owns the centres on it.
#[inline(always)]
pub(super) fn first_row(y: i32) -> i32 {
    (y + 127) >> 8
}

/// For each row from `row` on, the first column whose centre is not left of the edge: a span starts with it or ends
/// before it. So a left edge owns the centres on it. The rows' centres lie from the upper end to before the lower.
#[inline(never)]
pub(super) fn trace(upper: &SnappedPoint, lower: &SnappedPoint, row: i32, columns: &mut [i32]) {
    let width = lower[0] - upper[0];
    let height = lower[1] - upper[1];
    if columns.is_empty() || height <= 0 {
        return;
    }
    let below = 256 * row + 128 - upper[1];
    debug_assert!((0..height).contains(&below));
    let across = (upper[0] & 255) - 128;
    let dividend = (i64::from(across) * i64::from(height) + i64::from(below) * i64::from(width) + 255) >> 8;
    // The quotient is below 2^22, so floating point comes within three of it, and a 32-bit CPU needs no long division.
    let estimate =
        if width.abs() | height < 1 << 19 { 0 } else { (below as f32 / height as f32 * (width >> 8) as f32) as i32 };
    let rest = (dividend as i32).wrapping_sub(estimate.wrapping_mul(height));
    let (quotient, remainder) = floor_division(rest + height - 1, height);
    let (column_step, remainder_step) = floor_division(width, height);
    let mut column = (upper[0] >> 8) + estimate + quotient;
    // From `-height` to -1, so that a carry is a change of sign.
    let mut remainder = remainder - height;
    for crossing in columns {
        *crossing = column;
        column += column_step;
        remainder += remainder_step;
        if remainder >= 0 {
            column += 1;
            remainder -= height;
        }
    }
}

/// `divisor` is positive. Also gives the remainder, which is not negative.
#[inline(always)]
fn floor_division(dividend: i32, divisor: i32) -> (i32, i32) {
    let sign = dividend >> 31;
    let quotient = ((dividend ^ sign) as u32 / divisor as u32) as i32 ^ sign;
    (quotient, dividend - quotient * divisor)
}
