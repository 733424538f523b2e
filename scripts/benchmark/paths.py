"""Where the benchmark reads and writes."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RECORDED = ROOT / "crates/mpc/tests/cases"
PAGE = ROOT / "docs/reference/performance.md"
WORK = Path(os.environ.get("BENCHMARK_DIR", ROOT / "target/benchmark")).resolve()
