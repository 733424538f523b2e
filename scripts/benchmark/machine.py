"""The hardware and the versions behind a run."""

import os
import platform
import re
import subprocess
from importlib.metadata import version
from pathlib import Path


def describe() -> str:
    info = Path("/proc/cpuinfo")
    text = info.read_text() if info.exists() else ""
    fields = dict(re.findall(r"(?m)^(.+?)\s*: (.*)$", text))
    flags = fields.get("flags", "").split()
    facts = [fields.get("model name", platform.machine())]
    if "cpu family" in fields:
        facts[0] += f" (family {fields['cpu family']})"
    facts.append(f"{os.cpu_count()} {'virtual ' if 'hypervisor' in flags else ''}cores")
    simd = {"avx512f": "AVX-512", "avx2": "AVX2"}
    facts += [name for flag, name in simd.items() if flag in flags][:1]
    tools = [_first_line("rustc").split(" (")[0], _first_line("cc")]
    names = ["DAQP", "OSQP", "TinyMPC", "Clarabel", "QOCO", "PIQP"]
    peers = [f"{name} {version(name)}" for name in names]
    peers.append(f"HPIPM of CasADi {version('casadi')}")
    return f"{', '.join(facts)}, {platform.system()}.\n{', '.join(tools + peers)}."


def _first_line(program: str) -> str:
    return subprocess.check_output([program, "--version"], text=True).splitlines()[0]
