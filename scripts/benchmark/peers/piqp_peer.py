"""PIQP's multistage backend, set up once and updated, on its own clock."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import piqp
from scipy import sparse

from ..case import Case
from ..qp import Qp, sparse_form
from ..timing import Tick, Turn, turn_of_ticks


def variants(case: Case) -> dict[str, Turn]:
    case.plant.require_boxes_only("PIQP")
    return {"multistage": turn_of_ticks(partial(_ticks, case, sparse_form(case.plant)))}


def _ticks(case: Case, qp: Qp) -> Iterator[Tick]:
    plant = case.plant
    stages, (states, inputs) = plant.horizon, plant.b.shape
    # The backend finds the stages only in the order u[0], x[1], u[1], x[2] and so on.
    by_kind = np.split(np.arange(stages * (inputs + states)), [stages * inputs])
    order = np.hstack([indices.reshape(stages, -1) for indices in by_kind]).ravel()
    lower, upper = (
        np.tile(np.hstack(sides), stages)
        for sides in zip(plant.limits["input"], plant.limits["state"])
    )
    dynamics = slice(-stages * states, None)
    linear, rhs, _ = qp.vectors(case.parameters)
    linear, rhs = linear[:, order], rhs[:, dynamics]
    solver = piqp.SparseSolver()
    solver.settings.kkt_solver = piqp.KKTSolver.sparse_multistage
    solver.settings.compute_timings = True
    hessian = sparse.csc_matrix(qp.hessian[order][:, order])
    equalities = sparse.csc_matrix(qp.rows[dynamics][:, order])
    solver.setup(hessian, linear[0], equalities, rhs[0], x_l=lower, x_u=upper)
    for tick in range(len(linear)):
        solver.update(c=linear[tick], b=rhs[tick])
        solved = solver.solve() == piqp.PIQP_SOLVED
        info = solver.result.info
        yield info.solve_time, solved, info.iter, solver.result.x[:inputs].copy()
