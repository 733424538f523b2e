"""The tick as a QP for a general solver, in sparse and in condensed form."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .plant import Array, Plant

Indices = NDArray[np.intc]
# Both OSQP and DAQP take this for no limit.
INFINITE = 1e30


@dataclass(frozen=True)
class Qp:
    """Minimise z'Hz/2 + (F p)'z with lower <= A z + E p <= upper.

    p is the state, the reference, the previous input and 1. The inputs lead z and the
    rows. The rows in `cones`, less their lower bounds, lie in second-order cones instead.
    """

    hessian: Any
    gradient: Any
    rows: Any
    offset: Any
    lower: Array
    upper: Array
    # For each variable and each row, its like one stage later.
    next_variable: Indices
    next_row: Indices
    # Each cone's rows. The first bounds the norm of the others.
    cones: list[range]

    def vectors(self, parameters: Array) -> tuple[Array, Array, Array]:
        """The linear cost, lower bounds and upper bounds, with a row per tick."""
        parameters = np.hstack([parameters, np.ones((len(parameters), 1))])
        offset = (self.offset @ parameters.T).T
        return (
            np.ascontiguousarray((self.gradient @ parameters.T).T),
            np.ascontiguousarray(np.maximum(self.lower - offset, -INFINITE)),
            np.ascontiguousarray(np.minimum(self.upper - offset, INFINITE)),
        )


def sparse_form(plant: Plant) -> Qp:
    """z holds all inputs and then all states. The dynamics are the last rows."""
    stages, (states, inputs) = plant.horizon, plant.b.shape
    sizes = [stages * inputs, stages * states, states, len(plant.c), inputs, 1]
    variables = sizes[0] + sizes[1]
    # Each signal is a matrix that picks it, for all stages, out of (z, p).
    identity = sparse.identity(sum(sizes), format="csr")
    u, x, state, reference, previous, one = (
        identity[end - size : end] for size, end in zip(sizes, np.cumsum(sizes))
    )

    def each(block: Array) -> Any:
        return sparse.kron(sparse.identity(stages), sparse.csr_matrix(block), "csr")

    rate = u - sparse.vstack([previous, u[:-inputs]])
    y = each(plant.c) @ x
    error = y - sparse.vstack([reference] * stages)
    weighted = {"input": u, "input_rate": rate, "output": error}
    cost: Any = sum(s.T @ each(plant.weights[name]) @ s for name, s in weighted.items())

    groups = []
    for name, s in {"input": u, "input_rate": rate, "state": x, "output": y}.items():
        lower, upper = (np.tile(side, stages) for side in plant.limits[name])
        kept = np.isfinite(lower) | np.isfinite(upper) | (name == "input")
        groups.append((s[kept], lower[kept], upper[kept]))
    cones = []
    for norm in plant.norms:
        first, size = sum(len(group[1]) for group in groups), len(norm.of) + 1
        cones += [range(k, k + size) for k in range(first, first + stages * size, size)]
        s = (
            each(np.vstack([norm.along, norm.of]))
            @ {"input": u, "state": x}[norm.signal]
        )
        lower = np.tile(-norm.max * np.eye(size)[0], stages)
        groups.append((s, lower, np.full(len(lower), np.inf)))
    step = x - each(plant.a) @ sparse.vstack([state, x[:-states]]) - each(plant.b) @ u
    step -= sparse.csr_matrix(np.tile(plant.affine, stages)[:, None]) @ one
    groups.append((step, np.zeros(sizes[1]), np.zeros(sizes[1])))
    signals, lowers, uppers = zip(*groups)
    rows, cost = sparse.vstack(signals, "csr"), cost.tocsr()
    return Qp(
        cost[:variables, :variables],
        cost[:variables, variables:],
        rows[:, :variables],
        rows[:, variables:],
        np.concatenate(lowers),
        np.concatenate(uppers),
        _next_stage(sizes[:2], stages),
        _next_stage([len(lower) for lower in lowers], stages),
        cones,
    )


def condensed_form(plant: Plant) -> Qp:
    """z holds the inputs alone. The matrices are dense."""
    full = sparse_form(plant)
    states, inputs = plant.b.shape
    variables = plant.horizon * inputs
    limits = len(full.lower) - plant.horizon * states
    # The sparse form's z, as a function of the inputs and p.
    width = variables + full.offset.shape[1]
    blocks = [np.eye(variables, width)]
    x = np.eye(states, width, variables)
    for start in range(0, variables, inputs):
        x = plant.a @ x
        x[:, start : start + inputs] += plant.b
        x[:, -1] += plant.affine
        blocks.append(x)
    forced, free = np.hsplit(np.vstack(blocks), [variables])
    hessian = forced.T @ (full.hessian @ forced)
    return Qp(
        (hessian + hessian.T) / 2,
        forced.T @ (full.hessian @ free + full.gradient.toarray()),
        full.rows[:limits] @ forced,
        full.rows[:limits] @ free + full.offset[:limits].toarray(),
        full.lower[:limits],
        full.upper[:limits],
        full.next_variable[:variables],
        full.next_row[:limits],
        full.cones,
    )


def _next_stage(group_sizes: list[int], stages: int) -> Indices:
    """The last stage has no later one, and stands for itself."""
    indices: list[int] = []
    for size in group_sizes:
        group = range(len(indices), len(indices) + size)
        indices += [*group[size // stages :], *group[size - size // stages :]]
    return np.array(indices, np.intc)
