#!/usr/bin/env python3
"""Runs `assign` on the cases of multiplex.tsv with `--multiplex`, and prints a Markdown table.

The `peer` and `peer cycles` columns are those of Mt-KaHyPar's min-cut into the fewest blocks that fit, with one ratio on
every wire. Exits with 1 unless the cost is at most 0.87 of that (geometric mean), and no more than it in 0.4 of its cycles.
"""

from __future__ import annotations

import math
import sys
from statistics import geometric_mean

from assigning import assign, cases

SHARE_OF_CYCLES = 0.4


def main() -> None:
    rows, options = cases("multiplex.tsv", __doc__)
    print("| Design | Min-cut | `--multiplex` | With `--max-cycles` |")
    print("|---|" + "--:|" * 3)
    ratios = []
    for row, design, library in rows:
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
