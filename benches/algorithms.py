#!/usr/bin/env python3
"""Cut and time of the named algorithms, as Markdown.

DATA holds hypergraphs/ispd98/ibm01.hgr and ibm13.hgr, and hypergraphs/sigda/avqsmall.hgr and avqlarge.hgr.
NETKERF names the binary.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import time
from pathlib import Path
from statistics import mean

METHODS = ["kl", "fm", "grow", "spectral", "flow", "ratio-cut", "cheng-wei", "cmm", "anneal", "genetic"]

# Tables 1 and 2 of Cherng and Chen: the least and the mean cut of FM, of Cheng and Wei, and of CMM.
PAPER = {
    ("avqsmall", 0.5): [(336, 638.3), (501, 615.7), (211, 307.9)],
    ("avqlarge", 0.5): [(432, 825.6), (536, 711.1), (193, 336.9)],
    ("avqsmall", 5): [(341, 638.8), (270, 373.2), (191, 286.9)],
    ("avqlarge", 5): [(449, 815.1), (212, 353.4), (160, 319.2)],
}


def bisect(path: Path, seeds: int, *options: object) -> tuple[list[int], float]:
    """The cut of each seed, and the mean seconds."""
    command = [os.environ.get("NETKERF", "target/release/netkerf"), "partition", str(path), "-k", "2", "--json"]
    start = time.perf_counter()
    outputs = [subprocess.check_output([*command, *map(str, options), "--seed", str(s)]) for s in range(seeds)]
    return [json.loads(output)["cut"] for output in outputs], (time.perf_counter() - start) / seeds


def row(*fields: object) -> None:
    print("|", " | ".join(map(str, fields)), "|", flush=True)


def cut_and_time(data: Path, seeds: int) -> None:
    circuits = ["ibm01", "ibm13"]
    row("Algorithm", *(f"{name} {figure}" for name in circuits for figure in ("cut", "seconds")))
    row("---", *["---:"] * 2 * len(circuits))
    for method in [*METHODS, "multilevel"]:
        fields = [f"`{method}`"]
        for name in circuits:
            path = data / "hypergraphs" / "ispd98" / f"{name}.hgr"
            cuts, seconds = bisect(path, seeds, "--ubfactor", 2, "--algorithm", method, "--threads", 2)
            fields += [f"{mean(cuts):.0f}", f"{seconds:.2f}"]
        row(*fields)


def beside_the_paper(data: Path, seeds: int) -> None:
    methods = ["fm", "cheng-wei", "cmm"]
    row("Circuit", "ubfactor", *(heading for method in methods for heading in (f"`{method}`", "paper")))
    row("---", *["---:"] * (1 + 2 * len(methods)))
    for (name, ubfactor), published in PAPER.items():
        fields = [name, str(ubfactor)]
        for method, (least, typical) in zip(methods, published, strict=True):
            path = data / "hypergraphs" / "sigda" / f"{name}.hgr"
            cuts, _ = bisect(path, seeds, "--ubfactor", ubfactor, "--algorithm", method, "--tries", 1)
            fields += [f"{min(cuts)} / {mean(cuts):.0f}", f"{least} / {typical:.0f}"]
        row(*fields)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--paper", action="store_true", help="compare with Cherng and Chen's tables")
    parser.add_argument("--seeds", type=int, help="the runs for each entry (default 1, or 20 with --paper)")
    args = parser.parse_args()
    if args.paper:
        beside_the_paper(args.data, args.seeds or 20)
    else:
        cut_and_time(args.data, args.seeds or 1)


if __name__ == "__main__":
    main()
