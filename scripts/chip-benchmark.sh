#!/usr/bin/env bash
# Counts the instructions of a quadrotor's tick on a Cortex-M4 under QEMU, for recede and for
# tinympc-rs. With --lint-only it just checks the source. See docs/how-to/on-chip.md.
set -euo pipefail
cd "$(dirname "$0")/.."
CASE=crates/mpc/tests/cases/quadrotor
target=${CARGO_TARGET_DIR:-target}

# shellcheck source=scripts/install.sh
source scripts/install.sh

[[ $* == "" || $* == --lint-only ]] || fail "usage: scripts/chip-benchmark.sh [--lint-only]"
mkdir -p "$target/chip-benchmark"
work=$(cd "$target/chip-benchmark" && pwd)
[[ ${RECEDE_BINARIES:-} ]] || cargo build --locked -p recede
recede=${RECEDE_BINARIES:-$target/debug}/recede
"$recede" export $CASE.toml --output "$work/controller.rs" >&2

# The optima of the problem that is nearest to the one that tinympc-rs solves.
awk '{ print } $0 == "[cost]" { print "terminal = \"riccati\"" }' $CASE.toml >"$work/riccati.toml"
export RECEDE_RICCATI=$work/riccati.jsonl
sed 's/^{"query": \(.*\), "expected".*/\1/' $CASE.jsonl |
    "$recede" solve "$work/riccati.toml" >"$RECEDE_RICCATI"

image=$(scripts/firmware.sh "$@" --controller "$work/controller.rs" --benchmark)
[[ $image ]] || exit 0

need_qemu "$target" >&2
# A panic resets the chip, which ends QEMU as if all were well. So the image marks its own end.
qemu-system-arm -M netduinoplus2 -display none -monitor none -serial null -no-reboot \
    -icount shift=0 -semihosting-config enable=on,target=native -kernel "$image" |
    awk '$0 == "end" { ended = 1; next } { print; fflush() } END { exit !ended }' ||
    fail "the image did not run to its end"
