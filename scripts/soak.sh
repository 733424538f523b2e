#!/usr/bin/env bash
# Judges seeded random ticks of every family in release mode, and prints a tally.
# Fails on a false verdict, and on whatever else fails the soak tests.
# Usage: scripts/soak.sh [FACTOR], the multiple of the seeds that `cargo test` runs.
set -euo pipefail
cd "$(dirname "$0")/.."

factor=${1:-30}
if (($# > 1)) || [[ ! $factor =~ ^[1-9][0-9]{0,5}$ ]]; then
    echo "usage: scripts/soak.sh [FACTOR], a whole number from 1 to 999999" >&2
    exit 2
fi

log=$(mktemp)
trap 'rm -f "$log"' EXIT
status=0
RECEDE_SOAK=$factor RUST_BACKTRACE=0 cargo test --locked --release -p recede-mpc --test controller \
    -- --show-output soak:: | tee "$log" || status=$?

awk '
    BEGIN {
        row = "%-33s %8s %10s %8s %8s %6s %6s\n"
        printf "\n" row, "family", "optimal", "infeasible", "gave up", "unjudged", "false", "slow"
    }
    $1 == "tally" {
        printf row, substr($2, 7), $3, $4, $5, $6, $7, $8
        for (i = 3; i <= 7; i++) { sum[i] += $i; ticks += $i }
        slow += $8
    }
    END {
        printf row, "all " ticks + 0 " ticks", sum[3], sum[4], sum[5], sum[6], sum[7], slow
        exit ticks == 0
    }
' "$log"
exit "$status"
