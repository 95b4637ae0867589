#!/usr/bin/env bash
# Builds one release wheel in dist/ for the interpreter in $PYTHON, and unpacks it into the folder given, if any.
# It builds twice: with counters, which scripts/train.py fills, and then optimized by those counts.
set -euo pipefail
cd "$(dirname "$0")/.."
python=${PYTHON:-$PWD/.venv/bin/python}
host=$(rustc -vV | sed -n 's/^host: //p')
llvm=$(rustc -vV | sed -n 's/^LLVM version: \([0-9]*\).*/\1/p')
work=$PWD/.build/pgo

# Only the llvm-profdata of rustc's own LLVM version is sure to read its counters.
find_profdata() {
    for candidate in "$(rustc --print sysroot)/lib/rustlib/$host/bin/llvm-profdata" "llvm-profdata-$llvm" llvm-profdata; do
        if [[ $("$candidate" merge --version 2>/dev/null) == *"LLVM version $llvm."* ]]; then
            echo "$candidate"
            return
        fi
    done
}

# build FOLDER [RUSTC FLAG]. Naming the target keeps the flags away from build scripts and macros.
build() {
    RUSTFLAGS="${RUSTFLAGS:-} ${2:-}" CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-target}/wheel \
        "$python" -m maturin build --release --locked --target "$host" --interpreter "$python" --out "$1"
}

unpack() {
    rm -rf "$2"
    "$python" -m zipfile --extract "$1"/tamis-*.whl "$2"
    # As pip does, so that the import is timed as users meet it.
    "$python" -m compileall -q "$2"
}

rm -rf "$work"
profdata=$(find_profdata)
if [ -z "$profdata" ]; then
    echo "No llvm-profdata for LLVM $llvm was found, so this wheel is built without PGO and is slower." >&2
    echo "For PGO, run \`rustup component add llvm-tools\` or install LLVM $llvm." >&2
    build "$work/final"
else
    build "$work/counting" "-Cprofile-generate=$work/counts"
    unpack "$work/counting" "$work/package"
    PYTHONPATH=$work/package "$python" scripts/train.py
    "$profdata" merge --output "$work/merged.profdata" "$work/counts"
    build "$work/final" "-Cprofile-use=$work/merged.profdata"
fi

mkdir -p dist
rm -f dist/tamis-*.whl
cp "$work/final"/tamis-*.whl dist/
[ $# -eq 0 ] || unpack dist "$1"
ls dist/tamis-*.whl
