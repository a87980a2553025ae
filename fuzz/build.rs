fn main() {
    const CALLER: &str = "../tests/c/any_input.c";
    println!("cargo::rerun-if-changed={CALLER}");
    println!("cargo::rerun-if-changed=../include/selvedge.h");
    cc::Build::new().file(CALLER).include("../include").cargo_metadata(false).compile("any_input");
    println!("cargo::rustc-link-search={}", std::env::var("OUT_DIR").unwrap_or_default());
}
