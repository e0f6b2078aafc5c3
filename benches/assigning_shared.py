#!/usr/bin/env python3
"""Runs `assign` on the cases of multiplex.tsv with `--multiplex`, and prints a Markdown table.

The `peer` and `peer cycles` columns are those of Mt-KaHyPar's min-cut into the fewest blocks that fit, with one ratio on
every wire. Exits with 1 unless the cost is at most 0.87 of that (geometric mean), and no more than it in 0.4 of its cycles.
"""

from __future__ import annotations

import argparse
import csv
import math
import sys
from pathlib import Path
from statistics import geometric_mean

from assigning import assign

SHARE_OF_CYCLES = 0.4


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds multiplex.tsv")
    parser.add_argument("--libraries", type=Path, help="the folder of the device libraries (default DATA/../libraries)")
    args, options = parser.parse_known_args()
    with open(args.data / "multiplex.tsv", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    print("| Design | Min-cut | `--multiplex` | With `--max-cycles` |")
    print("|---|" + "--:|" * 3)
    ratios = []
    for row in rows:
        design = args.data / row["file"]
        library = (args.libraries or args.data.parent / "libraries") / f"{row['library']}.xml"
        most = str(math.ceil(SHARE_OF_CYCLES * int(row["peer cycles"])))
        variants = [["--multiplex"], ["--multiplex", "--max-cycles", most]]
        cheap, fast = (assign(design, library, options + variant) for variant in variants)
        ratios.append([it.cost / float(row["peer"]) for it in (cheap, fast)])
        cells = [design.name.split(".")[0], f"{row['peer']} ({row['peer cycles']})"]
        cells += [f"{it.cost:g} ({it.cycles})" for it in (cheap, fast)]
        print(f"| {' | '.join(cells)} |", flush=True)
    means = [geometric_mean(column) for column in zip(*ratios, strict=True)]
    print(f"| Cost over the min-cut's | | {means[0]:.3f} | {means[1]:.3f} |")
    sys.exit(means[0] > 0.87 or means[1] > 1)


if __name__ == "__main__":
    main()
