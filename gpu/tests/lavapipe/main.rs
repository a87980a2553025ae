//! The GPU front end on a real adapter: lavapipe, where there is no other. Expected pictures are the CPU's.

mod engine;
mod matching;
mod materials;
mod refining;
mod refusals;
mod resources;
mod support;
