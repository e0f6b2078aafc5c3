#!/usr/bin/env python3
"""Runs `assign` with and without --timing on the sequential cases of fit.tsv, and prints a Markdown table.

Exits with 1 unless the longest paths are at least 20% shorter, at no more than 3% higher cost (geometric means).
"""

from __future__ import annotations

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean


@dataclass(frozen=True)
class Result:
    cost: float
    delay: float
    crossings: int
    unsplit: float
    seconds: float


def assign(design: Path, library: Path, options: list[str]) -> Result:
    binary = os.environ.get("NETKERF", "target/release/netkerf")
    with tempfile.TemporaryDirectory() as folder:
        command = [binary, "assign", str(design), "--devices", str(library), "--json", "--quiet", "-o", folder]
        start = time.perf_counter()
        summary = json.loads(subprocess.run(command + options, stdout=subprocess.PIPE, check=True).stdout)
        seconds = time.perf_counter() - start
    timing = summary["timing"]
    return Result(summary["cost"], timing["delay"], timing["crossings"], timing["unsplit_delay"], seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds fit.tsv")
    parser.add_argument("--libraries", type=Path, help="the folder of the device libraries (default DATA/../libraries)")
    parser.add_argument("--only", nargs="+", default=[""], help="just the rows that hold any of these texts")
    args, options = parser.parse_known_args()
    with open(args.data / "fit.tsv", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    print("| Design | Library | Unsplit | Delay (crossings) | With `--timing` | Cost | With `--timing` | Seconds |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    delays, costs = [], []
    for row in rows:
        design = args.data / row["file"]
        if b"\n.latch" not in design.read_bytes() or not any(text in " ".join(row.values()) for text in args.only):
            continue
        library = (args.libraries or args.data.parent / "libraries") / f"{row['library']}.xml"
        plain, timed = assign(design, library, options), assign(design, library, [*options, "--timing"])
        delays.append(timed.delay / plain.delay)
        costs.append(timed.cost / plain.cost)
        print(
            f"| {design.name.split('.')[0]} | {row['library']} | {plain.unsplit:g} "
            f"| {plain.delay:g} ({plain.crossings}) | {timed.delay:g} ({timed.crossings}) "
            f"| {plain.cost:g} | {timed.cost:g} | {plain.seconds:.1f}, {timed.seconds:.1f} |",
            flush=True,
        )
    delay, cost = geometric_mean(delays), geometric_mean(costs)
    print(f"\nOver {len(delays)} cases, the longest path changes by {delay - 1:+.1%} and the cost by {cost - 1:+.1%}.")
    sys.exit(delay > 0.8 or cost > 1.03)


if __name__ == "__main__":
    main()
