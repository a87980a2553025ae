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
            let pixels: &[u8; 16] = bytemuck::cast_ref(&pattern.as_chunks::<4>().0[y as usize % 4]);
            let mut filled = len.min(4 * size);
            for (index, byte) in row.iter_mut().take(filled).enumerate() {
                *byte = pixels[((area.left as usize + index / size) * 4 + index % size) % 16];
            }
            while let Some((done, rest @ [_, ..])) = row.split_at_mut_checked(filled) {
                let count = filled.min(rest.len());
                rest[..count].copy_from_slice(&done[..count]);
                filled += count;
            }
        }
        start = start.wrapping_add_signed(image.stride);
    }
}
