//! What follows a byte 0x01 is the material library.

#![no_main]

use selvedge::scene::Scene;
use selvedge_scene::internal::load::from_obj_and_mtl;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (obj, mtl) = bytes.split_at(bytes.iter().position(|&byte| byte == 1).unwrap_or(bytes.len()));
    let model = from_obj_and_mtl(obj, mtl.get(1..).unwrap_or_default());
    selvedge_fuzz::check(model.map(|model| Scene::from_model(model).unwrap()));
});
