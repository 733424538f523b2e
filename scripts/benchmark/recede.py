"""recede, measured in its own process by the programs in crates/mpc/benches."""

import json
import subprocess
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from .paths import ROOT
from .timing import TURN_REPLAYS, TURN_SECONDS, Replay, Turn


@cache
def programs() -> dict[str, str]:
    command = "cargo bench --locked -p recede-mpc --no-run --bench replay --bench setup"
    output = _output(*command.split(), "--message-format=json-render-diagnostics")
    messages = [json.loads(line) for line in output.splitlines()]
    return {
        m["target"]["name"]: m["executable"] for m in messages if m.get("executable")
    }


def turn(config: Path, start: str = "warm") -> Turn:
    def run(_patience: float) -> Replay:
        arguments = (config, start, TURN_REPLAYS, TURN_SECONDS)
        ticks = json.loads(_output(programs()["replay"], *map(str, arguments)))
        keys = ["seconds", "status", "iterations", "input"]
        return Replay(*(np.array([tick[key] for tick in ticks]) for key in keys))

    return run


def setup(config: Path) -> Any:
    return json.loads(_output(programs()["setup"], str(config)))


def _output(*command: str) -> str:
    return subprocess.check_output(command, cwd=ROOT, text=True)
