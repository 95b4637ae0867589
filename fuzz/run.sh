#!/usr/bin/env bash
# Builds the fuzz targets under AddressSanitizer for the interpreter in $PYTHON, then runs each for a while.
#
#   fuzz/run.sh SECONDS [TARGET...]    fuzz; corpora and findings stay in .build/fuzz
#   fuzz/run.sh replay TARGET FILE...  run one target on saved inputs
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
python=${PYTHON:-$root/.venv/bin/python}
work=${FUZZ_FOLDER:-$root/.build/fuzz}
host=$(rustc -vV | sed -n 's/^host: //p')
programs=$work/target/$host/debug
ask() { "$python" -c "import sys, sysconfig; print($1)"; }

# The product's lock file, so that the fuzzed dependencies are the shipped ones.
cp "$root/Cargo.lock" "$root/fuzz/Cargo.lock"
flags=(-Zsanitizer=address -Cpasses=sancov-module -Cforce-frame-pointers=yes)
for option in level=3 inline-8bit-counters pc-table trace-compares; do
    flags+=("-Cllvm-args=-sanitizer-coverage-$option")
done
flags+=("-Clink-arg=-Wl,-rpath,$(ask 'sysconfig.get_config_var("LIBDIR")')")
# Stable Rust ships the sanitizer's runtime but not its flag. Naming the target keeps the flags off build scripts.
RUSTC_BOOTSTRAP=1 RUSTFLAGS="${flags[*]}" PYO3_PYTHON=$python \
    cargo build --quiet --manifest-path "$root/fuzz/Cargo.toml" --target "$host" --target-dir "$work/target"

PYTHONHOME=$(ask sys.base_prefix)
PYTHONPATH=$root/python:$root/fuzz:$(ask 'sysconfig.get_path("purelib")')
# With `malloc` the sanitizer sees Python's objects too. CPython keeps memory at exit on purpose, and the engine
# measures its depth by the addresses of locals, which must therefore stay on the real stack.
export PYTHONHOME PYTHONPATH PYTHONMALLOC=malloc PYTHONHASHSEED=0
export ASAN_OPTIONS=detect_leaks=0:detect_stack_use_after_return=0:allocator_may_return_null=1:malloc_context_size=8

if [ "${1:-}" = replay ]; then
    exec "$programs/$2" "${@:3}"
fi
seconds=${1:?usage: fuzz/run.sh SECONDS [TARGET...]}
shift
[ $# -gt 0 ] || set -- framing drafts json_input schema_building json_writer
for target in "$@"; do
    echo "== $target for $seconds s"
    mkdir -p "$work/corpus/$target" "$work/findings"
    FUZZ_CORPUS=$work/corpus/$target "$programs/$target" "$work/corpus/$target" -dict="$root/fuzz/json.dict" \
        -max_total_time="$seconds" -timeout=300 -max_len=2048 -print_funcs=0 -print_final_stats=1 \
        -artifact_prefix="$work/findings/$target-"
done
