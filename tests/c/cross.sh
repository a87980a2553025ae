# shellcheck shell=sh disable=SC2154 # support.sh sets $work
# Emulators and a cross-compiling Cargo. Sourced after support.sh.

# emulator PACKAGE PROGRAM: puts it on the PATH. The package is unpacked, not installed, because installing it would
# remove a qemu-utils from backports.
emulator() {
    command -v "$2" >/dev/null && "$2" --version >/dev/null 2>&1 && return
    apt-cache show "$1" >/dev/null 2>&1 || apt_get update || true
    # shellcheck disable=SC2046 # one word a package
    need "$2" $(apt-cache depends "$1" | awk '$1 == "Depends:" && $2 ~ /lib/ { print $2 }') || return
    mkdir -p "$work/qemu"
    # A list of packages that is old names files that are gone.
    (cd "$work/qemu" && { apt-get -qq download "$1" || { apt_get update || true; apt-get -qq download "$1"; }; } &&
        dpkg-deb --fsys-tarfile "$1"_*.deb | tar -x "./usr/bin/$2" && rm "$1"_*.deb) 2>"$work/qemu/log" ||
        skip "$2" "could not unpack $1: $(cat "$work/qemu/log")"
}
PATH=$PATH:$work/qemu/usr/bin

# cross_cargo TARGET...: sets $cargo to one that builds for them, and $cargo_env to the variables that it needs. `build`
# uses both when it is given a toolchain file.
# With SELVEDGE_DEBIAN_RUST=1 it takes Debian's Rust even where rustup has the targets.
cross_cargo() {
    cargo=$(command -v cargo) cargo_env=
    if [ -n "${SELVEDGE_DEBIAN_RUST:-}" ] || ! flock "$work/rustup.lock" rustup target add "$@" >/dev/null 2>&1; then
        need "the cross builds" rustc-web cargo-web rust-web-src || return
        cargo=/usr/bin/cargo
        cargo_env="RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=core"
    fi
}
