"""Replays, and the order in which solvers take their turns."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .case import Case
from .plant import Array

ROUNDS = 7
# A turn is this many replays in a row, cut short once it has taken this long.
TURN_REPLAYS = 10
TURN_SECONDS = 0.05
# Wider than the noise of one turn, so that noise cannot drop the fastest variant.
FAR_BEHIND = 2.0
# A replay that takes longer is not repeated.
LONG_REPLAY_SECONDS = 6.0


@dataclass(frozen=True)
class Replay:
    """An entry per tick."""

    seconds: Array
    status: NDArray[np.str_]
    iterations: Array
    inputs: Array

    def best_with(self, other: "Replay") -> "Replay":
        return replace(other, seconds=np.minimum(self.seconds, other.seconds))

    def micros(self, case: Case) -> Array:
        return 1e6 * self.seconds[case.feasible]

    def unsolved(self, case: Case) -> int:
        return int(np.sum(self.status[case.feasible] != "optimal"))

    def error(self, case: Case) -> float:
        """The largest error of a first input called optimal, as a share of its range."""
        counted = case.feasible & (self.status == "optimal")
        errors = np.abs(self.inputs - case.expected)[counted] / case.plant.input_range
        return float(errors.max(initial=0))


# Takes one turn. It may give up, with None, on a replay that outlasts the given seconds.
Turn = Callable[[float], Replay | None]


def turn_of(replay: Turn) -> Turn:
    """Repeats a single replay for the length of a turn."""

    def turn(patience: float) -> Replay | None:
        began = time.perf_counter()
        best = replay(patience)
        for _ in range(TURN_REPLAYS - 1):
            if best is None or time.perf_counter() - began > TURN_SECONDS:
                break
            best = best.best_with(replay(np.inf) or best)
        return best

    return turn


# A tick's seconds, whether it was solved, its iterations and its first input.
Tick = tuple[float, bool, int, Array]


def turn_of_ticks(ticks: Callable[[], Iterator[Tick]]) -> Turn:
    """For a solver that Python drives. `ticks` sets one up, and replays the case."""

    def replay(patience: float) -> Replay | None:
        done = []
        for tick in ticks():
            done.append(tick)
            patience -= tick[0]
            if patience < 0:
                return None
        seconds, solved, iterations, inputs = map(np.array, zip(*done))
        status = np.where(solved, "optimal", "unsolved")
        return Replay(seconds, status, iterations, inputs)

    return turn_of(replay)


# By solver, then by variant.
Entrants = dict[str, dict[str, Turn]]
Results = dict[str, dict[str, Replay]]


def race(
    cases: list[Case], enter: Callable[[Case], Entrants], rounds: int = ROUNDS
) -> list[Results]:
    """Gives each solver's variants a turn per round, and keeps each tick's best time.

    A round visits every case, since a shared machine can be slow for seconds on end.
    """
    entrants = [enter(case) for case in cases]
    results: list[Results] = [{name: {} for name in solvers} for solvers in entrants]
    for _ in range(rounds):
        for case, solvers, found in zip(cases, entrants, results):
            for name, variants in solvers.items():
                found[name] = _round(case, variants, found[name])
    return results


def _round(
    case: Case, variants: dict[str, Turn], earlier: dict[str, Replay]
) -> dict[str, Replay]:
    """A variant drops out once it is far behind another of the same solver."""
    best = dict(earlier)
    for variant in earlier or variants:
        if earlier and earlier[variant].seconds.sum() > LONG_REPLAY_SECONDS:
            continue
        totals = [r.seconds.sum() for r in best.values() if not r.unsolved(case)]
        patience = np.inf if earlier else 0.1 + 3 * min(totals, default=np.inf)
        if replay := variants[variant](patience):
            best[variant] = best.get(variant, replay).best_with(replay)
    return _contenders(case, best)


def _contenders(case: Case, variants: dict[str, Replay]) -> dict[str, Replay]:
    # A variant that fails on more ticks must not win by failing fast.
    fewest = min(replay.unsolved(case) for replay in variants.values())
    times = {
        n: r.micros(case) for n, r in variants.items() if r.unsolved(case) == fewest
    }
    mean = min(micros.mean() for micros in times.values())
    worst = min(micros.max() for micros in times.values())
    return {
        name: variants[name]
        for name, micros in times.items()
        if micros.mean() < FAR_BEHIND * mean or micros.max() < FAR_BEHIND * worst
    }
