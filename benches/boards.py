#!/usr/bin/env python3
"""Maps the EDA Elite cases of hops.tsv, and prints a Markdown table. Other options go to netkerf.

Each answer is scored by `netkerf verify`. Exits with 1 if one is above the figure that others report.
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
from pathlib import Path
from typing import Any


def netkerf(*arguments: object) -> Any:
    command = [os.environ.get("NETKERF", "target/release/netkerf"), *map(str, arguments), "--json", "--quiet"]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("data", type=Path, help="the folder that holds hops.tsv")
    parser.add_argument("--only", default="", help="just the rows that hold this text")
    args, options = parser.parse_known_args()
    with open(args.data / "hops.tsv", newline="") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if args.only in row["file"]]
    print("| Case | Nodes | FPGAs | Reported by others | Hop length | Copies | Seconds |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    above = 0
    for row in rows:
        info = args.data / row["file"]
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            fpgas = len(netkerf("assign", info, "-o", folder, *options)["board"]["fpgas"])
            seconds = time.perf_counter() - start
            found = netkerf("verify", info, folder)
        above += found["hops"] > int(row["reported"])
        figures = [found["cells"], fpgas, int(row["reported"]), found["hops"], found["copies"]]
        print(f"| {info.parent.name} | {' | '.join(f'{figure:,}' for figure in figures)} | {seconds:.1f} |", flush=True)
    sys.exit(above > 0)


if __name__ == "__main__":
    main()
