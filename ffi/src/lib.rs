//! The C ABI of the Selvedge anti-aliasing rasterizer. It only validates, and translates to `selvedge_core`.
//!
//! include/selvedge.h is generated from these files, so the documentation of public items speaks C.
//!
//! # Safety
//!
//! Every `unsafe fn` here has one contract, the header's: a pointer is null or addresses as much as the header says,
//! until the call from C returns, and nothing else touches what that call writes.
//!
//! # Growth
//!
//! Enumerators and fields are only ever appended. A struct that begins with its size ends without padding, so a new
//! field never lies where an older caller left garbage. Structs that others hold by value never change.

#![no_std]
#![allow(unsafe_code, unsafe_op_in_unsafe_fn, clippy::missing_safety_doc, reason = "the boundary; see above")]
#![allow(non_camel_case_types, reason = "C's names")]

#[cfg(feature = "std")]
extern crate std;

mod buffer;
mod choices;
mod draw;
#[cfg(all(target_os = "none", any(target_arch = "arm", target_arch = "riscv32", target_arch = "riscv64")))]
mod extrema;
mod frame;
mod image;
mod lights;
mod mesh;
mod panic;
mod pointers;
mod render;
mod shader;
mod shape;
mod stats;
mod status;
mod store;
mod target;
mod texture;
