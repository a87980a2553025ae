//! The pipeline, through its public interface. One binary, because each one costs a link.

mod alpha_test;
mod any_input;
mod conveniences;
mod crowds;
mod depths;
mod engine_state;
mod errors;
mod known_faults;
mod lighting;
mod materials;
mod mips;
mod preparation;
mod reference;
mod refinement;
mod same_bits;
mod scanline;
mod self_shadows;
mod shaders;
mod smoothness;
mod support;
mod targets;
mod textures;
mod visibility;
