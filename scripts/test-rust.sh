#!/usr/bin/env bash
# Runs the Rust tests against the interpreter in $PYTHON.
#
# A test program must link to libpython and an extension must not. Asking PyO3 for that would rebuild it and all that
# depends on it at every change between the two, so the library is named for the test program alone.
set -euo pipefail
cd "$(dirname "$0")/.."
python=${PYTHON:-$PWD/.venv/bin/python}
setting() { "$python" -c "import sysconfig; print(sysconfig.get_config_var('$1') or '')"; }
link=(-L "$(setting LIBDIR)" -L "$(setting LIBPL)" -l "python$(setting LDVERSION)")
link+=(-C "link-args=-Wl,-rpath,$(setting LIBDIR) $(setting LIBS) $(setting SYSLIBS)")
program=$(
    PYO3_PYTHON=$python PYO3_BUILD_EXTENSION_MODULE=1 \
        cargo rustc --quiet --lib --profile test --message-format json-render-diagnostics -- "${link[@]}" |
        sed -n 's/.*"executable":"\([^"]*\)".*/\1/p'
)
PYTHONPATH=$PWD/python "$program" "$@"
