//! The parts of the `selvedge` command.

pub mod load;
pub mod picture;
pub mod scene;
