#!/usr/bin/env bash
# Links the wheel for macOS on ARM, and checks that CPython for macOS has every symbol that the wheel wants of it.
# shellcheck source=scripts/platforms/common.sh
source "$(dirname "$0")/common.sh"
version=3.14
python=$work/python

install_python() {
    CONDA_OVERRIDE_OSX=14 conda_environment "$python" --platform osx-arm64 --no-deps "python=$version.*=*_cp${version/./}"
}

symbols() {
    "$llvm/llvm-nm" --extern-only --just-symbol-name "$@" | grep -E '^_+Py' | sort -u
}

once "$python" install_python
build_wheel aarch64-apple-darwin $version
unpack_wheel "$work/unpacked"
extension=$work/unpacked/tamis/_core.cpython-${version/./}-darwin.so
symbols --undefined-only "$extension" >"$work/wanted"
symbols --defined-only "$python/bin/python$version" >"$work/defined"
if comm -23 "$work/wanted" "$work/defined" | grep .; then
    echo 'CPython lacks these symbols.' >&2
    exit 1
fi
if ! symbols --defined-only "$extension" | grep -x _PyInit__core >/dev/null; then
    echo 'The extension does not export its entry point.' >&2
    exit 1
fi
echo "$(basename "$work"/wheel/*.whl) links, and CPython has the $(wc -l <"$work/wanted") symbols that it wants."
