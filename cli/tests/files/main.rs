//! Models and pictures, through the public interface. One binary, because each one costs a link.

mod damage;
mod demos;
mod geometry;
mod gltf;
mod gltf_refusals;
mod obj;
mod pictures;
mod ply;
mod stl;
mod support;
