#!/usr/bin/env bash
# Builds for Linux on 64-bit ARM, and runs CPython for it under qemu with the arguments given.
# shellcheck source=scripts/platforms/common.sh
source "$(dirname "$0")/common.sh"
version=3.14
python=$work/python
site=$python/lib/python$version/site-packages

install_python() {
    CONDA_OVERRIDE_GLIBC=2.36 conda_environment "$python" --platform linux-aarch64 "python=$version.*=*_cp${version/./}"
    # `-0` makes this wrapper `sys.executable`, so tests can start Python on a kernel that knows nothing of qemu.
    cat >"$python/bin/python-qemu" <<WRAPPER
#!/bin/sh
exec /usr/bin/qemu-aarch64 -L /usr/aarch64-linux-gnu -0 "\$0" "$python/bin/python$version" "\$@"
WRAPPER
    chmod +x "$python/bin/python-qemu"
}

# The compiler is only for the C and C++ libraries that come with it.
need_debian_packages qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross
once "$python" install_python
install_packages "$site" aarch64-manylinux_2_28 $version --group dev
build_wheel aarch64-unknown-linux-gnu $version --compatibility manylinux2014
unpack_wheel "$site"
exec "$python/bin/python-qemu" "$@"
