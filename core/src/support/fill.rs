//! Fills part of an image with a pattern, at the speed of `memcpy`.

use crate::description::image::Image;
use crate::description::rect::Area;

/// Each pixel of a 4x4 block, row by row. The block repeats from the target's top left corner.
pub(crate) type BlockPattern = [u32; 16];

/// `image` starts with row `top` of the target, and holds `area`. Its pixels have up to four bytes.
#[inline(never)]
pub(crate) fn fill(image: &mut Image<&mut [u8]>, top: i32, area: Area, pattern: &BlockPattern) {
    let size = image.format.bytes();
    let len = area.width() * size;
    let mut start = image.row_start((area.top - top) as usize) + area.left as usize * size;
    for y in area.top..area.bottom {
        if y >= area.top + 4 {
            let above = start.wrapping_add_signed(image.stride.wrapping_mul(-4));
            let (low, high) = image.bytes.split_at_mut(start.max(above));
            let low = &mut low[start.min(above)..][..len];
            let high = &mut high[..len];
            if above < start { high.copy_from_slice(low) } else { low.copy_from_slice(high) }
        } else {
            let row = &mut image.bytes[start..][..len];
            let mut filled = 0;
            for x in area.left..area.right.min(area.left + 4) {
                let pixel = pattern[y as usize % 4 * 4 + x as usize % 4].to_le_bytes();
                row[filled..][..size].copy_from_slice(&pixel[..size]);
                filled += size;
            }
            while filled < len {
                let (done, rest) = row.split_at_mut(filled);
                let count = filled.min(rest.len());
                rest[..count].copy_from_slice(&done[..count]);
                filled += count;
            }
        }
        start = start.wrapping_add_signed(image.stride);
    }
}
