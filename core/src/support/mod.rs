//! Tools that every stage uses: memory, workers, colour and matrix arithmetic, a tile's layout, triangle numbers.

pub(crate) mod algebra;
pub(crate) mod arena;
pub(crate) mod block;
pub(crate) mod color;
pub(crate) mod doubles;
pub(crate) mod fill;
pub(crate) mod float_state;
pub(crate) mod meter;
pub(crate) mod objects;
pub(crate) mod sort;
pub(crate) mod subpixel;
pub(crate) mod workers;
