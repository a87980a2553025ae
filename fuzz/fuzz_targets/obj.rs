//! What follows a byte 0x01 is the material library.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (obj, mtl) = bytes.split_at(bytes.iter().position(|&byte| byte == 1).unwrap_or(bytes.len()));
    selvedge_fuzz::check(selvedge_cli::load::from_obj_and_mtl(obj, mtl.get(1..).unwrap_or_default()));
});
