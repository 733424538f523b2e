#!/usr/bin/env bash
# Runs a config's controller on an STM32F405 under QEMU, or on a board, against its simulated plant.
# Usage: scripts/on-chip.sh CONFIG [--csv FILE] [--work FILE] [--image FILE | --port PORT]. See docs/how-to/on-chip.md.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
target=${CARGO_TARGET_DIR:-$root/target}

# shellcheck source=scripts/install.sh
source "$root/scripts/install.sh"

# Exit status 1 is kept for a run that fails its pass conditions.
trap 'exit 2' ERR

if [[ -z ${RECEDE_ON_CHIP:-} ]]; then
    cargo build --locked --manifest-path "$root/Cargo.toml" -p recede -p recede-hil
    RECEDE_ON_CHIP=$target/debug/recede-on-chip
fi
emulates=true
for argument in "${@:---help}"; do
    case $argument in -h | --help | --image* | --port*) emulates=false ;; esac
done
if $emulates; then need_qemu "$target" >&2; fi
exec "$RECEDE_ON_CHIP" "$@"
