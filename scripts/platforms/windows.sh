#!/usr/bin/env bash
# Builds for Windows on x86-64, and runs CPython for Windows under Wine with the arguments given.
# shellcheck source=scripts/platforms/common.sh
source "$(dirname "$0")/common.sh"
version=3.14
target=x86_64-pc-windows-msvc
mingw=x86_64-w64-mingw32
python=$work/python
sdk=$work/sdk
site=$python/Lib/site-packages
# The overrides load Microsoft's own C runtime, which conda-forge ships. With Wine's, numpy aborts.
export WINEPREFIX=$work/wine WINEDEBUG=-all WINEDLLOVERRIDES='winedbg.exe=d;ucrtbase,vcruntime140,vcruntime140_1=n,b'

install_python() {
    CONDA_OVERRIDE_WIN=10 conda_environment "$python" --platform win-64 "python=$version.*=*_cp${version/./}"
    cp "$python"/Library/bin/*.dll "$python"
    cp "$python"/python.exe{,.original}
    # Wine 8.0 lacks VariantToString, CopyFile2 and ProcessPrng.
    rm -f "$python/DLLs/_wmi.pyd"
    sed -i 's/hasattr(_winapi, "CopyFile2")/False/' "$python/Lib/shutil.py"
    $mingw-gcc -shared -O1 "$recipes/wine_prng.c" -o "$python/bcryptprimitives.dll" -ladvapi32
}

# Import libraries and start-up code, in the place of the Windows SDK.
make_sdk() (
    mkdir "$sdk"
    cd "$sdk"
    ln -s "$llvm/llvm-ar" llvm-lib
    ln -s "$llvm/llvm-ar" llvm-dlltool
    for name in kernel32 ntdll userenv ws2_32 dbghelp advapi32 bcrypt; do
        cp "$($mingw-gcc -print-file-name=lib$name.a)" $name.lib
    done
    $mingw-gcc -O1 -c "$recipes/windows_crt.c" -o crt.o
    $mingw-ar x "$($mingw-gcc -print-libgcc-file-name)" _chkstk_ms.o
    for name in vcruntime140 ucrtbase; do
        printf 'LIBRARY %s.dll\nEXPORTS\n' $name >$name.def
        "$llvm/llvm-readobj" --coff-exports "$python/$name.dll" | sed -n 's/^  Name: \(..*\)/\1/p' >>$name.def
        ./llvm-dlltool -m i386:x86-64 -d $name.def -l $name.lib
    done
    ./llvm-lib -out:msvcrt.lib crt.o _chkstk_ms.o vcruntime140.lib ucrtbase.lib
    ./llvm-lib -out:legacy_stdio_definitions.lib -llvmlibempty
    printf '%s\n' implementation=CPython "version=$version" shared=true "lib_name=python${version/./}" \
        "lib_dir=$python/libs" pointer_width=64 >pyo3.cfg
)

make_wine_prefix() {
    wineboot --init
    wine winecfg -v win10
    wineserver --wait
} </dev/null >"$work/wineboot.log" 2>&1

# Unoptimized frames need the 8 MiB that Linux gives. On Windows the size is a field of the program's header.
enlarge_stack() {
    python3 - "$python/python.exe" <<'PYTHON'
import pathlib, struct, sys
path = pathlib.Path(sys.argv[1])
program = bytearray(path.read_bytes())
(header,) = struct.unpack_from('<I', program, 60)
struct.pack_into('<Q', program, header + 96, 8 << 20)
path.write_bytes(program)
PYTHON
}

need_debian_packages wine wine64 gcc-mingw-w64-x86-64-win32
once "$python" install_python
once "$sdk" make_sdk
once "$WINEPREFIX" make_wine_prefix
cp --remove-destination "$python"/python.exe{.original,}
[ "$profile" != dev ] || enlarge_stack
install_packages "$site" $target $version --group dev

CC_x86_64_pc_windows_msvc=$mingw-gcc AR_x86_64_pc_windows_msvc=$sdk/llvm-lib LIB=$sdk \
    CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_LINKER=rust-lld PYO3_CONFIG_FILE=$sdk/pyo3.cfg PYO3_BUILD_EXTENSION_MODULE=1 \
    cargo build --quiet "${cargo_options[@]}" --lib --target $target
rm -rf "$site/tamis"
cp -r python/tamis "$site"
cp "$CARGO_TARGET_DIR/$target/${profile/dev/debug}/_core.dll" "$site/tamis/_core.pyd"

# Wine's services would inherit the pipe of the first program, and keep it open after that program has ended.
wineserver --persistent=30 </dev/null >/dev/null 2>&1 && wineboot </dev/null >/dev/null 2>&1
# CPython cannot use a Unix file or terminal as its standard streams, but it can use a pipe.
wine "$python/python.exe" "$@" </dev/null 2>&1 | cat
