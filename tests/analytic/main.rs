//! `fine`, `aggregate` and `aggregate:LAYERS` against geometry and a brute-force renderer.

mod areas;
mod buffer;
mod crowds;
mod fine;
mod leaks;
mod ordered;
mod same_bits;
mod second_pass;
mod support;
