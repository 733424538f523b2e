"""The work for which recede has a target, each kind against the peers built for it."""

from collections.abc import Callable
from statistics import geometric_mean

from . import case, comparison, generate, recede
from .case import Case
from .comparison import Comparison
from .markdown import number, table
from .peers import clarabel_peer, hpipm_peer, osqp_peer, piqp_peer, qoco_peer
from .timing import ROUNDS, Entrants, race

# A peer's replay of a large plant takes seconds, and its ticks are long beside the noise.
LARGE_ROUNDS = 3


def admm() -> str:
    def enter(it: Case) -> Entrants:
        config = it.with_solver("admm", 'method = "admm"')
        return {"recede": {"": recede.turn(config)}, "OSQP": osqp_peer.variants(it)}

    measured = _measure([*map(case.recorded, case.FIVE)], enter, accuracy=1e-4)
    return _report(measured, [], target=(10, 2))


def norms() -> str:
    def enter(it: Case) -> Entrants:
        return {
            "recede": {"": recede.turn(it.path)},
            "Clarabel": clarabel_peer.variants(it),
            "QOCO": qoco_peer.variants(it),
        }

    cases = [case.recorded(f"norms/{name}") for name in ("lander", "docking")]
    return _report(_measure(cases, enter, accuracy=2e-4), [], target=(5, 2))


def large() -> str:
    def enter(it: Case) -> Entrants:
        return {
            "recede": {"": recede.turn(it.path)},
            "HPIPM": hpipm_peer.variants(it),
            "PIQP": piqp_peer.variants(it),
        }

    cases = [generate.random_plant(30, 8, 40, ticks=75), generate.largest()]
    everything = cases + generate.saturated()
    measured = _measure(everything, enter, comparison.EXACT, LARGE_ROUNDS)
    return _report(measured[: len(cases)], measured[len(cases) :], target=(5, 2))


SECTIONS = {"admm": admm, "norms": norms, "large": large}


def _measure(
    cases: list[Case],
    enter: Callable[[Case], Entrants],
    accuracy: float,
    rounds: int = ROUNDS,
) -> Comparison:
    results = zip(cases, race(cases, enter, rounds))
    return [(it, comparison.score(it, found, accuracy)) for it, found in results]


def _report(counted: Comparison, further: Comparison, target: tuple[int, int]) -> str:
    """The `further` cases stand below the target, and do not count towards it."""
    ratios = _ratios(counted)
    means = [geometric_mean(column) for column in zip(*ratios.values())]
    verdicts = [
        f"{goal}, {'met' if mean >= goal else 'missed'}"
        for goal, mean in zip(target, means)
    ]
    rows = [[name, *map(number, row)] for name, row in ratios.items()]
    rows += [["**Geometric mean**", *map(number, means)], ["**Target**", *verdicts]]
    rows += [[name, *map(number, row)] for name, row in _ratios(further).items()]
    peers = [solver for solver in counted[0][1] if solver != "recede"]
    whose = f"The faster of {' and '.join(peers)}" if peers[1:] else peers[0]
    header = [f"{whose} ÷ recede", "Mean tick", "Worst tick"]
    return f"{table(header, rows)}\n\n{comparison.times(counted + further)}"


def _ratios(measured: Comparison) -> dict[str, list[float]]:
    """Mean and worst are each held against the peer that is best at it."""
    return {
        it.name: [
            min(s.micros[of] for solver, s in scores.items() if solver != "recede")
            / scores["recede"].micros[of]
            for of in ("mean", "worst")
        ]
        for it, scores in measured
    }
