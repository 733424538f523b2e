#!/usr/bin/env bash
# Runs a config's scenario on the firmware under QEMU, and compares it with the simulation.
# Usage: scripts/hil.sh CONFIG [--csv FILE] [--report PAGE] [--realtime] [--faults SHARE]. See docs/how-to/hil.md.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
target=${CARGO_TARGET_DIR:-$root/target}

# shellcheck source=scripts/install.sh
source "$root/scripts/install.sh"

# Exit status 1 is kept for the verdict.
trap 'exit 2' ERR

if [[ -z ${RECEDE_HIL:-} ]]; then
    cargo build --locked --manifest-path "$root/Cargo.toml" -p recede -p recede-hil
    RECEDE_HIL=$target/debug/recede-hil
fi
for argument in "${@:---help}"; do
    [[ $argument == -h || $argument == --help ]] && exec "$RECEDE_HIL" --help
done
need_qemu "$target" >&2
firmware=${RECEDE_FIRMWARE:-$("$root/scripts/firmware.sh")}
exec "$RECEDE_HIL" --firmware "$firmware" "$@"
