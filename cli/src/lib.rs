//! The parts of the `selvedge` command, for its tests, benchmark and fuzzers. Not a stable interface.

#![doc(hidden)]

// The web page takes the demos and the flags, and has no terminal.
#[cfg(not(target_family = "wasm"))]
pub mod commands;
#[cfg(not(target_family = "wasm"))]
pub mod console;
pub mod demos;
pub mod film;
pub mod flags;
#[cfg_attr(not(feature = "gpu"), path = "gpu/absent.rs")]
pub mod gpu;
pub mod studio;
