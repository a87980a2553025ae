#!/bin/sh
# The core on bare metal: cross builds, and the same pictures from seven processors. Run from the repository's root.
set -eu
. tests/c/support.sh
. tests/c/cross.sh
need "the firmware" cmake make gcc pkg-config gcc-arm-none-eabi libnewlib-arm-none-eabi gcc-riscv64-unknown-elf \
    gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user || exit 0

targets="thumbv6m-none-eabi thumbv7em-none-eabihf riscv32imac-unknown-none-elf"
targets="$targets thumbv8m.main-none-eabi aarch64-unknown-none"
code_limit=131072
fast_code_limit=49152

emulator qemu-system-arm qemu-system-arm || exit 0
emulator qemu-system-misc qemu-system-riscv32 || exit 0

# run NAME PROGRAM: runs that program of $work/NAME, prints its report on one line, and leaves PROGRAM.rgb565.
run() {
    qemu="-display none -nodefaults -semihosting -icount shift=0 -kernel"
    case $1 in
    host) run_with= ;;
    aarch64) run_with=qemu-aarch64 ;;
    rv32) run_with="qemu-system-riscv32 -M virt -bios none $qemu" ;;
    cortex-m7) run_with="qemu-system-arm -M mps2-an500 $qemu" ;;
    cortex-m33) run_with="qemu-system-arm -M mps2-an505 $qemu" ;;
    *) run_with="qemu-system-arm -M mps2-an386 $qemu" ;;
    esac
    # shellcheck disable=SC2086 # a command and its options
    (cd "$work/$1" && timeout 120 $run_with "./$2" >report 2>&1 </dev/null && mv screen.rgb565 "$2.rgb565") ||
        { cat "$work/$1/report" >&2 && fail "$2 on $1"; }
    echo "$1 $2: $(grep -v ': warning: ' "$work/$1/report" | paste -s -d ' ')"
}

reported() {
    awk -v name="$2" '$1 == name { print $2 }' "$work/$1/report"
}

# section NAME PROGRAM SECTION: its bytes.
section() {
    size -A "$work/$1/$2" | awk -v name="$3" '$1 == name { print $2 }'
}

# matches_host NAME PROGRAM [RAM_BYTES]: runs it on a board, and holds it to this machine's picture.
matches_host() {
    run "$1" "$2"
    echo "$1 $2: code_bytes $(section "$1" "$2" .text) constant_bytes $(section "$1" "$2" .rodata)" \
        "asset_bytes $(section "$1" "$2" .assets)"
    cmp "$pictures/$2.rgb565" "$work/$1/$2.rgb565"
    [ "$(reported "$1" ram_bytes)" -le "${3:-65536}" ] || fail "$2 on $1 takes too much RAM"
    if arm-none-eabi-nm -j "$work/$1/$2" | grep -E 'malloc|sbrk'; then fail "$2 on $1 has a heap"; fi
}

build examples/firmware host
for program in fast-two-bands fast-32k fast-aliased fast-empty empty fast; do run host firmware-$program; done
[ "$(cmp -l "$work/host/firmware-fast.rgb565" "$work/host/firmware-fast-aliased.rgb565" | wc -l)" -ge 1000 ] ||
    fail "firmware-fast smoothed no knot"
run host firmware
pictures=$work/firmware-pictures
mkdir -p "$pictures"
cp "$work"/host/*.rgb565 "$pictures"
[ "$(wc -c <"$pictures/firmware.rgb565")" -eq $((320 * 240 * 2)) ] || fail "the picture is not 320x240"
[ "$(reported host triangles)" -ge 2000 ] && [ "$(reported host refined_pixels)" -ge 1000 ] || fail "no knot was drawn"
if grep -qw avx2 /proc/cpuinfo; then [ "$(reported host simd)" != scalar ] || fail "no SIMD without std"; fi
cmp "$pictures/firmware-fast.rgb565" "$pictures/firmware-fast-two-bands.rgb565"
cmp "$pictures/firmware-fast.rgb565" "$pictures/firmware-fast-32k.rgb565"
cmp "$pictures/firmware-empty.rgb565" "$pictures/firmware-fast-empty.rgb565"
ok "this machine draws the knot, through add_subdirectory and without std"

# shellcheck disable=SC2086 # one word a target
cross_cargo $targets || exit 0

# shellcheck disable=SC2086 # one word a variable
quietly env $cargo_env "$cargo" check --package selvedge-core --no-default-features \
    --features all-methods,budgets,shapes,materials --target thumbv6m-none-eabi --target-dir "$work/cargo"
ok "the whole core compiles for a processor without compare-and-swap"

# cross NAME TOOLCHAIN TARGET OPTION...: configures afresh and builds in $work/NAME.
cross() {
    cross_dir=$work/$1 cross_toolchain=$root/examples/firmware/toolchains/$2.cmake cross_target=$3
    shift 3
    rm -rf "$cross_dir"
    quietly cmake -S examples/firmware -B "$cross_dir" --toolchain "$cross_toolchain" -DASSETS="$work/host/assets.c" "$@"
    # CMake has remembered what Cargo needs.
    quietly cmake --build "$cross_dir" --target "$cross_target"
}
# With the features of golden.sh, which then finds the library built.
cross aarch64 aarch64 all -DSELVEDGE_OPT_LEVEL=s \
    -DSELVEDGE_FEATURES=simd,threads,transparency,budgets,shapes,materials,all-methods &
aarch64_build=$!

for name in cortex-m4 cortex-m7 cortex-m0 rv32; do
    cross $name $name all
    matches_host $name firmware
    matches_host $name firmware-fast
    if arm-none-eabi-nm -g --defined-only -j "$work/$name/selvedge/libselvedge.a" | grep -v '^slv_'; then
        fail "the library for $name would replace those functions of a firmware"
    fi
    ok "$name draws the same bits in 64 KiB, with the firmware's own C library"
done
for program in empty fast-empty; do
    matches_host cortex-m4 firmware-$program
    [ "$(reported cortex-m4 instructions)" -le 300000 ] || fail "firmware-$program does more than fill its bands"
done
for program in fast-aliased fast-two-bands; do matches_host cortex-m4 firmware-$program; done
matches_host cortex-m4 firmware-fast-32k 32768
[ "$(section cortex-m4 firmware .text)" -le $code_limit ] || fail "Cortex-M4 has more than 128 KiB of code"
[ "$(section cortex-m4 firmware-fast .text)" -le $fast_code_limit ] || fail "firmware-fast has more than 48 KiB of code"
ok "Cortex-M4 has at most 128 KiB of code, or 48 with the scanline method alone, which also draws in 32 KiB of RAM"

cross cortex-m33 cortex-m33 firmware-fast
matches_host cortex-m33 firmware-fast
if arm-none-eabi-nm -j "$work/cortex-m33/firmware-fast" | grep -E '__aeabi_f(mul|div)|sqrtf'; then
    fail "softfp does not use the FPU"
fi
ok "Cortex-M33 draws the same bits on its FPU under the softfp ABI"

# gem.sum is that of the command's preview. The command's tests keep it fresh, with gem.h and gem.rs.
gem=$root/examples/firmware-rust/model
cross baked cortex-m4 firmware-fast -DMODEL="$gem/gem.h"
run baked firmware-fast
sum=$(od -An -v -tu1 "$work/baked/firmware-fast.rgb565" |
    awk '{ for (i = 1; i <= NF; i++) sum = (sum * 31 + $i) % 99999989 } END { print sum }')
[ "$sum" = "$(cat "$gem/gem.sum")" ] || fail "the device does not show what the preview of selvedge bake does"
(cd examples/firmware-rust && quietly env $cargo_env "$cargo" build --release --locked --target-dir "$work/cargo")
cp "$work/cargo/thumbv7em-none-eabihf/release/selvedge-firmware" "$work/baked"
run baked selvedge-firmware
cmp "$work/baked/firmware-fast.rgb565" "$work/baked/selvedge-firmware.rgb565"
ok "a baked model shows as in its preview, from C, and from Rust through embedded-graphics"

rm -rf "$work/archives"
quietly scripts/package "$work/archives"
# shellcheck disable=SC2086 # one word a variable
quietly env $cargo_env scripts/package "$work/archives" --toolchain "$root/examples/firmware/toolchains/cortex-m4.cmake" \
    -DSELVEDGE_CARGO="$cargo" -DSELVEDGE_FEATURES=scanline,integers-only -DSELVEDGE_OPT_LEVEL=s
for archive in "$work"/archives/*.tar.gz; do tar -xzf "$archive" -C "$work/archives"; done
desktop=$(echo "$work"/archives/*-linux-gnu) device=$(echo "$work"/archives/*-eabihf)
ls "$device"/share/doc/selvedge/LICENSE-MIT "$device"/share/doc/selvedge/third-party/libm-*/LICENSE* >/dev/null

# without_rust COMMAND...: in front of any Rust, the PATH has programs that fail.
without_rust() {
    mkdir -p "$work/no-rust"
    for program in cargo rustc; do ln -sf /bin/false "$work/no-rust/$program"; done
    quietly env -i PATH="$work/no-rust:/usr/bin:/bin" "$@"
}
# from_archive NAME OPTION...
from_archive() {
    name=$1
    shift
    rm -rf "${work:?}/$name"
    without_rust cmake -S examples/firmware -B "$work/$name" "$@"
    without_rust cmake --build "$work/$name" --target firmware-fast
    run "$name" firmware-fast
    cmp "$pictures/firmware-fast.rgb565" "$work/$name/firmware-fast.rgb565"
}
from_archive host -Dselvedge_ROOT="$desktop"
from_archive m4 -Dselvedge_ROOT="$device" --toolchain=toolchains/cortex-m4.cmake -DASSETS="$work/host/assets.c"
without_rust PKG_CONFIG_PATH="$desktop/lib/pkgconfig" sh -c \
    "cd '$work/host' && cc -static '$root/examples/c/triangle.c' \$(pkg-config --static --cflags --libs selvedge) && ./a.out"
ok "a desktop program and the firmware build from their archives, with no Rust on the PATH"

wait $aarch64_build
has_snippets docs/embedded.md 3
rm -rf "$work/host" "$work/m4" "$work/board"
follow docs/embedded.md
cmp "$pictures/firmware-fast.rgb565" "$work/m4/screen.rgb565"
mkdir "$work/board"
ln -s "$root" "$work/board/selvedge"
{
    echo 'cmake_minimum_required(VERSION 3.21)' && echo 'project(board C)'
    echo 'add_library(firmware selvedge/examples/firmware/fast.c)'
    snippet docs/embedded.md cmake 1
} >"$work/board/CMakeLists.txt"
build "$work/board" board/build --toolchain "$root/examples/firmware/toolchains/cortex-m4.cmake"
rm "$work/board/selvedge"
ok "the snippets of docs/embedded.md work"

for program in firmware-fast firmware; do
    run aarch64 $program
    cmp "$pictures/$program.rgb565" "$work/aarch64/$program.rgb565"
done
[ "$(reported aarch64 simd)" = neon ] || fail "no NEON without std"
ok "AArch64 draws the same bits with NEON and without std"
finish
