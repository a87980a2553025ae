#![no_main]

use selvedge::scene::{FileFormat, Scene};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| selvedge_fuzz::check(Scene::from_bytes(
    bytes,
    FileFormat::Ply,
    &Default::default()
)));
