"""How tick, set-up and memory grow with the problem."""

import re

from . import case, generate, recede
from .case import Case
from .markdown import number, table
from .timing import Replay

HORIZONS = [30, 100, 300]
ROUNDS = 3
HEADER = ["Problem", "Rows", "Mean tick µs", "Worst tick µs", "Set-up ms", "Memory MB"]


def report() -> str:
    problems = [*map(_masses, HORIZONS), generate.largest()]
    rounds = [
        [(recede.turn(p.path)(0), recede.setup(p.path)) for p in problems]
        for _ in range(ROUNDS)
    ]
    figures = []
    for problem, measured in zip(problems, zip(*rounds)):
        replays, setups = zip(*measured)
        best: Replay = replays[0]
        for replay in replays:
            best = best.best_with(replay)
        if unsolved := best.unsolved(problem):
            raise RuntimeError(f"{problem.name}: {unsolved} ticks were not optimal")
        micros, setup = best.micros(problem), min(setups, key=lambda s: s["seconds"])
        figures.append(
            [setup["rows"], micros.mean(), micros.max(), 1e3 * setup["seconds"]]
            + [setup["memory_bytes"] / 1e6, setup["peak_bytes"] / 1e6]
        )
    *masses, large = figures
    rows = {f"masses, horizon {n}": row for n, row in zip(HORIZONS, masses)}
    growth = [last / first for first, last in zip(masses[0], masses[-1])]
    rows[f"**Horizon {HORIZONS[-1]} ÷ {HORIZONS[0]}**"] = growth
    rows[problems[-1].name] = large
    return table(
        [*HEADER, "Peak MB in set-up"],
        ([name, *map(number, row)] for name, row in rows.items()),
    )


def _masses(horizon: int) -> Case:
    """The recorded answers hold for the recorded horizon only, so errors mean nothing."""
    masses = case.recorded("masses")
    config = re.sub(
        r"(?m)^horizon = \d+", f"horizon = {horizon}", masses.path.read_text()
    )
    return case.load(masses.variant(str(horizon), config))
