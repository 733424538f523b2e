"""QOCO, set up once and updated, on its own clock."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import qoco

from ..case import Case
from ..conic import Conic, conic_form
from ..timing import Tick, Turn, turn_of_ticks

SETTINGS: dict[str, dict[str, int]] = {
    "defaults": {},
    "no refinement": {"max_ir_iters": 0},
}


def variants(case: Case) -> dict[str, Turn]:
    form, inputs = conic_form(case), case.plant.b.shape[1]
    return {
        name: turn_of_ticks(partial(_ticks, form, inputs, settings))
        for name, settings in SETTINGS.items()
    }


def _ticks(form: Conic, inputs: int, settings: dict[str, int]) -> Iterator[Tick]:
    (rows, variables), split = form.rows.shape, form.equalities
    solver = qoco.QOCO()
    solver.setup(
        n=variables,
        m=rows - split,
        p=split,
        P=form.hessian,
        c=form.linear[0],
        A=form.rows[:split],
        b=form.rhs[0, :split],
        G=form.rows[split:],
        h=form.rhs[0, split:],
        l=form.inequalities,
        nsoc=len(form.cones),
        q=form.cones,
        **settings,
    )
    for linear, rhs in zip(form.linear, form.rhs):
        solver.update_vector_data(linear, rhs[:split], rhs[split:])
        result = solver.solve()
        solved = result.status in ("QOCO_SOLVED", "QOCO_SOLVED_INACCURATE")
        yield result.solve_time_sec, solved, result.iters, np.array(result.x[:inputs])
