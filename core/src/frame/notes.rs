//! Keeps what a survey found in each tile until the tile is refined, as far as the workspace has room.

use crate::description::rect::Area;
use crate::methods::Notebook;
use crate::support::workers::Lock;

/// Enough for a quarter of the pixels to be important.
pub(super) const NOTE_BYTES_PER_PIXEL: usize = 4;

pub(super) struct Notes<'a> {
    /// Of the first tile, in the pixels that the frame may touch.
    corner: [i32; 2],
    tile_size: [usize; 2],
    columns: usize,
    /// How many are used; for each tile, where its notes start, or 0; and then the notes.
    words: Lock<&'a mut [[u8; 4]]>,
    table_len: usize,
}

impl<'a> Notes<'a> {
    /// Keeps what `bytes` holds. `None` if they have no room for any.
    pub fn new(bytes: &'a mut [u8], region: Area, tile_size: [usize; 2]) -> Option<Self> {
        let columns = region.width().div_ceil(tile_size[0]);
        let table_len = 1 + columns * region.height().div_ceil(tile_size[1]);
        let words = bytes.as_chunks_mut().0;
        let corner = [region.left, region.top];
        (words.len() > table_len).then(|| Self { corner, tile_size, columns, words: Lock::new(words), table_len })
    }

    pub fn clear(&self) {
        let mut words = self.words.lock();
        words[..self.table_len].fill([0; 4]);
        words[0] = word(self.table_len);
    }

    /// A tile's place in the table.
    fn entry(&self, window: Area) -> usize {
        let column = (window.left - self.corner[0]) as usize / self.tile_size[0];
        let row = (window.top - self.corner[1]) as usize / self.tile_size[1];
        1 + row * self.columns + column
    }
}

impl Notebook for Notes<'_> {
    fn write(&self, window: Area, len: usize, fill: &mut dyn FnMut(&mut [u8])) {
        let mut words = self.words.lock();
        let start = number(words[0]);
        let end = start + len.div_ceil(4);
        if let Some(room) = words.get_mut(start..end) {
            fill(&mut room.as_flattened_mut()[..len]);
            words[0] = word(end);
            words[self.entry(window)] = word(start);
        }
    }

    fn read(&self, window: Area, take: &mut dyn FnMut(&[u8])) {
        let words = self.words.lock();
        let start = number(words[self.entry(window)]);
        if start != 0 {
            take(words[start..].as_flattened());
        }
    }
}

fn word(number: usize) -> [u8; 4] {
    (number as u32).to_ne_bytes()
}

fn number(word: [u8; 4]) -> usize {
    u32::from_ne_bytes(word) as usize
}
