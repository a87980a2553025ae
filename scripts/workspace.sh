# shellcheck shell=sh
# Sourced by the test scripts. Cargo builds the core again for each set of features of any dependency, and that takes
# minutes. So every step that needs a build with overflow checks asks for this one.

# The Rust tests run the scalar kernels and this machine's widest. The C library has all, and tests/golden.sh runs them.
widest_kernels=avx2
if grep -w avx512_vbmi2 /proc/cpuinfo 2>/dev/null | grep -qw vaes; then widest_kernels=avx512; fi

# workspace_cargo COMMAND ARGUMENT...
workspace_cargo() {
    workspace_command=$1
    shift
    SELVEDGE_QUICK_BUILD=${SELVEDGE_QUICK_BUILD:-$widest_kernels} cargo "$workspace_command" --workspace --locked \
        --features selvedge-cli/gpu,selvedge/glam,selvedge/paths "$@"
}

# Asking for examples turns on the features of the tests' dependencies too, so this shares the tests' build.
build_workspace() {
    workspace_cargo build --lib --bins --examples
}
