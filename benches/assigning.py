#!/usr/bin/env python3
"""Runs `assign` on the cases of fit.tsv, with and without copies and as WCDP, and prints a Markdown table.

The `peer` column of fit.tsv is the cost of a sweep over k with Mt-KaHyPar. Exits with 1 unless the default is
at most 0.90 of that (geometric mean) and dearer on no case, and at most 0.94 of it without copies.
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
    bound: float
    copies: int
    seconds: float
    cycles: int


def assign(design: Path, library: Path, options: list[str]) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        command = [os.environ.get("NETKERF", "target/release/netkerf"), "assign", str(design), "-o", folder]
        command += ["--devices", str(library), "--json", "--quiet", *options]
        start = time.perf_counter()
        summary = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
        seconds, cycles = time.perf_counter() - start, (summary["multiplexing"] or {}).get("cycles", 0)
        return Result(summary["cost"], summary["lower_bound"], summary["copies"], seconds, cycles)


def cases(table: str, description: str) -> tuple[list[tuple[dict[str, str], Path, Path]], list[str]]:
    """The rows of `table` that the command line asks for, each with its design and library; and netkerf's options."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help=f"the folder that holds {table}")
    parser.add_argument("--libraries", type=Path, help="the folder of the device libraries (default DATA/../libraries)")
    parser.add_argument("--only", default="", help="just the rows that hold this text")
    args, options = parser.parse_known_args()
    with open(args.data / table, newline="") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if args.only in " ".join(row.values())]
    libraries = args.libraries or args.data.parent / "libraries"
    return [(row, args.data / row["file"], libraries / f"{row['library']}.xml") for row in rows], options


def main() -> None:
    rows, options = cases("fit.tsv", __doc__)
    print("| Design | Library | Bound | `auto` | `--replicate none` | `wcdp` | Sweep | Copies | Seconds |")
    print("|---|---|" + "--:|" * 7)
    ratios = []
    for row, design, library in rows:
        variants: list[list[str]] = [[], ["--replicate", "none"], ["--algorithm", "wcdp"]]
        auto, plain, wcdp = (assign(design, library, options + variant) for variant in variants)
        costs = [auto.bound, auto.cost, plain.cost, wcdp.cost, float(row["peer"])]
        ratios.append([cost / costs[-1] for cost in costs])
        cells = [design.name.split(".")[0], row["library"], *(f"{cost:g}" for cost in costs), str(auto.copies)]
        print(f"| {' | '.join(cells)} | {auto.seconds:.1f} |", flush=True)
    means = [geometric_mean(column) for column in zip(*ratios, strict=True)]
    print(f"| Over the sweep | | {' | '.join(f'{mean:.3f}' for mean in means)} | | |")
    sys.exit(means[1] > 0.90 or means[2] > 0.94 or max(ratio[1] for ratio in ratios) > 1)


if __name__ == "__main__":
    main()
