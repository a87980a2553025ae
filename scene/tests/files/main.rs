//! Models and pictures, from their bytes to plain data. One binary, because each one costs a link.

mod animation;
mod compressed;
mod damage;
mod geometry;
mod gltf;
mod gltf_refusals;
mod materials;
mod obj;
mod pictures;
mod ply;
mod stl;
mod support;
