"""Further plants, and their queries from a closed loop that keeps limits active."""

import json
from pathlib import Path
from typing import Any

import daqp
import numpy as np

from . import case, plant
from .case import Case
from .paths import WORK
from .plant import Array
from .qp import condensed_form

Tables = dict[str, dict[str, Any]]
TICKS_PER_REFERENCE = 25


def others() -> list[Case]:
    return [
        case.recorded("four-tanks"),
        _pendulum(),
        random_plant(6, 2, 15, ticks=200),
        random_plant(16, 4, 20, ticks=150, rate_limit=0.5),
        random_plant(30, 8, 40, ticks=75),
    ]


def largest() -> Case:
    return random_plant(100, 20, 50, ticks=30)


def saturated() -> list[Case]:
    """Other plants of the large sizes, whose references are far out of reach."""
    return [
        random_plant(30, 8, 40, ticks=75, seed=1, reach=3),
        random_plant(100, 20, 50, ticks=30, seed=1, reach=3),
    ]


def random_plant(
    states: int,
    inputs: int,
    horizon: int,
    ticks: int,
    rate_limit: float | None = None,
    seed: int = 0,
    reach: float = 1,
) -> Case:
    """Lightly damped modes in a random basis, with every input and state limited."""
    random = np.random.default_rng([states, inputs, horizon, seed])
    mixing = random.normal(size=(states, states)) / np.sqrt(states)
    a = mixing - mixing.T - np.diag(random.uniform(0.05, 0.5, states))
    b = random.normal(size=(states, inputs)) / np.sqrt(inputs)
    c = random.normal(size=(inputs, states)) / np.sqrt(states)
    limits = _symmetric(input=np.ones(inputs), state=np.full(states, 2.0))
    if rate_limit is not None:
        limits |= _symmetric(input_rate=np.full(inputs, rate_limit))
    tables: Tables = {
        "model": {"time": "continuous", "a": a, "b": b, "c": c},
        "cost": {"output": np.ones(inputs), "input": np.full(inputs, 0.1)},
        "limits": limits,
    }
    references = reach * random.normal(size=(ticks, inputs))
    config = _config(0.2, horizon, tables)
    kind = "random" if reach == 1 else "saturated"
    name = f"{kind}-{states}x{inputs}x{horizon}" + (f"-{seed}" if seed else "")
    return _close_loop(name, config, references, 0.02)


def _pendulum() -> Case:
    """A point mass of 0.2 kg, upright on a 0.5 m rod on a cart of 1 kg."""
    a = [[0, 1, 0, 0], [0, 0, -1.962, 0], [0, 0, 0, 1], [0, 0, 23.544, 0]]
    b, c = [[0], [1], [0], [-2]], [[1, 0, 0, 0], [0, 0, 1, 0]]
    tables: Tables = {
        "model": {"time": "continuous", "a": a, "b": b, "c": c},
        "cost": {"output": [10, 1], "input": [0.01], "input_rate": [0.01]},
        "limits": _symmetric(
            input=np.array([4.0]), state=np.array([np.inf, 1.0, 0.15, np.inf])
        ),
    }
    references = np.random.default_rng(0).uniform(-1, 1, (200, 2)) * [1, 0]
    return _close_loop("pendulum", _config(0.05, 25, tables), references, 0.02)


def _symmetric(**maxima: Array) -> dict[str, Array]:
    minima = {f"{name}_min": -limit for name, limit in maxima.items()}
    return minima | {f"{name}_max": limit for name, limit in maxima.items()}


def _config(sample_time: float, horizon: int, tables: Tables) -> str:
    lines = [f"sample_time = {sample_time}", f"horizon = {horizon}"]
    for name, table in tables.items():
        lines.append(f"\n[{name}]")
        # Python prints these strings and lists, inf included, as valid TOML.
        lines += [f"{key} = {np.array(v).tolist()!r}" for key, v in table.items()]
    return "\n".join(lines) + "\n"


def _close_loop(name: str, config: str, references: Array, noise: float) -> Case:
    """DAQP at a tight tolerance is the controller, so no query depends on recede."""
    path = WORK / f"cases/{name}.toml"
    edited = max(
        source.stat().st_mtime for source in Path(__file__).parent.glob("*.py")
    )
    queries = path.with_suffix(".jsonl")
    # The largest loops take DAQP many seconds.
    if queries.exists() and queries.stat().st_mtime > edited:
        return case.load(path)
    model = plant.parse(config)
    qp = condensed_form(model)
    general = qp.rows[len(qp.hessian) :]
    random = np.random.default_rng(1)
    state, applied = (np.zeros(size) for size in model.b.shape)
    solver = daqp.Model()
    solver.settings = {"primal_tol": 1e-10}
    lines = []
    for tick in range(len(references)):
        query = [state, references[tick // TICKS_PER_REFERENCE], applied]
        linear, lower, upper = (v[0] for v in qp.vectors(np.hstack(query)[None]))
        if tick == 0:
            solver.setup(qp.hessian, linear, general, upper, lower)
        solver.update(f=linear, bupper=upper, blower=lower)
        plan, _, flag, _ = solver.solve()
        if flag != 1:
            raise RuntimeError(f"{name}: DAQP ended tick {tick} with exit flag {flag}")
        applied = plan[: len(applied)]
        line = {
            "query": {key: v.tolist() for key, v in zip(case.QUERY_KEYS, query)},
            "expected": {"status": "optimal", "input": applied.tolist()},
        }
        lines.append(json.dumps(line) + "\n")
        disturbance = noise * model.input_range * random.normal(size=len(applied))
        state = model.a @ state + model.b @ (applied + disturbance)
    return case.load(case.write(path, config, "".join(lines)))
