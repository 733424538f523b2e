#!/usr/bin/env bash
# Measures recede beside other solvers. See docs/reference/performance.md, or pass --help.
set -euo pipefail
cd "$(dirname "$0")/.."

fail() {
    echo "error: $*" >&2
    exit 1
}

command -v cargo >/dev/null || fail "cargo is missing: install Rust with rustup"
command -v cc >/dev/null || fail "cc is missing: install a C compiler"
python3 -c 'import tomllib' 2>/dev/null || fail "the benchmark needs Python 3.11 or later"

work=${CARGO_TARGET_DIR:-target}/benchmark
requirements=scripts/benchmark/requirements.txt
python=$work/venv/bin/python

if ! cmp -s "$requirements" "$work/installed.txt"; then
    command -v c++ >/dev/null || fail "c++ is missing: install a C++ compiler, for TinyMPC"
    [[ -f $(python3 -c 'import sysconfig; print(sysconfig.get_path("include"))')/Python.h ]] ||
        fail "Python.h is missing: install Python's headers (on Debian, python3-dev), for TinyMPC"
    echo "Installing the peers from PyPI into $work. Compiling TinyMPC takes minutes." >&2
    rm -rf "$work/daqp" "$work/native"
    python3 -m venv --clear "$work/venv" || fail "Python needs venv (on Debian, python3-venv)"
    export PIP_DISABLE_PIP_VERSION_CHECK=1
    "$python" -m pip install --quiet --requirement "$requirements"
    # DAQP's wheel has no headers, and its source also gives a build for this processor.
    "$python" -m pip download --quiet --no-deps --no-binary daqp --dest "$work/daqp" \
        "$(grep '^daqp==' "$requirements")" >&2
    tar -xf "$work"/daqp/*.tar.gz -C "$work/daqp" --strip-components 1
    cp "$requirements" "$work/installed.txt"
fi

# Idle BLAS threads spin, and would compete with the solver that is being timed.
OPENBLAS_NUM_THREADS=1 PYTHONPATH=scripts BENCHMARK_DIR=$work exec "$python" -m benchmark "$@"
