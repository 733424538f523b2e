"""A config's model, weights and limits, read independently of recede."""

import tomllib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Norm:
    """|of @ s| <= max + along @ s, where s is a stage's input or its state."""

    signal: str
    of: Array
    along: Array
    max: float


@dataclass(frozen=True)
class Plant:
    horizon: int
    a: Array
    b: Array
    c: Array
    affine: Array
    weights: dict[str, Array]
    limits: dict[str, tuple[Array, Array]]
    norms: list[Norm]

    @property
    def input_range(self) -> Array:
        lower, upper = self.limits["input"]
        return upper - lower

    def require_boxes_only(self, peer: str) -> None:
        """The staged peers get limits on every input and state, and nothing else."""
        limited = {name: np.isfinite(sides) for name, sides in self.limits.items()}
        if (
            self.norms
            or self.weights["input_rate"].any()
            or not (limited["input"].all() and limited["state"].all())
            or limited["input_rate"].any()
            or limited["output"].any()
        ):
            raise ValueError(f"the benchmark poses {peer} only boxes, and no rates")


def parse(text: str) -> Plant:
    config = tomllib.loads(text)
    model, cost, limits = config["model"], config["cost"], config["limits"]
    if "d" in model or cost.get("terminal", "stage") != "stage":
        raise ValueError("the benchmark poses neither model.d nor cost.terminal")
    a, b = np.array(model["a"], float), np.array(model["b"], float)
    states, inputs = b.shape
    c = np.array(model.get("c", np.eye(states)), float)
    affine = np.array(model.get("affine", [0] * states), float)[:, None]
    if model["time"] == "continuous":
        joint = np.block(
            [[a, b, affine], [np.zeros((inputs + 1, states + inputs + 1))]]
        )
        sampled = expm(joint * config["sample_time"])[:states]
        a, b, affine = np.hsplit(sampled, [states, states + inputs])
    sizes = {"input": inputs, "input_rate": inputs, "output": len(c)}
    return Plant(
        config["horizon"],
        a,
        b,
        c,
        affine[:, 0],
        {name: _weight(cost.get(name, [0] * size)) for name, size in sizes.items()},
        {
            name: (
                np.array(limits.get(f"{name}_min", [-np.inf] * size), float),
                np.array(limits.get(f"{name}_max", [np.inf] * size), float),
            )
            for name, size in (sizes | {"state": states}).items()
        },
        [_norm(norm, model) for norm in limits.get("norms", [])],
    )


def _norm(norm: dict[str, Any], model: dict[str, Any]) -> Norm:
    signal = "input" if norm["of"][0] in model["inputs"] else "state"
    names = model[f"{signal}s"]
    picks = dict(zip(names, np.eye(len(names))))
    along = norm["slope"] * picks[norm["along"]] if "along" in norm else None
    return Norm(
        signal,
        np.array([picks[name] for name in norm["of"]]),
        np.zeros(len(names)) if along is None else along,
        norm.get("max", 0.0),
    )


def _weight(value: Any) -> Array:
    weight = np.array(value, float)
    return np.diag(weight) if weight.ndim == 1 else weight
