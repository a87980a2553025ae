//! Reads a few bytes for each lane, with one bounds check for the whole vector.
//!
//! A check for each lane more than doubles the instructions of a vertex or texel fetch.

use super::{BATCH, Lanes, MAX_LANES, Mask, Vector, inlined, low_bits};

/// Four words for each lane, from the `SIZE` bytes at its offset and then zeros. `None` if any lie outside `bytes`.
#[inline(always)]
pub(crate) fn gather_bytes<L: Lanes, const SIZE: usize>(l: L, bytes: &[u8], offsets: L::I) -> Option<[L::I; 4]> {
    let last = bytes.len().checked_sub(SIZE)?.min(i32::MAX as usize) as i32;
    if (l.i(-1).less_than(offsets) & offsets.at_most(l.i(last))).bits() != low_bits(L::N) as u32 {
        return None;
    }
    let mut starts = [0; MAX_LANES];
    offsets.store(&mut starts);
    // Loading the offsets from memory takes half the instructions of extracting them from the vector.
    let starts = if L::N > 4 { core::hint::black_box(&starts) } else { &starts };
    macro_rules! words {
        ($lane:expr) => {{
            let mut padded = [0; 16];
            let start = starts[$lane] as u32 as usize;
            // SAFETY: each start is 0 or was seen above to lie between 0 and the length less `SIZE`.
            #[allow(unsafe_code, reason = "see the module's note")]
            padded[..SIZE].copy_from_slice(unsafe { bytes.get_unchecked(start..start + SIZE) });
            bytemuck::cast::<[u8; 16], [i32; 4]>(padded)
        }};
    }
    Some(if SIZE <= 4 {
        [
            l.gather(
                #[inline(always)]
                |lane| words!(lane)[0],
            ),
            l.i(0),
            l.i(0),
            l.i(0),
        ]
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
    })
}

/// As [`gather_bytes`] for each vector of a batch of `len` offsets, with one bounds check for all. `SIZE` is 4 or 8.
/// Returns false, and reads nothing, if any lie outside `bytes`.
#[inline(always)]
pub(crate) fn gather_batch<L: Lanes, const SIZE: usize>(
    l: L,
    bytes: &[u8],
    offsets: &[i32; BATCH],
    len: usize,
    mut take: impl FnMut(usize, [L::I; 2]),
) -> bool {
    let Some(last) = bytes.len().checked_sub(SIZE) else { return false };
    let last = l.i(last.min(i32::MAX as usize) as i32);
    let mut signs = l.i(0);
    for at in l.steps::<BATCH>(len) {
        let offsets = l.load_i(&offsets[at..]);
        signs = signs | offsets | (last - offsets);
    }
    if signs.less_than(l.i(0)).bits() != 0 {
        return false;
    }
    for at in l.steps::<BATCH>(len) {
        let starts = &offsets[at..][..L::N];
        let word = inlined(
            #[inline(always)]
            |lane: usize| {
                let mut padded = [0; 8];
                let start = starts[lane] as u32 as usize;
                // SAFETY: each offset of these vectors was seen above to lie between 0 and the length less `SIZE`.
                #[allow(unsafe_code, reason = "see the module's note")]
                padded[..SIZE].copy_from_slice(unsafe { bytes.get_unchecked(start..start + SIZE) });
                u64::from_le_bytes(padded)
            },
        );
        take(
            at,
            if SIZE == 4 {
                [
                    l.gather(
                        #[inline(always)]
                        |lane| word(lane) as i32,
                    ),
                    l.i(0),
                ]
            } else {
                l.gather2(word)
            },
        );
    }
    true
}
