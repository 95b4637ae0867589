#!/usr/bin/env bash
# Prints the path of a CPython of the given version, such as 3.12, from PATH, pyenv or uv.
set -uo pipefail
version=$1
for candidate in "python$version" "${PYENV_ROOT:-$HOME/.pyenv}/versions/$version".*/bin/python \
    "$(uv python find "$version" 2>/dev/null)"; do
    # Running it matters: pyenv puts a shim on PATH for every version, and those that are not selected fail.
    "$candidate" -c 'import sys; print(sys.executable)' 2>/dev/null && exit 0
done
echo "CPython $version is not installed. Install it, or leave it out of VERSIONS." >&2
exit 1
