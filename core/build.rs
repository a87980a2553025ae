//! Names the one condition that many modules share: `wide`, a build whose kernels use vector registers.

use std::env::var;

fn main() {
    let has = |feature: &str| var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|all| all.split(',').any(|f| f == feature));
    let has_vectors = match var("CARGO_CFG_TARGET_ARCH").unwrap_or_default().as_str() {
        "x86" | "x86_64" => has("sse2"),
        "aarch64" => has("neon"),
        "wasm32" => has("simd128"),
        _ => false,
    };
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(wide)");
    if has_vectors && var("CARGO_FEATURE_SIMD").is_ok() {
        println!("cargo::rustc-cfg=wide");
    }
}
