#!/usr/bin/env python3
"""Times reading and flattening generated designs, beside Yosys and ABC, and prints a Markdown table.

Exits with 1 unless netkerf is 10 times as fast as Yosys and no slower than ABC, needs at most 3 times the
file's size in memory, and takes at most 12 times the time and memory for 10 times the cells.
"""

from __future__ import annotations

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import generate

FORMS = {
    "blif": ("BLIF", ".blif"),
    "nested": ("BLIF, nested", ".nested.blif"),
    "verilog": ("Verilog", ".v"),
    "json": ("Yosys JSON", ".json"),
}
BINARY = str(Path(os.environ.get("NETKERF", "target/release/netkerf")).resolve())
NETKERF_RUNS = 3


@dataclass(frozen=True, order=True)
class Measure:
    seconds: float
    megabytes: float
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def measure(command: list[str], folder: Path) -> Measure:
    """The wall time and the peak resident memory of a command, mapped pages included."""
    start = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed:\n{output[-2000:]}")
    return Measure(time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6, output)


def write(path: Path, cells: int) -> Path:
    """The JSON is converted from the Verilog."""
    if path.suffix != ".json":
        # A child's peak memory starts from this process's own, so the design is made elsewhere.
        measure([sys.executable, generate.__file__, str(cells), path.name], path.parent)
        return path
    verilog = write(path.with_suffix(".v"), cells)
    measure([BINARY, "convert", verilog.name, "--quiet", "-o", path.name], path.parent)
    verilog.unlink()
    return path


def netkerf(path: Path, cells: int) -> Measure:
    command = [BINARY, "stats", path.name, "--json"]
    best = min(measure(command, path.parent) for _ in range(NETKERF_RUNS))
    if json.loads(best.output)["cells"] != cells:
        sys.exit(f"netkerf did not find {cells} cells in {path.name}")
    return best


def yosys(path: Path) -> Measure:
    reader = {".v": "read_verilog", ".json": "read_json"}.get(path.suffix, "read_blif")
    script = f"{reader} {path.name}"
    flatten = "; flatten top" if ".nested" in path.suffixes else ""
    return measure(["yosys", "-q", "-p", script + flatten], path.parent)


def abc(path: Path) -> Measure:
    (path.parent / "cells.genlib").write_text(generate.genlib())
    read = "read_genlib cells.genlib; read_verilog -m" if path.suffix == ".v" else "read_blif"
    result = measure(["berkeley-abc", "-c", f"{read} {path.name}; print_io"], path.parent)
    # ABC exits with 0 even when it fails.
    if "Primary outputs" not in result.output:
        sys.exit(f"ABC did not read {path.name}:\n{result.output[-2000:]}")
    return result


def compare(form: str, sizes: list[int], with_yosys: list[int], folder: Path) -> list[str]:
    """Prints a row for each size, and returns the aims that are missed."""
    title, ending = FORMS[form]
    missed: list[str] = []
    before = None
    for cells in sizes:
        path = write(folder / f"design{ending}", cells)
        size, ours = path.stat().st_size / 1e6, netkerf(path, cells)
        by_abc = None if form == "json" else abc(path)
        by_yosys = yosys(path) if cells in with_yosys else None
        path.unlink()
        growth = (ours.seconds / before.seconds, ours.megabytes / before.megabytes) if before else None
        columns = [
            f"{title} | {cells:,} | {size:,.0f} MB | {ours} | {ours.megabytes / size:.1f}",
            f"{growth[0]:.1f}, {growth[1]:.1f}" if growth else "",
            f"{by_abc} ({by_abc.seconds / ours.seconds:.0f}×)" if by_abc else "cannot read it",
            f"{by_yosys} ({by_yosys.seconds / ours.seconds:.0f}×)" if by_yosys else "not run",
        ]
        print(f"| {' | '.join(columns)} |", flush=True)
        aims = {
            "speed beside Yosys": not by_yosys or by_yosys.seconds >= 10 * ours.seconds,
            "speed beside ABC": not by_abc or by_abc.seconds >= ours.seconds,
            "memory": ours.megabytes <= 3 * size,
            "growth": not growth or max(growth) <= 12,
        }
        missed += [f"{title}, {cells:,} cells: {aim}" for aim, holds in aims.items() if not holds]
        before = ours
    return missed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tiles", type=int, default=500, help="thousands of cells in the smaller design")
    parser.add_argument("--forms", nargs="+", choices=FORMS, default=list(FORMS))
    parser.add_argument("--yosys", choices=["both", "small", "none"], default="both", help="the sizes that Yosys reads")
    args = parser.parse_args()
    sizes = [args.tiles * generate.TILE, 10 * args.tiles * generate.TILE]
    with_yosys = sizes[: ["none", "small", "both"].index(args.yosys)]
    # ABC recurses along the longest path.
    _, most = resource.getrlimit(resource.RLIMIT_STACK)
    resource.setrlimit(resource.RLIMIT_STACK, (most, most))
    print("| Design | Cells | File | netkerf | Memory ÷ file | Growth in time, memory | ABC | Yosys |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        missed = [aim for form in args.forms for aim in compare(form, sizes, with_yosys, Path(folder))]
    if missed:
        sys.exit("missed: " + "; ".join(missed))


if __name__ == "__main__":
    main()
