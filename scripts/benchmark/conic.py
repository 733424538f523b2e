"""A tick with norm limits, as a conic solver takes it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from .case import Case
from .plant import Array, Plant
from .qp import Qp, sparse_form


@dataclass(frozen=True)
class Conic:
    """Minimise z'Hz/2 + linear'z with rhs - rows z in a product of cones.

    First come the equalities, then the inequalities, then the second-order cones.
    """

    # Its upper triangle.
    hessian: Any
    rows: Any
    equalities: int
    inequalities: int
    cones: list[int]
    # A row per tick.
    linear: Array
    rhs: Array


def conic_form(case: Case) -> Conic:
    """It is sparse. Condensed, the norm cases take both peers longer."""
    return _conic(sparse_form(_without_implied_limits(case.plant)), case.parameters)


def _without_implied_limits(plant: Plant) -> Plant:
    """A limit outside a norm's ball would only cost the peer a row."""
    limits = dict(plant.limits)
    for norm in plant.norms:
        if not norm.along.any():
            radius = np.where(norm.of.any(axis=0), norm.max, np.inf)
            lower, upper = limits[norm.signal]
            limits[norm.signal] = (
                np.where(lower <= -radius, -np.inf, lower),
                np.where(upper >= radius, np.inf, upper),
            )
    return replace(plant, limits=limits)


def _conic(qp: Qp, parameters: Array) -> Conic:
    linear, lower, upper = qp.vectors(parameters)
    in_cones = [row for cone in qp.cones for row in cone]
    equal = qp.lower == qp.upper
    capped = np.isfinite(qp.upper) & ~equal
    floored = np.isfinite(qp.lower) & ~equal
    floored[in_cones] = False
    a = sparse.csr_matrix(qp.rows)
    rows = sparse.vstack([a[equal], a[capped], -a[floored], -a[in_cones]], "csc")
    hessian = sparse.triu(qp.hessian, format="csc")
    for matrix in rows, hessian:
        matrix.eliminate_zeros()
        matrix.sort_indices()
    sides = [upper[:, equal], upper[:, capped], -lower[:, floored], -lower[:, in_cones]]
    return Conic(
        hessian,
        rows,
        int(equal.sum()),
        int(capped.sum() + floored.sum()),
        [len(cone) for cone in qp.cones],
        linear,
        np.ascontiguousarray(np.hstack(sides)),
    )
