# shellcheck shell=sh
# Sourced by the scripts in tests, from the repository's root.

. scripts/needs.sh

root=$PWD
work=${CARGO_TARGET_DIR:-$root/target}/c
mkdir -p "$work"
work=$(cd "$work" && pwd)
cargo_dir=$work/cargo
passed=0
strict="-Wall -Wextra -pedantic -Werror"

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

# Every configuration shares Cargo's work, which is kept.
cmake() {
    [ "$1" != -S ] || set -- "$@" -DSELVEDGE_CARGO_DIR="$cargo_dir" -DCMAKE_COMPILE_WARNING_AS_ERROR=ON \
        -DCMAKE_INSTALL_LIBDIR=lib
    # shellcheck disable=SC2086,SC2154 # one word a variable, from cross.sh
    case " $* " in
    *" --toolchain "*) env $cargo_env cmake "$@" -DSELVEDGE_CARGO="$cargo" ;;
    *) command cmake "$@" ;;
    esac
}

# build SOURCE NAME OPTION...: configures afresh and builds in $work/NAME.
build() {
    build_source=$1 build_dir=$work/$2
    shift 2
    rm -rf "$build_dir"
    quietly cmake -S "$build_source" -B "$build_dir" "$@"
    quietly cmake --build "$build_dir" --parallel 2
}

# declared_functions: the header's, sorted.
declared_functions() {
    grep -v '^ *//\|^typedef\|^SLV_ENUM' include/selvedge.h | grep -o 'slv_[a-z0-9_]*(' | tr -d '(' | sort
}

# snippet PAGE LANGUAGE N: the Nth block of code in that language.
snippet() {
    awk -v start="\`\`\`$2" -v n="$3" '/^```/ { inside = $0 == start && ++seen == n; next } inside' "$1" | grep .
}

# has_snippets PAGE COUNT: so that a new one cannot go untested.
has_snippets() {
    [ "$(grep -c '^```[a-z]' "$1")" = "$2" ] || fail "$1 has a snippet that no test compiles"
}

# follow PAGE: runs its first shell snippet, with build/ and $HOME/.local in the working directory of the tests.
follow() {
    commands=$(snippet "$1" sh 1 | sed -E "s#( |\\\$PWD/)build/#\1\$work/#g; s#\\\$PWD/##g; s#\\\$HOME/.local#\$work/prefix#g")
    log=$(mktemp)
    # Not in a condition, where the shell would go on after an error.
    set +e
    (set -e && eval "$commands") >"$log" 2>&1 </dev/null
    outcome=$?
    set -e
    [ $outcome = 0 ] || { cat "$log" >&2 && fail "the commands in $1"; }
    rm "$log"
}
