#!/bin/sh
# Real clients of the installed C library: Dear ImGui, a game in a window, and the code of docs/engines.md.
# Run from the repository's root.
set -eu
. tests/c/support.sh
need "the C library's clients" cmake make gcc g++ pkg-config || exit 0

run=$work/clients
export PKG_CONFIG_PATH="$work/prefix/lib/pkgconfig"
rm -rf "$run" "$work/courtyard"
mkdir "$run"

# After tests/c.sh, Cargo has nothing left to do here.
follow docs/c.md
selvedge="$(pkg-config --cflags --libs selvedge) -Wl,-rpath,$work/prefix/lib"

# shellcheck disable=SC2086 # flags are words
{
    has_snippets docs/engines.md 5
    for n in 1 2 3; do snippet docs/engines.md c $n >"$run/passes$n.h"; done
    gcc -std=c99 $strict -I"$run" tests/clients/passes.c $selvedge -lm -o "$run/passes"
    "$run/passes" || fail "the passes of docs/engines.md"
    ok "the passes of docs/engines.md draw what geometry says"

    need "Dear ImGui" libimgui-dev libstb-dev || exit 0
    imgui="$(pkg-config --cflags --libs imgui | sed 's/-I/-isystem /g')"
    snippet docs/engines.md cpp 1 >"$run/interface.h"
    g++ -std=c++11 $strict -I"$run" tests/clients/interface.cpp $selvedge $imgui -o "$run/interface"
    "$run/interface" || fail "the interface of docs/engines.md"
    ok "the installed back end compiles as C++11, and draws the page's image"

    if need "Dear ImGui on OpenGL" libegl-dev libopengl-dev libgl-dev libgl1 libegl-mesa0 libgl1-mesa-dri; then
        for index in uint16_t uint32_t; do
            g++ -std=c++17 -O1 $strict -DImDrawIdx=$index -include stdint.h tests/clients/imgui.cpp $selvedge $imgui \
                -lEGL -lOpenGL -ldl -pthread -o "$run/imgui"
            LIBGL_ALWAYS_SOFTWARE=1 "$run/imgui" || fail "Dear ImGui with indices of $index"
            ok "Dear ImGui looks as it does on OpenGL, with indices of $index"
        done
    fi
}

if need "the game" libsdl2-dev xvfb xdotool python3; then
    export CXXFLAGS="$strict"
    follow docs/engines.md
    python3 tests/clients/game.py "$work/courtyard/game" "$run" || fail "the game; see $run/game.ppm"
    ok "the game's window shows its scene, and its panel works"
fi
finish
