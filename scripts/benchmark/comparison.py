"""recede beside its peers."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import geometric_mean

import numpy as np

from . import recede
from .case import Case
from .markdown import number, table
from .peers import daqp_peer, osqp_peer, tinympc_peer
from .timing import Entrants, Replay, Results, race

PEERS = ["daqp", "osqp", "tinympc"]
EXACT = 1e-6
RATIOS = [
    ("DAQP", "mean"),
    ("DAQP", "worst"),
    ("DAQP with update", "mean"),
    ("DAQP with update", "worst"),
    ("OSQP", "mean"),
    ("OSQP", "worst"),
]


@dataclass(frozen=True)
class Score:
    """A solver on one case."""

    # Mean, p99 and worst tick, each from the variant that is best at it.
    micros: dict[str, float]
    # The variant with the best mean, and its replay.
    variant: str
    replay: Replay


Comparison = list[tuple[Case, dict[str, Score]]]


def measure(cases: list[Case], peers: list[str]) -> Comparison:
    results = race(cases, lambda case: _entrants(case, peers))
    return [(case, score(case, found)) for case, found in zip(cases, results)]


def _entrants(case: Case, peers: list[str]) -> Entrants:
    solvers = {"recede": {"": recede.turn(case.path)}}
    if "daqp" in peers:
        solvers["DAQP"] = daqp_peer.variants(case, with_update=False)
        solvers["DAQP with update"] = daqp_peer.variants(case, with_update=True)
    if "osqp" in peers:
        solvers["OSQP"] = osqp_peer.variants(case)
    if "tinympc" in peers and tinympc_peer.can_pose(case.plant):
        solvers["TinyMPC"] = tinympc_peer.variants(case)
    return solvers


def score(case: Case, results: Results, accuracy: float = EXACT) -> dict[str, Score]:
    """Fails unless recede solved every tick, to `accuracy` of each input's range."""
    scores = {name: _score(case, found) for name, found in results.items()}
    ours = scores["recede"].replay
    if capped := np.sum(ours.status == "deadline"):
        raise RuntimeError(f"{case.name}: recede ended {capped} ticks at its cap")
    if ours.unsolved(case) or not ours.error(case) <= accuracy:
        raise RuntimeError(
            f"{case.name}: recede left {ours.unsolved(case)} feasible ticks unsolved, "
            f"and its largest error is {ours.error(case):.0e} of the input's range"
        )
    return scores


def _score(case: Case, variants: dict[str, Replay]) -> Score:
    times = {name: replay.micros(case) for name, replay in variants.items()}
    best = min(times, key=lambda name: times[name].mean())
    micros = {
        "mean": float(times[best].mean()),
        "p99": min(float(np.percentile(t, 99)) for t in times.values()),
        "worst": min(float(t.max()) for t in times.values()),
    }
    return Score(micros, best, variants[best])


def report(comparison: Comparison) -> str:
    return f"{_ratios(comparison)}\n\n{times(comparison)}".lstrip()


def times(comparison: Comparison) -> str:
    header = ["Case", "Solver", "Mean µs", "p99 µs", "Worst µs", "Error", "Unsolved"]
    header += ["Infeasible ticks: mean / worst µs", "Best variant"]
    return table(header, _rows(comparison))


def _ratios(comparison: Comparison) -> str:
    columns = [(peer, of) for peer, of in RATIOS if peer in comparison[0][1]]
    if not columns:
        return ""
    ratios = {
        case.name: [s[peer].micros[of] / s["recede"].micros[of] for peer, of in columns]
        for case, s in comparison
    }
    ratios["**Geometric mean**"] = [geometric_mean(c) for c in zip(*ratios.values())]
    return table(
        ["Peer's time ÷ recede's", *(f"{peer}, {of}" for peer, of in columns)],
        ([name, *map(number, row)] for name, row in ratios.items()),
    )


def _rows(comparison: Comparison) -> Iterator[list[str]]:
    for case, scores in comparison:
        for solver, score in scores.items():
            ours = solver == "recede"
            yield [
                f"{case.name}, {case.feasible.sum()} ticks" if ours else "",
                solver,
                *map(number, score.micros.values()),
                f"{score.replay.error(case):.0e}",
                str(score.replay.unsolved(case) or ""),
                _infeasible(score.replay) if ours else "",
                score.variant,
            ]


def _infeasible(replay: Replay) -> str:
    micros = 1e6 * replay.seconds[replay.status == "infeasible"]
    if not len(micros):
        return "none"
    return f"{len(micros)}: {number(micros.mean())} / {number(micros.max())}"
