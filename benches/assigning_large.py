#!/usr/bin/env python3
"""Assigns a generated design to 30 or more devices, files written, and prints a Markdown table.

It does so with pins to spare, and with so few that they bind. Beside each is `partition` for the same number of
blocks. Exits with 1 unless `assign` takes at most 5 times as long, and under 2 GB. A last row has a quarter of those few pins
and `--multiplex`, which may take 3 times as long as the row before.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import generate


@dataclass(frozen=True)
class Measured:
    summary: Any
    seconds: float
    megabytes: float


def run(*args: object) -> Measured:
    command = [os.environ.get("NETKERF", "target/release/netkerf"), *map(str, args), "--json", "--quiet"]
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit(f"{' '.join(command)} failed")
        output.seek(0)
        return Measured(json.load(output), seconds, usage.ru_maxrss / 1024)


def library(luts: int, pins: int) -> str:
    """A device of that size, and a smaller one that is dearer for what it holds."""
    devices = "".join(
        f'<device name="{name}" cost="{cost}" pins="{int(pins * pin_share)}">'
        f'<resource name="lut" count="{luts // parts}"/><resource name="ff" count="{luts // parts}"/></device>'
        for name, cost, parts, pin_share in [("large", 10, 1, 1.0), ("small", 6, 2, 0.65)]
    )
    rules = '<cell type="$lut" resource="lut"/><cell type="$latch" resource="ff"/>'
    return f'<library name="generated">{rules}{devices}</library>'


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=1_000_000)
    args, options = parser.parse_known_args()
    print("| Pins | Devices | Cost | Bound | Binding | `assign` | `partition` | Ratio | Memory |")
    print("|--:|--:|--:|--:|---|--:|--:|--:|--:|")
    passed = True
    with tempfile.TemporaryDirectory() as folder:
        design, parts = Path(folder, "design.blif"), Path(folder, "parts.xml")
        generate.write(design, args.cells)
        blocks = run("partition", design, "-k", 32, *options).summary["blocks"]
        needed = sorted(block["pins"] for block in blocks)
        for pins in [2 * needed[-1], needed[16]]:
            parts.write_text(library(args.cells * 7 // 8 // 31, pins))
            fit = run("assign", design, "--devices", parts, "-o", Path(folder, "out"), *options)
            k = len(fit.summary["devices"])
            cut = run("partition", design, "-k", k, "-o", Path(folder, "design.part"), *options)
            ratio = fit.seconds / cut.seconds
            figures = " | ".join(str(fit.summary[key]) for key in ["cost", "lower_bound", "binding"])
            times = f"{fit.seconds:.1f} s | {cut.seconds:.1f} s | {ratio:.1f}"
            print(f"| {pins} | {k} | {figures} | {times} | {fit.megabytes:.0f} MB |", flush=True)
            passed &= k >= 30 and ratio <= 5 and fit.megabytes < 2000
        parts.write_text(library(args.cells * 7 // 8 // 31, needed[16] // 4))
        shared = run("assign", design, "--devices", parts, "-o", Path(folder, "out"), "--multiplex", *options)
        figures = " | ".join(str(shared.summary[key]) for key in ["cost", "lower_bound", "binding"])
        cycles, ratio = shared.summary["multiplexing"]["cycles"], shared.seconds / fit.seconds
        print(
            f"| {needed[16] // 4}, in {cycles} cycles | {len(shared.summary['devices'])} | {figures} "
            f"| {shared.seconds:.1f} s | | {ratio:.1f} of the row above | {shared.megabytes:.0f} MB |"
        )
        passed &= ratio <= 3
    sys.exit(not passed)


if __name__ == "__main__":
    main()
