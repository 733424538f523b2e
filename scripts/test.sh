#!/usr/bin/env bash
# Runs every check and test. Installs the tools that are missing, and says so.
set -euo pipefail
cd "$(dirname "$0")/.."

RUFF=ruff==0.17.8
MYPY=mypy==2.5.0
# For its type annotations.
NUMPY=numpy==2.3.5
PYSERIAL=pyserial==3.5
PYSERIAL_TYPES=types-pyserial==3.5.0.20261122
GRPC_TYPES=types-grpcio==1.85.0.20261028
# Settings for the user's own daemon must not reach those of the tests.
unset RECEDE_CONNECT RECEDE_CA RECEDE_TOKEN RECEDE_READ_TOKEN
mkdir -p "${CARGO_TARGET_DIR:-target}"
target=$(cd "${CARGO_TARGET_DIR:-target}" && pwd)
venv=$target/venv
web=controller/web

# shellcheck source=scripts/install.sh
source scripts/install.sh

step() {
    printf '\n== %s\n' "$*"
    "$@"
}

# need_component SUBCOMMAND COMPONENT
need_component() {
    cargo "$1" --version >/dev/null 2>&1 && return
    command -v rustup >/dev/null || fail "$2 is missing, and so is rustup, which would install it"
    echo "Installing $2 with rustup"
    rustup component add "$2"
}

need_venv() {
    "$venv/bin/python" -m pip --version >/dev/null 2>&1 && return
    echo "Creating a Python environment for the linters and tests in $venv"
    python3 -m venv --clear "$venv" 2>/dev/null && return
    install_packages "the linters need Python 3 with venv; 'cargo test' does not" python3-venv
    python3 -m venv --clear "$venv"
}

# need_package NAME==VERSION
need_package() {
    need_venv
    # pip spells a name with either - or _.
    "$venv/bin/python" -m pip freeze | tr _ - | grep -ixF "$1" >/dev/null && return
    echo "Installing $1 from PyPI into $venv"
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "$1"
}

# need_program PACKAGE PROGRAM...: any one of the programs will do.
need_program() {
    local package=$1 program
    shift
    for program in "$@"; do
        command -v "$program" >/dev/null && return
    done
    install_packages "the tests need $1; 'cargo test' does not" "$package"
}

# Unpacks Debian's package, since installing it would start a server on every interface.
need_prometheus() {
    local folder=$target/prometheus
    export PATH=$PATH:$folder/usr/bin
    command -v prometheus >/dev/null && command -v promtool >/dev/null && return
    unpack_packages "$folder" "the tests need prometheus and promtool on the PATH; 'cargo test' does not" prometheus
}

need_node_packages() {
    need_program npm npm
    node -e 'process.exit(parseInt(process.versions.node) < 20 ? 1 : 0)' ||
        fail "the dashboard's checks need Node.js 20 or later, not $(node --version)"
    [[ $web/node_modules/.package-lock.json -nt $web/package-lock.json ]] && return
    echo "Installing the dashboard's linters and browser driver with npm into $web/node_modules"
    npm --prefix "$web" ci --ignore-scripts --no-audit --no-fund
}

# Prints the project's files that match a pattern, in a clone or in an unpacked archive.
sources() {
    find . \( -name target -o -name '.?*' ! -name .ci -o -name venv -o -name node_modules \) -prune \
        -o -type f -name "$1" -print0
}

command -v cargo >/dev/null || fail "cargo is missing: install Rust with rustup"
shell_files=(.ci/run)
python_files=()
while IFS= read -r -d '' file; do shell_files+=("$file"); done < <(sources '*.sh')
while IFS= read -r -d '' file; do python_files+=("$file"); done < <(sources '*.py')

need_component fmt rustfmt
need_component clippy clippy
for package in "$RUFF" "$MYPY" "$NUMPY" "$PYSERIAL" "$PYSERIAL_TYPES" "$GRPC_TYPES"; do
    need_package "$package"
done
while read -r package; do need_package "$package"; done <examples/python/requirements.txt
need_program shellcheck shellcheck
need_node_packages
need_program chromium "${RECEDE_CHROMIUM:-chromium}" chromium-browser google-chrome
need_prometheus
need_qemu "$target"

step cargo fmt --all --check
step cargo clippy --locked --workspace --all-targets -- -D warnings
RUSTDOCFLAGS="-D warnings" step cargo doc --locked --workspace --no-deps
step scripts/check-install.sh --quick
step scripts/check-promises.sh
# Alone, the solver builds as no_std.
step cargo check --locked -p recede-solver --no-default-features
step shellcheck "${shell_files[@]}"
step "$venv/bin/ruff" format --check "${python_files[@]}"
step "$venv/bin/ruff" check "${python_files[@]}"
step "$venv/bin/mypy" --config-file scripts/benchmark/mypy.ini "${python_files[@]}"
step npm --prefix "$web" run lint
step cargo fmt --check --manifest-path crates/link/fuzz/Cargo.toml
step cargo clippy --locked --manifest-path crates/link/fuzz/Cargo.toml --target-dir "$target" \
    --no-default-features -- -D warnings
printf '\n== scripts/firmware.sh --lint\n'
RECEDE_FIRMWARE=$(scripts/firmware.sh --lint)
export RECEDE_FIRMWARE RECEDE_PYTHON=$venv/bin/python
step cargo test --locked --workspace --no-fail-fast
step cargo test --locked --workspace -- --ignored
export RECEDE_BINARIES=$target/debug
step scripts/chip-benchmark.sh --lint-only
step scripts/firmware.sh --lint-only --controller "$target/chip-benchmark/controller.rs"
step npm --prefix "$web" test

printf '\nAll checks and tests passed.\n'
