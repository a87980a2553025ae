//! Names the instruction sets that this build has kernels for: `quad` (four lanes), `avx2` and `avx512`. With any of
//! them the build is `wide`, and sizes its batches and tiles for a desktop. Also names RISC-V with hardware floats
//! `riscv_fpu`, and turns the default methods on.
//! A build has `tiles` unless `scanline` is all that it draws with. With tiles and no vectors it is `compact`: it keeps
//! one copy of functions that others inline, so that it fits a microcontroller's flash.

use std::env::var;

/// For working on the core: on x86, compiles the kernels for scalar and AVX2 only, in half the time. Set to
/// `avx512`, it takes those in place of AVX2's, and set to `scalar`, no vector kernels on any processor.
const QUICK: &str = "SELVEDGE_QUICK_BUILD";

/// The features that `all-methods` turns on.
fn methods() -> impl Iterator<Item = &'static str> {
    let (_, after_name) = include_str!("Cargo.toml").split_once("\nall-methods = [").expect("the feature all-methods");
    let (list, _) = after_name.split_once(']').expect("the end of its list");
    list.split('"').skip(1).step_by(2)
}

fn main() {
    let has = |feature: &str| var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|all| all.split(',').any(|f| f == feature));
    let levels: &[&str] = match var("CARGO_CFG_TARGET_ARCH").unwrap_or_default().as_str() {
        _ if var("CARGO_FEATURE_SIMD").is_err() || var(QUICK).is_ok_and(|level| level == "scalar") => &[],
        "x86" | "x86_64" if has("sse2") && var(QUICK).is_ok_and(|level| level == "avx512") => {
            &["wide", "x86", "avx512"]
        }
        "x86" | "x86_64" if has("sse2") && var(QUICK).is_ok() => &["wide", "x86", "avx2"],
        "x86" | "x86_64" if has("sse2") => &["wide", "x86", "quad", "avx2", "avx512"],
        "aarch64" if has("neon") => &["wide", "quad"],
        "wasm32" if has("simd128") => &["wide", "quad"],
        _ => &[],
    };
    if has_riscv_fpu(&var("TARGET").unwrap_or_default()) || has("f") {
        println!("cargo::rustc-cfg=riscv_fpu");
    }
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-changed=Cargo.toml");
    println!("cargo::rerun-if-env-changed={QUICK}");
    println!("cargo::rustc-check-cfg=cfg(wide, x86, quad, avx2, avx512, riscv_fpu, tiles, compact, selvedge_fpu)");
    let features = var("CARGO_CFG_FEATURE").unwrap_or_default();
    let has_default_methods =
        var("CARGO_FEATURE_DEFAULT_METHODS").is_ok() && var("CARGO_FEATURE_NO_DEFAULT_METHODS").is_err();
    let drawing = features.split(',').filter(|&feature| {
        !["glam", "embedded-graphics", "integers-only"].contains(&feature) && !feature.ends_with("default-methods")
    });
    if has_default_methods || !drawing.eq(["scanline"]) {
        println!("cargo::rustc-cfg=tiles");
        if levels.is_empty() {
            println!("cargo::rustc-cfg=compact");
        }
    }
    levels.iter().for_each(|level| println!("cargo::rustc-cfg={level}"));

    // Cargo's features can only add, so it cannot say "these, unless that".
    if has_default_methods {
        methods().chain(["all-methods"]).for_each(|method| println!("cargo::rustc-cfg=feature=\"{method}\""));
    }
}

/// Stable Rust does not tell a build of the F extension, but a target's name does. One that names no extensions has it.
fn has_riscv_fpu(target: &str) -> bool {
    let architecture = target.split('-').next().unwrap_or_default();
    let extensions = architecture.strip_prefix("riscv32").or(architecture.strip_prefix("riscv64"));
    extensions.is_some_and(|letters| letters.contains(['f', 'g']) || !letters.starts_with(['i', 'e']))
}
