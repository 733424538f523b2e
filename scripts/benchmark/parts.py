"""What the warm start and the ADMM steps each contribute."""

from collections.abc import Iterator
from statistics import geometric_mean

from . import recede
from .case import Case
from .markdown import number, table
from .timing import Entrants, Replay, race

SETTINGS = {"never": 'admm = "never"', "always": 'admm = "always"'}
HEADER = ["Case", "Default", "No warm start", '`admm = "never"`', '`admm = "always"`']


def report(groups: dict[str, list[Case]]) -> str:
    rows = (row for name, cases in groups.items() for row in _rows(name, cases))
    return table(HEADER, rows)


def _rows(group: str, cases: list[Case]) -> Iterator[list[str]]:
    ratios = []
    for case, results in zip(cases, race(cases, _entrants)):
        replays = [found[label] for label, found in results.items()]
        yield [case.name, *(_cell(case, r) for r in replays)]
        times = [replay.micros(case) for replay in replays]
        ratios.append(
            [(t.mean() / times[0].mean(), t.max() / times[0].max()) for t in times]
        )
    cells = (
        " / ".join(number(geometric_mean(figure)) for figure in zip(*column))
        for column in zip(*ratios)
    )
    yield [f"**{group}, ÷ default**", *cells]


def _entrants(case: Case) -> Entrants:
    turns = {"default": recede.turn(case.path), "cold": recede.turn(case.path, "cold")}
    for label, settings in SETTINGS.items():
        turns[label] = recede.turn(case.with_solver(label, settings))
    return {label: {label: turn} for label, turn in turns.items()}


def _cell(case: Case, replay: Replay) -> str:
    micros, iterations = replay.micros(case), replay.iterations[case.feasible].mean()
    return f"{number(micros.mean())} / {number(micros.max())} ({iterations:.1f})"
