#![no_main]

use selvedge_cli::load::{Format, from_bytes};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| selvedge_fuzz::check(from_bytes(bytes, Format::Gltf, &Default::default())));
