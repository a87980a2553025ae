//! The parts of the `selvedge` command, for its tests, benchmark and fuzzers. Not a stable interface.

#![doc(hidden)]

pub mod commands;
pub mod console;
pub mod demos;
pub mod film;
pub mod flags;
#[cfg_attr(not(feature = "gpu"), path = "gpu/absent.rs")]
pub mod gpu;
pub mod studio;
