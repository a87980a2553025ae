//! Reads a few bytes for each lane, with one bounds check for the whole vector.
//!
//! A check for each lane more than doubles the instructions of a vertex or texel fetch.

use super::{BATCH, Lanes, MAX_LANES, Mask, Vector, low_bits};

/// Four words for each lane, from the `SIZE` bytes at its offset and then zeros. `None` if any lie outside `bytes`.
#[inline(always)]
pub(crate) fn gather_bytes<L: Lanes, const SIZE: usize>(l: L, bytes: &[u8], offsets: L::I) -> Option<[L::I; 4]> {
    let last = last_offset(bytes, SIZE)?;
    if (l.i(-1).less_than(offsets) & offsets.at_most(l.i(last))).bits() != low_bits(L::N) as u32 {
        return None;
    }
    let mut starts = [0; MAX_LANES];
    offsets.store(&mut starts);
    // Loading the offsets from memory takes half the instructions of extracting them from the vector.
    let starts = if L::N > 4 { core::hint::black_box(&starts) } else { &starts };
    // SAFETY: each lane's start was seen above to lie between 0 and the length less `SIZE`.
    #[allow(unsafe_code, reason = "see the module's note")]
    Some(unsafe { gather_unchecked::<L, SIZE>(l, bytes, starts) })
}

/// As [`gather_bytes`] for each vector of a batch of `len` offsets, with one bounds check for all. Returns false, and
/// reads nothing, if any lie outside `bytes`.
#[inline(always)]
pub(crate) fn gather_batch<L: Lanes, const SIZE: usize>(
    l: L,
    bytes: &[u8],
    offsets: &[i32; BATCH],
    len: usize,
    mut take: impl FnMut(usize, [L::I; 4]),
) -> bool {
    let Some(last) = last_offset(bytes, SIZE) else { return false };
    let mut signs = l.i(0);
    for at in l.steps::<BATCH>(len) {
        let offsets = l.load_i(&offsets[at..]);
        signs = signs | offsets | (l.i(last) - offsets);
    }
    if signs.less_than(l.i(0)).bits() != 0 {
        return false;
    }
    for at in l.steps::<BATCH>(len) {
        // SAFETY: each offset of these vectors was seen above to lie between 0 and the length less `SIZE`.
        #[allow(unsafe_code, reason = "see the module's note")]
        take(at, unsafe { gather_unchecked::<L, SIZE>(l, bytes, &offsets[at..][..L::N]) });
    }
    true
}

/// The greatest from which `size` bytes can be read, and that a lane can hold.
#[inline(always)]
fn last_offset(bytes: &[u8], size: usize) -> Option<i32> {
    Some(bytes.len().checked_sub(size)?.min(i32::MAX as usize) as i32)
}

/// # Safety
///
/// Each lane's start lies between 0 and the length of `bytes` less `SIZE`.
#[inline(always)]
#[allow(unsafe_code, reason = "see the module's note")]
unsafe fn gather_unchecked<L: Lanes, const SIZE: usize>(l: L, bytes: &[u8], starts: &[i32]) -> [L::I; 4] {
    macro_rules! words {
        ($lane:expr) => {{
            let mut padded = [0; 16];
            let start = starts[$lane] as u32 as usize;
            // SAFETY: the caller has seen to it.
            padded[..SIZE].copy_from_slice(unsafe { bytes.get_unchecked(start..start + SIZE) });
            bytemuck::cast::<[u8; 16], [i32; 4]>(padded)
        }};
    }
    if SIZE <= 4 {
        let first = l.gather(
            #[inline(always)]
            |lane| words!(lane)[0],
        );
        [first, l.i(0), l.i(0), l.i(0)]
    } else if SIZE <= 8 {
        let [first, second] = l.gather2(
            #[inline(always)]
            |lane| bytemuck::cast::<_, [u64; 2]>(words!(lane))[0],
        );
        [first, second, l.i(0), l.i(0)]
    } else {
        l.gather4(
            #[inline(always)]
            |lane| words!(lane),
        )
    }
}
