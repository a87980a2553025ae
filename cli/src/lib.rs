//! The parts of the `selvedge` command.

pub mod demos;
pub mod load;
pub mod picture;
pub mod scene;
