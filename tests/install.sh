#!/bin/sh
# Selvedge outside its checkout: from a git URL, and from its packages. Run from the repository's root.
set -eu
. tests/c/support.sh

away=$(mktemp -d)
trap 'rm -rf "$away"' EXIT
# Unoptimized, as a newcomer's first `cargo run` is. The dependencies from the registry are compiled once.
export CARGO_TARGET_DIR="$work/install" CARGO_PROFILE_DEV_DEBUG=false CARGO_INCREMENTAL=0
# The core is compiled four times here, and only once with vector kernels.
export SELVEDGE_QUICK_BUILD=scalar

[ "$(wc -l <examples/triangle.rs)" -le 25 ] || fail "examples/triangle.rs has more than 25 lines"

# The working tree as a repository of its own, so that what is not yet committed is tested too.
mkdir "$away/repository"
git ls-files -z --cached --others --exclude-standard |
    tar --null --ignore-failed-read -T - -c | tar -x -C "$away/repository"
cd "$away/repository"
quietly git init
quietly git add --all
quietly git -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false commit --message test

# command_draws NAME: the command that was installed as NAME draws a picture.
command_draws() {
    quietly "$away/$1/bin/selvedge" render demo:knot --size 64x48 --output "$away/$1.png"
    [ "$(head -c 4 "$away/$1.png" | tail -c 3)" = PNG ] || fail "$1 wrote no PNG"
}

# pixel FILE X Y: blue, green, red and alpha of a TGA that is 256 wide.
pixel() {
    od -A n -t u1 -j $((18 + 4 * (256 * $3 + $2))) -N 4 "$1" | xargs
}

# crate_draws NAME DEPENDENCY: a new crate draws the triangle.
crate_draws() {
    quietly cargo new --vcs none "$away/$1"
    echo "selvedge = $2" >>"$away/$1/Cargo.toml"
    cp "$root/examples/triangle.rs" "$away/$1/src/main.rs"
    (cd "$away/$1" && quietly cargo run)
    # The centroid is a third of each colour, which is 156 in sRGB.
    pixel "$away/$1/triangle.tga" 132 149 | grep -qE '^(15[5-7] ){3}255$' || fail "$1 drew no triangle"
    [ "$(pixel "$away/$1/triangle.tga" 0 0)" = "0 0 0 255" ] || fail "$1 drew no background"
}

quietly cargo package --workspace --no-verify --target-dir "$away/packaged"
cd "$away"

quietly cargo install --debug --locked --git "file://$away/repository" --root "$away/from-git" selvedge-cli \
    --config profile.dev.package.selvedge-core.opt-level=0
command_draws from-git
ok "cargo install --git gives a command that draws"
(export SELVEDGE_QUICK_BUILD=1 && crate_draws git-user "{ git = \"file://$away/repository\" }")
ok "a new crate that depends on the git URL draws a triangle"

# The packages stand in for the registry's, for everything below this directory.
rm -rf repository
mkdir packages .cargo
echo '[patch.crates-io]' >.cargo/config.toml
for package in packaged/package/*.crate; do tar -xzf "$package" -C packages; done
for package in packages/*; do
    name=${package#packages/}
    name=${name%-*}
    mv "$package" "packages/$name"
    echo "$name = { path = \"$away/packages/$name\" }" >>.cargo/config.toml
done

quietly cargo install --debug --path packages/selvedge-cli --root "$away/from-packages"
command_draws from-packages
cmp from-git.png from-packages.png
ok "the packages give a command that draws the same"
crate_draws package-user '"*"'
cmp git-user/triangle.tga package-user/triangle.tga
(cd packages/selvedge-ffi && quietly cargo check)
ok "a new crate that depends on the packages draws the same triangle"
finish
