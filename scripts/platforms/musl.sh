#!/usr/bin/env bash
# Builds for Linux on x86-64 with musl, and runs a CPython that is linked to musl with the arguments given.
# shellcheck source=scripts/platforms/common.sh
source "$(dirname "$0")/common.sh"
# Debian's own, since it is built from Debian's source package.
version=$(/usr/bin/python3 -c 'import sysconfig; print(sysconfig.get_python_version())')
build=$work/cpython
python=$work/python
site=$python/lib/python$version/site-packages

# With source lists of its own, so that the system's stay as they are.
download_cpython() (
    mkdir -p "$1"/{lists/partial,sources,cache}
    cd "$1"
    sed 's/^Types: deb$/Types: deb-src/' /etc/apt/sources.list.d/debian.sources >sources/debian.sources
    apt=(apt-get --quiet -o Dir::Etc::SourceParts="$1/sources" -o Dir::State::Lists="$1/lists" -o Dir::Cache="$1/cache")
    "${apt[@]}" update
    # Debian's patches are not needed, and a mirror may lack them.
    "${apt[@]}" source --download-only "python$version" || ls ./*.orig.tar.?z
)

build_cpython() (
    mkdir "$build"
    cd "$build"
    tar --extract --strip-components 1 --file "$work"/source/*.orig.tar.?z
    # Keeps glibc's folders out.
    sed -i 's/^\( *\)MULTIARCH=.(.CC --print-multiarch.*/\1MULTIARCH=/' configure
    [ ! -e setup.py ] || sed -i 's/^        self.add_multiarch_paths()/        pass/' setup.py
    # Debian has no libraries for musl, but its static zlib needs nothing of glibc's.
    mkdir zlib
    cp /usr/include/{zlib,zconf}.h /usr/lib/x86_64-linux-gnu/libz.a zlib
    printf '%s\n' '*static*' 'zlib zlibmodule.c -Izlib zlib/libz.a' >Modules/Setup.local
    CC=musl-gcc OPT='-O0 -DNDEBUG' ./configure --quiet --without-ensurepip --disable-test-modules --with-pkg-config=no
    # Unoptimized, the frames of these files are too large for the tests of small stacks.
    make --silent OPT='-O2 -DNDEBUG' Python/ceval.o Modules/_functoolsmodule.o \
        Objects/{call,abstract,exceptions,{,list,dict,tuple,type,descr,method,class}object}.o
    make --silent
)

make_environment() {
    "$build/python" -m venv --without-pip "$python"
}

need_debian_packages musl-tools make zlib1g-dev
once "$work/source" download_cpython
once "$build" build_cpython
once "$python" make_environment
# greenlet's wheel for musl crashes this CPython on import, with or without tamis. trio needs ctypes.
install_packages "$site" x86_64-unknown-linux-musl "$version" --group dev --excludes <(printf '%s\n' greenlet trio)
# conda-forge has no standard library for musl, so it is built from its source.
RUSTC_BOOTSTRAP=1 build_wheel x86_64-unknown-linux-musl "$version" -Z build-std=std,panic_unwind \
    --compatibility musllinux_1_2
unpack_wheel "$site"
exec "$python/bin/python" "$@"
