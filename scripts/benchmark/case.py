"""A config NAME.toml, with the queries and answers in NAME.jsonl."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from . import plant
from .paths import RECORDED, WORK
from .plant import Array, Plant

FIVE = ["satellite", "satellite-long", "quadrotor", "afti16", "masses"]
QUERY_KEYS = ["state", "reference", "previous_input"]


@dataclass(frozen=True)
class Case:
    path: Path
    plant: Plant
    # A row per tick: state, reference and previous input.
    parameters: Array
    # A row per tick: the optimal first input, or NaN if none is recorded.
    expected: Array

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def feasible(self) -> NDArray[np.bool_]:
        return np.isfinite(self.expected[:, 0])

    def variant(self, label: str, config: str) -> Path:
        """Writes another config for the same queries."""
        queries = self.path.with_suffix(".jsonl").read_text()
        return write(WORK / "variants" / f"{self.name}-{label}.toml", config, queries)

    def with_solver(self, label: str, settings: str) -> Path:
        return self.variant(label, f"{self.path.read_text()}\n[solver]\n{settings}\n")


def write(path: Path, config: str, queries: str) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(config)
    path.with_suffix(".jsonl").write_text(queries)
    return path


def load(path: Path) -> Case:
    model = plant.parse(path.read_text())
    text = path.with_suffix(".jsonl").read_text()
    lines = [json.loads(line) for line in text.splitlines()]
    unknown = [np.nan] * model.b.shape[1]
    return Case(
        path,
        model,
        np.array([np.hstack([x["query"][key] for key in QUERY_KEYS]) for x in lines]),
        np.array([(x["expected"] or {}).get("input", unknown) for x in lines]),
    )


def recorded(name: str) -> Case:
    return load(RECORDED / f"{name}.toml")
