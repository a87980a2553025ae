#!/bin/sh
# The C tests and the golden pictures on Windows, 32-bit x86 and WebAssembly, and the web page. macOS and Android
# are only compiled. CMake is told each C compiler, and must find Rust's target.
# Run from the repository's root. Arguments choose platforms.
set -eu
. tests/c/support.sh
. tests/c/cross.sh
need "the other platforms" cmake make gcc clang lld llvm || exit 0
cross_cargo x86_64-pc-windows-gnu x86_64-pc-windows-msvc i686-unknown-linux-gnu wasm32-unknown-unknown \
    aarch64-apple-darwin aarch64-linux-android || exit 0

toolchains=$root/tests/platforms/toolchains
out=$work/platforms
# Its own, so that it need not wait for the other steps.
cargo_dir=$out/cargo
mkdir -p "$out/bin"
# These are tests of ABIs and linkers. Fewer kernels and less optimization build in a third of the time.
export SELVEDGE_QUICK_BUILD=1
level=scalar
if grep -qw avx2 /proc/cpuinfo; then level=avx2; fi

# cross NAME TOOLCHAIN OPTION...
cross() {
    cross_name=$1 cross_toolchain=$toolchains/$2.cmake
    shift 2
    build tests/platforms "platforms/$cross_name" --toolchain "$cross_toolchain" -DSELVEDGE_OPT_LEVEL=s "$@"
}

# passes NAME LEVEL SUFFIX COMMAND...: the command runs both programs there, at that instruction set.
passes() {
    name=$1 wanted=$2 suffix=$3
    shift 3
    quietly timeout 600 "$@" "$out/$name/api$suffix"
    timeout 600 "$@" "$out/$name/golden$suffix" </dev/null | tr -d '\r' >"$out/$name/printed"
    [ "$(head -n 1 "$out/$name/printed")" = "$wanted" ] || fail "$name did not run as $wanted"
    tail -n +2 "$out/$name/printed" | diff tests/golden/hashes.txt - || fail "those pictures differ on $name"
    ok "$name passes the C tests, and draws the pinned pictures ($wanted)"
}

# windows NAME LEVEL DLL IMPORT-LIBRARY
windows() {
    export WINEPREFIX="$out/wine" WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe="
    [ -d "$WINEPREFIX" ] || quietly env -u DISPLAY wineboot --init
    passes "$1" "$2" .exe wine
    quietly timeout 600 wine "$out/$1/api-shared.exe"
    wineserver --kill || true
    declared_functions >"$out/declared"
    llvm-readobj --coff-exports "$out/$1/$3" | awk '$1 == "Name:" && $2 { print $2 }' | sort | diff "$out/declared" -
    [ -s "$out/$1/selvedge/$4" ] || fail "$1 has no import library"
    ok "its DLL passes them too, and exports the header's functions and nothing else"
}

platform_mingw() {
    need MinGW gcc-mingw-w64-x86-64-win32 wine wine64 || return 0
    # The other ABI of Windows has the vector kernels.
    (export SELVEDGE_QUICK_BUILD=scalar && cross mingw mingw)
    windows mingw scalar libselvedge.dll libselvedge_shared.dll.a
}

platform_msvc() {
    need "Microsoft's ABI" wine wine64 libwine-dev || return 0
    # Clang takes its manners from its name.
    ln -sf "$(command -v clang)" "$out/bin/clang-cl"
    PATH=$PATH:$out/bin
    cross msvc msvc
    windows msvc $level selvedge.dll selvedge_shared.lib
}

platform_i686() {
    need "32-bit x86" "lib32gcc-$(gcc -dumpversion)-dev" libc6-dev-i386 || return 0
    cross i686 i686
    passes i686 $level "" env
}

platform_wasm32() {
    need WebAssembly wasi-libc libclang-rt-dev-wasm32 nodejs || return 0
    node="node --no-warnings --experimental-wasi-unstable-preview1 tests/platforms/wasi.mjs"
    # shellcheck disable=SC2086 # a command and its options
    {
        cross wasm32 wasm32
        passes wasm32 scalar "" $node
        cross wasm32-simd wasm32 -DCMAKE_C_FLAGS=-msimd128
        passes wasm32-simd simd128 "" $node
    }
}

platform_web() {
    need "the web page" chromium nodejs || return 0
    # Only the core is optimized, and without vectors. The page also needs Rust's std, where that has to be compiled.
    # shellcheck disable=SC2046 # one word a variable
    quietly env $(echo "$cargo_env" | sed 's/BUILD_STD=core/BUILD_STD=std,panic_abort/') CARGO="$cargo" \
        SELVEDGE_QUICK_BUILD=scalar CARGO_TARGET_DIR="$cargo_dir" examples/web/build "$out/web" \
        --config profile.release.opt-level=0 --config "profile.release.package.selvedge-core.opt-level='s'"
    rm -rf "$out"/chromium-*
    timeout 600 node tests/platforms/web.mjs "$out/web" "$out/web.png" || fail "the web page"
    ok "in Chromium, the page draws a demo by each method, magnifies it, and opens a dropped model"
}

# compiles NAME FORMAT OPTION...: the static library builds, as objects of that format.
compiles() {
    name=$1 format=$2
    shift 2
    build . "platforms/$name" --toolchain "$toolchains/$name.cmake" -DSELVEDGE_SHARED=OFF -DSELVEDGE_OPT_LEVEL=0 \
        -DSELVEDGE_FEATURES=simd,threads,msaa "$@"
    llvm-readobj "$out/$name/libselvedge.a" | grep -qx "Format: $format" || fail "the library for $name is not $format"
    ok "$name compiles, as $format"
}

platform_macos() { compiles macos "Mach-O arm64" -DCMAKE_OSX_ARCHITECTURES=arm64; }
platform_android() { compiles android elf64-littleaarch64; }

platform_unknown() {
    rm -rf "$out/unknown"
    cmake -S . -B "$out/unknown" --toolchain "$toolchains/android.cmake" -DCMAKE_C_FLAGS=--target=mips-unknown-elf \
        >"$out/said" 2>&1 && fail "CMake guessed a target"
    grep -q SELVEDGE_RUST_TARGET "$out/said" || fail "CMake did not say what to set: $(cat "$out/said")"
    ok "for a compiler that it does not know, CMake stops and says what to set"
}

[ $# -gt 0 ] || set -- mingw msvc i686 wasm32 web macos android unknown
for platform; do "platform_$platform"; done
finish
