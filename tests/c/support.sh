# shellcheck shell=sh
# Sourced by c.sh, embedded.sh and install.sh, from the repository's root.

. scripts/needs.sh

root=$PWD
work=${CARGO_TARGET_DIR:-$root/target}/c
mkdir -p "$work"
work=$(cd "$work" && pwd)
passed=0

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# ok CLAIM: counts a claim whose commands have all succeeded, since any failure ends the script.
ok() {
    echo "ok: $*"
    passed=$((passed + 1))
}

finish() {
    echo "$passed passed, 0 failed"
}

# quietly COMMAND...: shows its output only if it fails.
quietly() {
    log=$(mktemp)
    "$@" >"$log" 2>&1 || { cat "$log" >&2 && rm "$log" && fail "$*"; }
    rm "$log"
}

# build SOURCE NAME OPTION...: configures afresh and builds in $work/NAME. Cargo's work is shared and kept.
build() {
    build_source=$1 build_dir=$work/$2
    shift 2
    rm -rf "$build_dir"
    quietly cmake -S "$build_source" -B "$build_dir" -DSELVEDGE_CARGO_DIR="$work/cargo" \
        -DCMAKE_COMPILE_WARNING_AS_ERROR=ON "$@"
    quietly cmake --build "$build_dir" --parallel 2
}
