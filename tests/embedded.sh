#!/bin/sh
# The core on bare metal: cross builds, and one picture from five processors. Run from the repository's root.
set -eu
. tests/c/support.sh
. tests/c/cross.sh
need "the firmware" cmake make gcc gcc-arm-none-eabi libnewlib-arm-none-eabi gcc-riscv64-unknown-elf \
    gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user || exit 0

targets="thumbv6m-none-eabi thumbv7em-none-eabihf riscv32imac-unknown-none-elf"
targets="$targets aarch64-unknown-none wasm32-unknown-unknown"
code_limit=131072

emulator qemu-system-arm qemu-system-arm || exit 0
emulator qemu-system-misc qemu-system-riscv32 || exit 0

# run NAME EMULATOR...: runs the firmware in $work/NAME, and prints its report on one line.
run() {
    run_name=$1
    shift
    (cd "$work/$run_name" && timeout 120 "$@" ./firmware >report 2>&1 </dev/null) ||
        { cat "$work/$run_name/report" >&2 && fail "the firmware on $run_name"; }
    echo "$run_name: $(grep -v ': warning: ' "$work/$run_name/report" | paste -s -d ' ')"
}

reported() {
    awk -v name="$2" '$1 == name { print $2 }' "$work/$1/report"
}

section() {
    size -A "$work/$1/firmware" | awk -v name="$2" '$1 == name { print $2 }'
}

build examples/firmware host
run host
screen=$work/host/screen.rgb565
[ "$(wc -c <"$screen")" -eq $((320 * 240 * 2)) ] || fail "the picture is not 320x240"
[ "$(reported host triangles)" -ge 2000 ] && [ "$(reported host refined_pixels)" -ge 1000 ] || fail "no knot was drawn"
if grep -qw avx2 /proc/cpuinfo; then [ "$(reported host simd)" != scalar ] || fail "no SIMD without std"; fi
ok "this machine draws the knot, through add_subdirectory and without std"

# shellcheck disable=SC2086 # one word a target
cross_cargo $targets || exit 0

# In the firmware's profile and directory, so that `core` is compiled once where it has to be.
bare_core() {
    quietly "$cargo" "$@" --package selvedge-core --no-default-features --profile c-library \
        --config "profile.c-library.opt-level='s'" --target-dir "$work/cargo"
}
# shellcheck disable=SC2046,SC2086
bare_core build $(printf -- '--target %s ' $targets)
bare_core build --features all-methods,budgets,shapes --target thumbv6m-none-eabi
ok "the core builds for $targets"

# cross NAME OPTION...
cross() {
    cross_name=$1
    shift
    build examples/firmware "$cross_name" --toolchain "$root/examples/firmware/toolchains/$cross_name.cmake" \
        -DASSETS="$work/host/assets.c" "$@"
}
# With the features of golden.sh, which then finds the library built.
cross aarch64 -DSELVEDGE_FEATURES=simd,threads,transparency,budgets,shapes,all-methods &
aarch64_build=$!

for name in cortex-m4 cortex-m0 rv32; do
    cross $name
    machine="qemu-system-arm -M mps2-an386"
    [ $name != rv32 ] || machine="qemu-system-riscv32 -M virt -bios none"
    # shellcheck disable=SC2086
    run $name $machine -display none -nodefaults -semihosting -icount shift=0 -kernel
    echo "$name: code_bytes $(section $name .text) constant_bytes $(section $name .rodata)" \
        "asset_bytes $(section $name .assets)"
    cmp "$screen" "$work/$name/screen.rgb565"
    [ "$(reported $name ram_bytes)" -le 65536 ] || fail "$name takes more than 64 KiB of RAM"
    if arm-none-eabi-nm -j "$work/$name/firmware" | grep -E 'malloc|sbrk'; then fail "$name has a heap"; fi
    if arm-none-eabi-nm -g --defined-only -j "$work/$name/selvedge/libselvedge.a" | grep -v '^slv_'; then
        fail "the library for $name would replace those functions of a firmware"
    fi
    ok "$name draws the same bits in 64 KiB, with the firmware's own C library"
done
[ "$(section cortex-m4 .text)" -le $code_limit ] || fail "Cortex-M4 has more than 128 KiB of code"
ok "Cortex-M4 has at most 128 KiB of code"

wait $aarch64_build
has_snippets docs/embedded.md 2
rm -rf "$work/host" "$work/m4" "$work/board"
follow docs/embedded.md
screen=$work/cortex-m4/screen.rgb565
cmp "$screen" "$work/m4/screen.rgb565"
mkdir "$work/board"
ln -s "$root" "$work/board/selvedge"
{
    echo 'cmake_minimum_required(VERSION 3.21)' && echo 'project(board C)'
    echo 'add_library(firmware selvedge/examples/firmware/main.c)'
    snippet docs/embedded.md cmake 1
} >"$work/board/CMakeLists.txt"
build "$work/board" board/build --toolchain "$root/examples/firmware/toolchains/cortex-m4.cmake"
rm "$work/board/selvedge"
ok "the snippets of docs/embedded.md work"

run aarch64 qemu-aarch64
cmp "$screen" "$work/aarch64/screen.rgb565"
[ "$(reported aarch64 simd)" = neon ] || fail "no NEON without std"
ok "AArch64 draws the same bits with NEON and without std"
finish
