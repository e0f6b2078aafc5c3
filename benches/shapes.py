#!/usr/bin/env python3
"""Measures `netkerf partition` beside Mt-KaHyPar on hypergraphs that are not circuits, as partitioning.py does.

Three are generated. Each further file is a METIS graph, taken as a matrix with a net for each row, or a DIMACS
formula, taken with a vertex for each clause and a net for each variable.
"""

from __future__ import annotations

import argparse
import random
import tempfile
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from statistics import geometric_mean, mean

from partitioning import Case, header, ours, row, theirs

Nets = Iterable[set[int]]


def power_law(vertices: int) -> Nets:
    """Both the nets' sizes and the vertices' degrees follow a power law."""
    dice = random.Random(1)
    for vertex in range(vertices):
        size = min(2000, int(2 * dice.paretovariate(1.6)))
        yield {vertex, *(int(vertices ** dice.random()) - 1 for _ in range(size))}


def stencil(vertices: int) -> Nets:
    """The rows of a matrix with the seven diagonals of a cube's Laplacian."""
    side = round(vertices ** (1 / 3))
    steps = [0, *(sign * side**axis for sign in (1, -1) for axis in range(3))]
    return ({vertex + step for step in steps if 0 <= vertex + step < side**3} for vertex in range(side**3))


def variables(clauses: Iterable[Iterable[int]]) -> Nets:
    nets = defaultdict(set)
    for clause, literals in enumerate(clauses):
        for literal in literals:
            nets[abs(literal)].add(clause)
    return nets.values()


def random_formula(clauses: int) -> Nets:
    """Three variables to a clause, most of them near it."""
    dice, count = random.Random(1), clauses // 4

    def variable(clause: int) -> int:
        return ((clause // 4 if dice.random() < 0.9 else 0) + int(count ** dice.random())) % count

    return variables([variable(clause) for _ in range(3)] for clause in range(clauses))


def read(path: Path) -> Nets:
    lines = [line.split() for line in path.read_text().splitlines() if not line.startswith(("%", "c"))][1:]
    if path.suffix == ".cnf":
        return variables(map(int, line[:-1]) for line in lines if line)
    return ({vertex, *(int(other) - 1 for other in line)} for vertex, line in enumerate(lines))


def write(nets: Nets, path: Path) -> int:
    """Returns the number of pins."""
    rows = [sorted(net) for net in nets if len(net) > 1]
    lines = (" ".join(str(vertex + 1) for vertex in net) + "\n" for net in rows)
    path.write_text(f"{len(rows)} {max(net[-1] for net in rows) + 1}\n{''.join(lines)}")
    return sum(map(len, rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*")
    parser.add_argument("--vertices", type=int, default=100_000)
    parser.add_argument("--seeds", type=int, default=2)
    args = parser.parse_args()
    shapes = {shape.__name__: shape(args.vertices) for shape in (power_law, stencil, random_formula)}
    header("Hypergraph", "Pins", "Cut, k = 2", "Cut, k = 8", "Time")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "shape.hgr")
        for name, nets in (shapes | {file.name: read(file) for file in args.files}).items():
            pins, cuts, times = write(nets, path), [], []
            for k in (2, 8):
                cases = [Case(path, k, seed=seed) for seed in range(args.seeds)]
                a, b = [ours(case) for case in cases], [theirs(case) for case in cases]
                cuts.append(mean(run.cut for run in a) / mean(run.cut for run in b))
                times.append(mean(run.seconds for run in a) / mean(run.seconds for run in b))
            row(f"`{name}`", f"{pins:,}", *(f"{cut:.3f}" for cut in cuts), f"{geometric_mean(times):.2f}")


if __name__ == "__main__":
    main()
