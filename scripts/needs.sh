# shellcheck shell=sh
# Sourced by the test scripts:
#
#     if need "the C examples" gcc valgrind; then ...; fi

# skip WHAT WHY: says what is left out, also in the file $SELVEDGE_SKIPS, and returns 1. With CI=true it ends the script.
skip() {
    echo "skipped $1: $2" >&2
    [ -z "${SELVEDGE_SKIPS:-}" ] || echo "$1: $2" >>"$SELVEDGE_SKIPS"
    [ "${CI:-}" != true ] || exit 1
    return 1
}

# need WHAT PACKAGE...: installs the Debian packages that are missing, or else skips WHAT.
need() {
    need_what=$1
    need_missing=
    shift
    for need_package; do
        dpkg-query --show --showformat='${db:Status-Status}\n' "$need_package" 2>/dev/null | grep -qx installed ||
            need_missing="$need_missing $need_package"
    done
    # shellcheck disable=SC2086 # one word a package
    [ -z "$need_missing" ] || install_packages $need_missing || skip "$need_what" "could not install$need_missing"
}

install_packages() {
    command -v apt-get >/dev/null || return 1
    echo "installing $*" >&2
    # Scripts that share a list of skips share one update too.
    if [ -z "${need_updated:-}" ] && [ ! -e "${SELVEDGE_SKIPS:-/dev/null/none}.updated" ]; then
        # One unreachable source fails the update, though the others may have all that is needed.
        apt_get update || true
        need_updated=yes
        [ -z "${SELVEDGE_SKIPS:-}" ] || : >"$SELVEDGE_SKIPS.updated"
    fi
    apt_get install --yes --no-install-recommends "$@"
}

apt_get() {
    set -- env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 "$@"
    # Apt waits for another's installation, but not for its update or download.
    [ -z "${SELVEDGE_SKIPS:-}" ] || set -- flock "$SELVEDGE_SKIPS.lock" "$@"
    if [ "$(id -u)" != 0 ]; then
        command -v sudo >/dev/null || return 1
        # With nobody to type a password, sudo must not wait for one.
        if [ -t 0 ]; then set -- sudo "$@"; else set -- sudo -n "$@"; fi
    fi
    "$@" >/dev/null
}
