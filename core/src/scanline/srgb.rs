//! Between sRGB bytes and linear light in integers, by tables.

use crate::support::color::srgb_table;

/// sRGB red, green and blue and linear alpha, a byte each from the lowest.
pub(super) type Color = u32;

pub(super) const OPAQUE: Color = 0xFF00_0000;

/// Full light. With this many steps, every byte has one of its own.
pub(super) const WHITE: u32 = 4096;

/// In eighths of a step.
static LINEAR: [u16; 256] = {
    let mut table = [0; 256];
    let exact = srgb_table::<256>();
    let mut byte = 0;
    while byte < 256 {
        table[byte] = (exact[byte] * (8 * WHITE) as f32 + 0.5) as u16;
        byte += 1;
    }
    table
};

static ENCODED: [u8; WHITE as usize + 1] = {
    let mut table = [0; WHITE as usize + 1];
    let mut byte = 0;
    let mut step = 0;
    while step < table.len() {
        while byte < 255 && 16 * step > LINEAR[byte] as usize + LINEAR[byte + 1] as usize {
            byte += 1;
        }
        table[step] = byte as u8;
        step += 1;
    }
    table
};

/// Of the lowest byte, from 0 to 8 times [`WHITE`].
#[inline(always)]
pub(super) fn to_linear(byte: u32) -> u32 {
    LINEAR[byte as usize % 256].into()
}

/// Light above [`WHITE`] is white.
#[inline(always)]
pub(super) fn to_byte(light: u32) -> u32 {
    ENCODED[light.min(WHITE) as usize].into()
}

/// From 0 to [`WHITE`] for 0 to 1, and up to 16 times that. What is negative or NaN is 0.
#[inline(always)]
pub(super) fn to_steps(light: f32) -> u32 {
    (((light * (2 * WHITE) as f32) as u32).min(32 * WHITE) + 1) >> 1
}

/// Opaque.
#[inline(never)]
pub(super) fn encode(light: [f32; 3]) -> Color {
    light.iter().rev().fold(0xFF, |color, &channel| color << 8 | to_byte(to_steps(channel)))
}
