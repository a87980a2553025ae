#!/bin/sh
# The pictures of tests/golden have the hashes in tests/golden/hashes.txt. Run from the repository's root.
#
#     tests/golden.sh                     on every build and processor
#     tests/golden.sh host                on this machine, at each of its instruction sets
#     tests/golden.sh PATH/libselvedge.a  the same, with a library that is already built
#
# SELVEDGE_BLESS=1 rewrites the hashes, and stays on this machine. Look at the pictures first: every run leaves them in
# target/c/golden/pictures.
set -eu
. tests/c/support.sh
. tests/c/cross.sh
need "the golden pictures" cmake make gcc || exit 0

scope=${1:-${SELVEDGE_BLESS:+host}}
hashes=tests/golden/hashes.txt
out=$work/golden
mkdir -p "$out/pictures"

# compile NAME COMPILER ARGUMENT...: makes the program $out/NAME.
compile() {
    compile_name=$1 compiler=$2
    shift 2
    "$compiler" -std=c11 -O1 -Wall -Wextra -Werror -Iinclude tests/golden/*.c "$@" -o "$out/$compile_name"
}

# draw COMMAND...: leaves the hashes in $out/hashes.txt, and the instruction set's name in $level.
draw() {
    (cd "$out" && timeout 600 "$@" >printed 2>&1 </dev/null) || { tail "$out/printed" >&2 && fail "$*"; }
    level=$(grep -v ': warning: ' "$out/printed" | head -n 1)
    grep -E '^[^ ]+ [^ ]+ [0-9a-f]{8}$' "$out/printed" >"$out/hashes.txt"
}

# check WHERE LEVEL COMMAND...: the command draws the pinned pictures at an instruction set that fits the pattern LEVEL.
check() {
    where=$1 wanted=$2
    shift 2
    draw "$@"
    echo "$level" | grep -qxE "$wanted" || fail "$where ran as $level, not as $wanted"
    if ! cmp -s $hashes "$out/hashes.txt"; then
        diff $hashes "$out/hashes.txt" | awk '/^[<>]/ && !seen[$2, $3]++ { list[$2] = list[$2] " " $3 }
            END { for (scene in list) print scene ":" list[scene] }' | sort >&2
        fail "those pictures have changed $where ($level)"
    fi
    ok "$(wc -l <$hashes) pictures are as pinned $where ($level)"
}

# What each limit must come to on this processor. Anything will do for a library that may lack some kernels.
narrow='.*' wide='.*' widest='.*'
case $scope in
'' | host)
    build . golden/library -DSELVEDGE_SHARED=OFF
    library=$out/library/libselvedge.a
    if [ -z "${SELVEDGE_QUICK_BUILD:-}" ] && grep -qw avx2 /proc/cpuinfo; then
        narrow=sse4.2 wide=avx2 widest='avx2|avx512'
        if grep -w avx512_vbmi2 /proc/cpuinfo | grep -qw vaes; then widest=avx512; fi
    fi
    ;;
*) library=$scope ;;
esac
compile host gcc "$library" -lm
if [ -n "${SELVEDGE_BLESS:-}" ]; then
    draw ./host
    cp "$out/hashes.txt" $hashes
fi
check "on this machine" "$widest" ./host auto roomy pictures
check "up to 256 bits" "$wide" ./host 256
check "up to 128 bits" "$narrow" ./host 128
check "without vectors" scalar ./host scalar
check "in the least workspace, on three workers" "$widest" ./host auto tight
[ -z "$scope" ] || { finish && exit; }

features=threads,transparency,budgets,shapes,materials,all-methods
build . golden/library -DSELVEDGE_SHARED=OFF -DSELVEDGE_FEATURES=$features -DSELVEDGE_OPT_LEVEL=s
compile plain gcc "$library" -lm
check "without the feature simd" scalar ./plain

need "the golden pictures on Arm" gcc-arm-none-eabi libnewlib-arm-none-eabi gcc-aarch64-linux-gnu \
    libc6-dev-arm64-cross qemu-user || exit 0
emulator qemu-system-arm qemu-system-arm || exit 0
cross_cargo aarch64-unknown-none thumbv7em-none-eabihf || exit 0
firmware=$root/examples/firmware

build . golden/library -DSELVEDGE_SHARED=OFF --toolchain "$firmware/toolchains/aarch64.cmake" \
    -DSELVEDGE_FEATURES=simd,$features -DSELVEDGE_OPT_LEVEL=s
compile aarch64 aarch64-linux-gnu-gcc -static "$library" -lm
check "on AArch64" neon qemu-aarch64 ./aarch64

build . golden/library --toolchain "$firmware/toolchains/cortex-m4.cmake" -DSELVEDGE_FEATURES="${features#threads,}" \
    -DSELVEDGE_OPT_LEVEL=s
compile cortex-m4 arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -DBARE_BOARD \
    "$firmware/boards/bare.c" "$firmware/boards/mps2.c" "$library" -nostartfiles -Ttests/golden/mps2.ld \
    -Wl,--gc-sections,-z,noexecstack
check "on Cortex-M4" scalar qemu-system-arm -M mps2-an386 -display none -nodefaults -semihosting -kernel ./cortex-m4
finish
