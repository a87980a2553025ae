#!/bin/sh
# The C library as its users get it: installed by CMake, and linked from C and C++. Run from the repository's root.
set -eu
. tests/c/support.sh
need "the C library" cmake make gcc g++ pkg-config || exit 0

strict="-Wall -Wextra -pedantic -Werror"
prefix=$work/prefix
lib=$prefix/lib
export PKG_CONFIG_PATH="$lib/pkgconfig"

# in_run COMMAND...: runs it where the pictures go.
in_run() {
    (cd "$work/run" && "$@") || fail "$*"
}

# api NAME LINKER-ARGUMENT...: links the tests in tests/c and runs them.
api() {
    api_name=$1
    shift
    gcc -o "$work/run/$api_name" "$work"/run/*.o "$@"
    in_run quietly "./$api_name"
}

# Beside the library's build, which keeps only one core busy.
quietly cargo build --locked --package selvedge --package selvedge-ffi --lib --examples &
cargo_build=$!

# shellcheck disable=SC2046,SC2086 # flags are words
{
    gcc -std=c99 $strict -fsyntax-only -x c include/selvedge.h
    g++ -std=c++17 $strict -fsyntax-only -x c++ include/selvedge.h
    ok "the header compiles without a warning as C99 and C++17"

    rm -rf "$prefix" "$work/run" "$work/library" "$work/game"
    mkdir "$work/run" "$work/game"
    follow docs/c.md
    in_run "$work/library/triangle"

    grep -v '^ *//\|^typedef\|^SLV_ENUM' include/selvedge.h | grep -o 'slv_[a-z_]*(' |
        tr -d '(' | sort >"$work/declared"
    nm -D --defined-only -j "$lib/libselvedge.so" | sort | diff "$work/declared" -
    nm -g --defined-only -j "$lib/libselvedge.a" | sort | diff "$work/declared" -
    ok "both libraries define the header's functions and nothing else"
    if nm -u -j "$lib/libselvedge.a" |
        grep -vxE 'abort|bcmp|mem(cmp|cpy|move|set)|f(min|max)f?|_GLOBAL_OFFSET_TABLE_'; then
        fail "the library needs more of the system than it should"
    fi
    ok "the library calls no allocator, and nothing else but abort, mem* and fmin"

    for source in main refusals any_input growth draws shading materials frames refine buffers shapes float_state \
        engine_state; do
        gcc -std=c99 -g $strict $(pkg-config --cflags selvedge) -c "tests/c/$source.c" -o "$work/run/$source.o"
    done
    api shared $(pkg-config --libs selvedge) -lm "-Wl,-rpath,$lib"
    api static -static $(pkg-config --static --libs selvedge)
    in_run ./static
    ok "the API's tests pass through pkg-config, shared and static"
    if need "the C tests under Valgrind" valgrind; then
        in_run quietly valgrind --error-exitcode=1 --leak-check=full ./shared
        ok "they pass under Valgrind"
    fi

    # Cargo's own library has std in it, and in this profile also checks its arithmetic.
    wait $cargo_build
    quietly rustc --edition 2024 --crate-type staticlib tests/c/neighbour.rs -o "$work/run/libneighbour.a"
    for ours in "$lib/libselvedge.a" "$work/../debug/libselvedge.a"; do
        api beside -Iinclude tests/c/neighbour.c "$ours" "$work/run/libneighbour.a" -lm
        api beside -Iinclude tests/c/neighbour.c "$work/run/libneighbour.a" "$ours" -lm
    done
    ok "they pass beside another Rust static library, in either order, built by CMake or by Cargo"

    snippet docs/shapes.md c 1 >"$work/run/path_snippet.h"
    gcc -std=c99 $strict -Iinclude -I"$work/run" tests/c/main.c tests/c/paths.c "$work/../debug/libselvedge.a" -lm \
        -o "$work/run/paths"
    in_run quietly ./paths
    ok "Cargo's library fills paths"

    quietly rustc --edition 2024 --crate-type staticlib -O -C lto -C panic=abort tests/c/panic.rs \
        -o "$work/run/libpanic.a"
    gcc -Iinclude tests/c/panic.c "$work/run/libpanic.a" -Wl,--gc-sections -o "$work/run/panic"
    said=$(cd "$work/run" && { ./panic || echo "status $?"; } 2>/dev/null | xargs)
    line=$(grep -n 'panic!' tests/c/panic.rs | cut -d: -f1)
    [ "$said" = "tests/c/panic.rs:$line status 134" ] || fail "$said"
    ok "a panic reaches the hook, and then aborts"
}

for example in bands shader triangle; do in_run quietly "$work/../debug/examples/$example"; done
mv "$work/run/triangle.tga" "$work/run/rust.tga"

has_snippets docs/c.md 5
{
    echo 'cmake_minimum_required(VERSION 3.21)' && echo 'project(game C)' && echo 'add_executable(game game.c)'
    snippet docs/c.md cmake 1
} >"$work/game/CMakeLists.txt"
for n in 1 2 3; do snippet docs/c.md c $n >"$work/game/snippet$n.h"; done
cp tests/c/snippets.c "$work/game/game.c"
build "$work/game" game/build -DCMAKE_PREFIX_PATH="$prefix" -DCMAKE_C_FLAGS="$strict"
in_run quietly "$work/game/build/game"
ok "the snippets of docs/c.md work"

has_opengl=true
need "the OpenGL example" libegl-dev libopengl-dev libgl-dev libegl-mesa0 libgl1-mesa-dri || has_opengl=false
for kind in selvedge shared; do
    build examples/c "examples-$kind" -DCMAKE_PREFIX_PATH="$prefix" -DSELVEDGE_LIBRARY=selvedge::$kind \
        -DCMAKE_C_FLAGS="$strict" -DCMAKE_CXX_FLAGS="$strict -O1"
    in_run "$work/examples-$kind/triangle"
    cmp "$work/run/triangle.tga" "$work/run/rust.tga"
    rm "$work/run/triangle.tga"
done
ok "through find_package, static and shared, the C triangle equals the Rust one"
in_run "$work/examples-selvedge/mesh" 1
mv "$work/run/mesh.tga" "$work/run/one-thread.tga"
in_run "$work/examples-shared/mesh" 5
cmp "$work/run/mesh.tga" "$work/run/one-thread.tga"
ok "the C++ mesh is the same static on one thread as shared on five"

if $has_opengl; then
    in_run env LIBGL_ALWAYS_SOFTWARE=1 "$work/examples-selvedge/opengl"
    ok "refining brings OpenGL's frame closer to its supersampled one"
fi
finish
