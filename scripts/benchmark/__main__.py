"""Measures recede beside its peers, and prints Markdown tables."""

import argparse
import shutil
import subprocess
import sys

from . import case, chart, comparison, generate, machine, parts, recede, size, targets
from .markdown import replace_block
from .paths import PAGE, WORK

SECTIONS = ["five", "others", "admm", "norms", "large", "parts", "size"]


def main() -> None:
    parser = argparse.ArgumentParser("scripts/benchmark.sh", description=__doc__)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--only", choices=SECTIONS, nargs="+", help="run these sections alone"
    )
    choice.add_argument(
        "--write-docs",
        action="store_true",
        help="run all sections, and rewrite the figures in docs/reference/performance.md",
    )
    parser.add_argument(
        "--peers",
        choices=comparison.PEERS,
        nargs="+",
        help="in `five` and `others`, race these peers alone",
    )
    arguments = parser.parse_args()
    if arguments.write_docs and arguments.peers:
        parser.error("--write-docs needs every peer: leave out --peers")
    peers = arguments.peers or comparison.PEERS
    recede.programs()
    groups = {"five": [*map(case.recorded, case.FIVE)], "others": generate.others()}

    blocks = {"machine": machine.describe()}
    print(blocks["machine"], flush=True)
    compared: comparison.Comparison = []
    for section in dict.fromkeys(arguments.only or SECTIONS):
        print(f"\n## {section}\n", flush=True)
        if section in groups:
            measured = comparison.measure(groups[section], peers)
            compared += measured
            blocks[section] = comparison.report(measured)
        elif section in targets.SECTIONS:
            blocks[section] = targets.SECTIONS[section]()
        elif section == "parts":
            blocks[section] = parts.report({f"The {n}": g for n, g in groups.items()})
        else:
            blocks[section] = size.report()
        print(blocks[section], flush=True)

    picture = WORK / "performance.svg"
    print(f"\nThe generated cases are in {WORK / 'cases'}", file=sys.stderr)
    if compared:
        chart.draw(compared, picture)
        print(f"The chart is {picture}", file=sys.stderr)
    if arguments.write_docs:
        page = PAGE.read_text()
        for name, text in blocks.items():
            page = replace_block(page, name, text)
        PAGE.write_text(page)
        shutil.copyfile(picture, PAGE.parents[1] / "images" / picture.name)


if __name__ == "__main__":
    try:
        main()
    except (RuntimeError, ValueError, OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")
