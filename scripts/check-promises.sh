#!/usr/bin/env bash
# Checks that programs written against the release keep working: its Rust API with
# cargo-semver-checks, and its gRPC interface with buf. What users stored with it is checked by the
# tests, in controller/tests/cli/released.
set -euo pipefail
cd "$(dirname "$0")/.."

# shellcheck source=scripts/install.sh
source scripts/install.sh

RELEASE=4ec7180
SEMVER_CHECKS=0.51.0
BUF=1.76.0
# Each released crate, then the crates that now define its items.
HOMES=(solver link qp proto "mpc design config" "sim client")

if ! git cat-file -e "$RELEASE^{commit}" 2>/dev/null; then
    [[ -z ${CI:-} ]] || fail "this clone lacks commit $RELEASE: fetch the whole history"
    echo "Skipped: this copy lacks commit $RELEASE, the release to compare with."
    exit
fi
mkdir -p "${CARGO_TARGET_DIR:-target}"
target=$(cd "${CARGO_TARGET_DIR:-target}" && pwd)
work=$target/promises
# Building it takes minutes, so all clones share it.
tools=${XDG_CACHE_HOME:-$HOME/.cache}/recede/semver-checks-$SEMVER_CHECKS

if [[ ! -x $tools/bin/cargo-semver-checks ]]; then
    echo "Installing cargo-semver-checks $SEMVER_CHECKS into $tools"
    cargo install --quiet --locked --debug --root "$tools" "cargo-semver-checks@$SEMVER_CHECKS" \
        --config 'profile.dev.package."*".opt-level=0' --config profile.dev.debug=false
fi
rm -rf "$work"
mkdir -p "$work/release"
git archive "$RELEASE" | tar -xC "$work/release"

npx --yes "@bufbuild/buf@$BUF" breaking proto --against "$work/release/proto"
echo "recede.v1 is compatible with $RELEASE."

# Only rustdoc may see RUSTC_BOOTSTRAP, or else cargo would check all dependencies anew.
cat >"$work/rustdoc" <<'WRAPPER'
#!/bin/sh
RUSTC_BOOTSTRAP=1 exec rustdoc "$@" -Z unstable-options --output-format json \
    --document-private-items --document-hidden-items --cap-lints allow
WRAPPER
chmod +x "$work/rustdoc"

# describe SOURCE NAME: leaves each library's API as JSON in $work/NAME.
describe() {
    # Cargo would take earlier pages for current, and write nothing.
    rm -rf "$target/doc"
    RUSTDOC=$work/rustdoc cargo doc --quiet --locked --workspace --no-deps --lib \
        --manifest-path "$1/Cargo.toml" --target-dir "$target"
    mkdir "$work/$2"
    mv "$target"/doc/recede*.json "$work/$2"
}

# compare CRATE HOME
# The tool cannot follow a re-export, so each home stands in for the crate in turn. An item that one
# lacks is another's, and controller/tests/cli/released/names.rs checks that none is gone.
compare() {
    local report=$work/$2.txt may_lack='^$'
    [[ $1 != mpc && $1 != sim ]] || may_lack='^--- failure (struct|enum|trait)_missing:'
    sed "s/\"recede_$2\"/\"recede_$1\"/g" "$work/current/recede_$2.json" >"$work/$2.json"
    "$tools/bin/cargo-semver-checks" semver-checks --color never --release-type minor \
        --baseline-rustdoc "$work/baseline/recede_$1.json" --current-rustdoc "$work/$2.json" \
        >"$report" 2>&1 || true
    grep -q Summary "$report" || fail "cargo-semver-checks did not finish: $(cat "$report")"
    if grep '^--- failure' "$report" | grep -Ev "$may_lack"; then
        cat "$report"
        fail "recede-$2 breaks programs written against recede-$1 of $RELEASE"
    fi
    echo "recede-$2 keeps its part of recede-$1."
}

describe "$work/release" baseline
describe . current
for homes in "${HOMES[@]}"; do
    for home in $homes; do compare "${homes%% *}" "$home"; done
done
