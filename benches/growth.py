#!/usr/bin/env python3
"""Measures how the CPU time of `assign` grows with the design and the board, and prints a Markdown table.

Exits with 1 if ten times the size takes over 15 times as long, or if a run whose time limit has passed takes as
long as one without a limit. Other options go to netkerf.
"""

from __future__ import annotations

import argparse
import json
import os
import random
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

CELLS_PER_FPGA = 200


def chain(cells: int) -> Iterator[str]:
    """iCE40 LUTs and flip-flops in a row. Each reads cells up to 60 before it."""
    rng = random.Random(1)
    yield f".model top\n.inputs clk n0\n.outputs n{cells}"
    for cell in range(cells):
        inputs = " ".join(f"I{pin}=n{max(0, cell - int(60 ** rng.random()))}" for pin in (1, 2, 3))
        lut = f".subckt SB_LUT4 I0=n{cell} {inputs} O=n{cell + 1}\n.param LUT_INIT 0110100110010110"
        yield f".subckt SB_DFF C=clk D=n{cell} Q=n{cell + 1}" if cell % 3 == 2 else lut
    yield ".end"


def array(side: int) -> Iterator[str]:
    """A square of cells, each of which reads the one to its left and the one above. Every fourth is a register."""
    yield f".model top\n.inputs clk n0_0\n.outputs n{side - 1}_{side - 1}"
    for row, column in (divmod(cell, side) for cell in range(1, side * side)):
        before = [f"n{r}_{c}" for r, c in [(row, column - 1), (row - 1, column)] if min(r, c) >= 0]
        if (row + 2 * column) % 4 == 0:
            yield f".latch {before[0]} n{row}_{column} re clk 0"
        else:
            yield f".names {' '.join(before)} n{row}_{column}\n{'1' * len(before)} 1"
    yield ".end"


def mesh(side: int) -> Iterator[str]:
    yield '<board name="mesh">'
    for fpga in range(side * side):
        yield f'<fpga name="f{fpga}" type="XC3090"/>'
        others = [fpga - 1] * (fpga % side > 0) + [fpga - side] * (fpga >= side)
        yield from (f'<link from="f{other}" to="f{fpga}" wires="35"/>' for other in others)
    yield "</board>"


def write(path: Path, lines: Iterator[str]) -> Path:
    path.write_text("\n".join(lines) + "\n")
    return path


def assign(case: str, *arguments: object) -> float:
    """Prints a row, and returns the CPU seconds."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with tempfile.TemporaryDirectory() as folder:
        netkerf = os.environ.get("NETKERF", "target/release/netkerf")
        command = [netkerf, "assign", *map(str, arguments), "-o", folder, "--json", "--quiet"]
        summary = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    result = f"{summary['board']['hops']:,} hops" if summary.get("board") else f"cost {summary['cost']}"
    print(f"| {case} | {len(summary['devices'])} | {result} | {seconds:.1f} |", flush=True)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--cells", type=int, default=100_000, help="of the smaller chain")
    args, options = parser.parse_known_args()
    print("| Case | Devices | Result | CPU seconds |\n|---|--:|--:|--:|")
    chains, meshes, passed = [], [], True
    with tempfile.TemporaryDirectory() as folder:
        for cells in [args.cells, 10 * args.cells]:
            case = [write(Path(folder, "chain.blif"), chain(cells)), "--devices", "ice40", *options]
            chains.append(assign(f"{cells:,} iCE40 cells", *case))
            passed &= assign("The same with `--time-limit 0.001`", *case, "--time-limit", 0.001) < chains[-1]
        for side in [5, 16]:
            width = round(side * CELLS_PER_FPGA**0.5)
            design, board = write(Path(folder, "array.blif"), array(width)), write(Path(folder, "mesh.xml"), mesh(side))
            name = f"{width**2:,} cells on a mesh of {side**2}"
            meshes.append(assign(name, design, "--devices", "xc3000", "--board", board, *options))
    sys.exit(not (passed and all(large <= 15 * small for small, large in [chains, meshes])))


if __name__ == "__main__":
    main()
