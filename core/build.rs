//! Names the instruction sets that this build has kernels for: `quad` (four lanes), `avx2` and `avx512`. With any of
//! them the build is `wide`, and sizes its batches and tiles for a desktop.

use std::env::var;

/// For working on the core: on x86, compiles the kernels for AVX2 and scalar only, in half the time.
const QUICK: &str = "SELVEDGE_QUICK_BUILD";

fn main() {
    let has = |feature: &str| var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|all| all.split(',').any(|f| f == feature));
    let levels: &[&str] = match var("CARGO_CFG_TARGET_ARCH").unwrap_or_default().as_str() {
        _ if var("CARGO_FEATURE_SIMD").is_err() => &[],
        "x86" | "x86_64" if has("sse2") && var(QUICK).is_ok() => &["wide", "avx2"],
        "x86" | "x86_64" if has("sse2") => &["wide", "quad", "avx2", "avx512"],
        "aarch64" if has("neon") => &["wide", "quad"],
        "wasm32" if has("simd128") => &["wide", "quad"],
        _ => &[],
    };
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed={QUICK}");
    println!("cargo::rustc-check-cfg=cfg(wide, quad, avx2, avx512)");
    levels.iter().for_each(|level| println!("cargo::rustc-cfg={level}"));
}
