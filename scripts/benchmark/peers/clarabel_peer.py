"""Clarabel, set up once and updated."""

import time
from collections.abc import Iterator
from functools import partial

import clarabel
import numpy as np

from ..case import Case
from ..conic import Conic, conic_form
from ..timing import Tick, Turn, turn_of_ticks


def variants(case: Case) -> dict[str, Turn]:
    form, inputs = conic_form(case), case.plant.b.shape[1]
    return {
        name: turn_of_ticks(partial(_ticks, form, inputs, refines))
        for name, refines in {"no refinement": False, "defaults": True}.items()
    }


def _ticks(form: Conic, inputs: int, refines: bool) -> Iterator[Tick]:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.iterative_refinement_enable = refines
    # Either would forbid updates.
    settings.presolve_enable = settings.chordal_decomposition_enable = False
    cones = [
        clarabel.ZeroConeT(form.equalities),
        clarabel.NonnegativeConeT(form.inequalities),
        *map(clarabel.SecondOrderConeT, form.cones),
    ]
    solver = clarabel.DefaultSolver(
        form.hessian, form.linear[0], form.rows, form.rhs[0], cones, settings
    )
    for linear, rhs in zip(form.linear, form.rhs):
        solver.update(q=linear, b=rhs)
        # Its own `solve_time` counts the set-up again in every solve. So the call is
        # timed, less one that only hands the same solution to Python.
        start = time.perf_counter()
        solution = solver.solve()
        middle = time.perf_counter()
        solver.get_solution()
        handing_over = time.perf_counter() - middle
        # A stall in the second call must not pass for a fast solve.
        seconds = max(middle - start - handing_over, 0.98 * (middle - start))
        solved = str(solution.status) in ("Solved", "AlmostSolved")
        yield seconds, solved, solution.iterations, np.array(solution.x[:inputs])
