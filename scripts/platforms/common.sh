# shellcheck shell=bash
# What the scripts beside this file share: a work folder, Debian's packages, a Rust with other platforms' libraries.
set -euo pipefail
recipes=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
cd "$recipes/../.."
mkdir -p "${PLATFORMS_FOLDER:=.build/platforms}"
shared=$(cd "$PLATFORMS_FOLDER" && pwd)
work=$shared/$(basename "$0" .sh)
mkdir -p "$work"

# Starting Python is slow enough under an emulator without compiling each module again.
unset PYTHONDONTWRITEBYTECODE

rust_version=1.94.0
profile=${PROFILE:-dev}
export PATH=$shared/rust/bin:$shared/tools/bin:$PATH CARGO_TARGET_DIR=$shared/target
# shellcheck disable=SC2034
llvm=$shared/rust/lib/rustlib/x86_64-unknown-linux-gnu/bin
# Cargo.toml optimizes the dependencies of a dev build, which is too dear for a build that is made once. Without
# optimization, jiter's frames are too large for the tests of small stacks.
cargo_options=(--locked --profile "$profile" --config 'profile.dev.package."*".opt-level=0'
    --config profile.dev.package.jiter.opt-level=1 --config profile.dev.build-override.opt-level=0)

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

need_debian_packages() {
    if [ "$(dpkg-query --show --showformat '${db:Status-Status}\n' "$@" 2>&1 | sort -u)" != installed ]; then
        as_root apt-get update --quiet
        as_root env DEBIAN_FRONTEND=noninteractive apt-get install --quiet --yes --no-install-recommends "$@"
    fi
}

# once FOLDER FUNCTION: has the function make the folder, unless it has finished doing so before.
once() {
    if [ ! -e "$1.done" ]; then
        rm -rf "$1"
        "$2" "$1"
        touch "$1.done"
    fi
}

# conda_environment FOLDER ARGUMENT...
conda_environment() {
    if ! command -v micromamba >/dev/null; then
        echo 'micromamba was not found. It fetches Rust and CPython for other platforms from conda-forge.' >&2
        exit 1
    fi
    micromamba create --quiet --yes --channel conda-forge --prefix "$@"
}

install_rust() {
    conda_environment "$1" {rust,rust-src}=$rust_version \
        rust-std-{x86_64-pc-windows-msvc,aarch64-unknown-linux-gnu,aarch64-apple-darwin}=$rust_version
}

install_tools() {
    python3 -m venv "$1"
    "$1/bin/python" -m pip install --quiet 'maturin>=1.16,<2' 'ziglang>=0.17,<0.18' uv
}

# install_packages SITE_PACKAGES PLATFORM PYTHON_VERSION REQUIREMENT...
install_packages() {
    uv pip install --quiet --system-certs --only-binary :all: --link-mode copy --python "$shared/tools/bin/python" \
        --target "$1" --python-platform "$2" --python-version "$3" "${@:4}"
}

# build_wheel TARGET PYTHON_VERSION MATURIN_OPTION...: leaves one wheel in $work/wheel.
build_wheel() {
    rm -rf "$work/wheel"
    maturin build --quiet "${cargo_options[@]}" --zig --target "$1" --interpreter "python$2" --out "$work/wheel" "${@:3}"
}

# unpack_wheel SITE_PACKAGES
unpack_wheel() {
    rm -rf "$1"/tamis "$1"/tamis-*.dist-info
    python3 -m zipfile --extract "$work"/wheel/*.whl "$1"
}

need_debian_packages gcc libc6-dev python3-venv
once "$shared/rust" install_rust
once "$shared/tools" install_tools
