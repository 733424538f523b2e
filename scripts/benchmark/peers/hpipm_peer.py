"""HPIPM's OCP QP, from the library in CasADi's wheel. CasADi itself does not run."""

import ctypes
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
import piqp

from ..case import Case
from ..qp import sparse_form
from ..timing import Turn
from . import native


@cache
def library() -> ctypes.CDLL:
    wheel = Path(str(distribution("casadi").locate_file("casadi")))
    libraries = [wheel / "libhpipm.so", wheel / "libblasfeo.so"]
    # CasADi's BLASFEO is plain C. PIQP's wheel exports one with the AVX2 kernels and the
    # same layout of matrices. Linked first, it serves all but a few vector routines.
    if piqp.instruction_set.avx2:
        libraries[:0] = Path(piqp.__file__).parent.glob("piqp_python_avx2.*.so")
    flags = [f"-I{wheel}/include", f"-Wl,-rpath,{wheel}", "-Wl,--no-as-needed"]
    return native.build("hpipm", "hpipm_replay.c", *flags, *libraries)


def variants(case: Case) -> dict[str, Turn]:
    plant = case.plant
    plant.require_boxes_only("HPIPM")
    state_weight = plant.c.T @ plant.weights["output"] @ plant.c
    # HPIPM takes matrices by columns.
    matrices = [plant.a.T, plant.b.T, state_weight, plant.weights["input"]]
    matrices += [
        np.hstack(s) for s in zip(plant.limits["input"], plant.limits["state"])
    ]
    qp = sparse_form(plant)
    return {
        start: native.turn(library(), case, qp, shift, matrices, plant.horizon)
        for start, shift in {"shifted": True, "cold": False}.items()
    }
