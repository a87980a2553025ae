//! The C ABI of the Selvedge anti-aliasing rasterizer. It only validates, and translates to `selvedge_core`.
//!
//! include/selvedge.h is generated from these files, so the documentation of public items speaks C.
//!
//! # Safety
//!
//! Each exported function has one contract, the header's: a pointer is null or addresses as much as the header says,
//! until the call from C returns, and nothing else uses what that call writes.
//!
//! A struct with pointers in it enters only through an `unsafe` read, whose caller vouches for that contract, and that
//! neither the struct nor anything made from it outlives the call from C. So its methods are safe, and the `unsafe`
//! block in which one follows a pointer names the promise that it relies on.
//!
//! # Growth
//!
//! Enumerators and fields are only ever appended. A struct that begins with its size ends without padding, so a new
//! field never lies where an older caller left garbage. Structs that others hold by value never change.

#![no_std]
#![allow(unsafe_code, clippy::missing_safety_doc, reason = "the boundary; see above")]
#![deny(unsafe_op_in_unsafe_fn, clippy::undocumented_unsafe_blocks)]
#![allow(non_camel_case_types, reason = "C's names")]

#[cfg(feature = "std")]
extern crate std;

mod blend;
mod buffer;
mod buffer_pixel;
mod choices;
mod destination;
mod draw;
#[cfg(feature = "materials")]
mod environment;
#[cfg(all(target_os = "none", any(target_arch = "arm", target_arch = "riscv32", target_arch = "riscv64")))]
mod extrema;
mod frame;
mod image;
mod lights;
#[cfg(feature = "materials")]
mod material;
mod mesh;
mod panic;
mod path;
mod pointers;
mod raw;
mod rect;
mod render;
mod report;
mod shader;
mod shape;
mod sized;
mod stats;
mod status;
mod stencil;
mod store;
mod stream;
mod target;
mod texture;
mod tiles;
