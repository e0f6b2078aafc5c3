#!/usr/bin/env python3
"""Small calls beside Mt-KaHyPar, as a min-cut placer makes them: bisections of regions of a circuit.

Both tools get the same regions in turn, with one thread, and keep their context from call to call. The time
is the process's CPU time to build the hypergraph, cut it and read the blocks. Cut and balance are recounted
here. Needs `pip install mtkahypar`, and with --python also `pip install ./python`: then both are given lists.
"""

from __future__ import annotations

import argparse
import math
import random
import time
from collections.abc import Callable
from ctypes import byref, c_int32
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

import libnetkerf as nk
import mtkahypar  # type: ignore[import-not-found, import-untyped, unused-ignore]

EPSILON = 0.1


@dataclass
class Region:
    size: int
    nets: list[list[int]]

    def cut(self, blocks: list[int]) -> int:
        if max(blocks.count(0), blocks.count(1)) > (1 + EPSILON) * math.ceil(self.size / 2):
            raise SystemExit("a partition is out of balance")
        return sum(len({blocks[pin] for pin in net}) > 1 for net in self.nets)


# Takes a region, and returns the call that is timed.
Tool = Callable[[Region], Callable[[], list[int]]]


class Circuit:
    def __init__(self, path: Path) -> None:
        design, count = nk.read_design(None, path), c_int32()
        nk.call("design_net_count", design, byref(count))
        self.nets = [nk.listed("design_net_cells", design, net) for net in range(count.value)]
        nk.call("design_cell_count", design, byref(count))
        self.nets_of = [nk.listed("design_cell_nets", design, cell) for cell in range(count.value)]

    def region(self, size: int, generator: random.Random) -> Region:
        """Cells found breadth first from a random one, with what they hold of each net."""
        number: dict[int, int] = {}
        queue: list[int] = []
        while len(number) < size:
            cell = queue.pop(0) if queue else generator.randrange(len(self.nets_of))
            if cell not in number:
                number[cell] = len(number)
                queue += [pin for net in self.nets_of[cell] for pin in self.nets[net]]
        touched = sorted({net for cell in number for net in self.nets_of[cell]})
        nets = [[number[pin] for pin in self.nets[net] if pin in number] for net in touched]
        return Region(size, [net for net in nets if len(net) > 1])


def from_python() -> Tool:
    import netkerf

    def bisect(region: Region) -> list[int]:
        design = netkerf.Design.from_nets(region.size, region.nets)
        return list(netkerf.partition(design, k=2, epsilon=EPSILON, threads=1).blocks.tolist())

    return lambda region: lambda: bisect(region)


def from_c() -> Tool:
    context, options = nk.make("context_new", 1), nk.options(k=2, epsilon=EPSILON)

    def prepare(region: Region) -> Callable[[], list[int]]:
        starts = nk.array([0, *accumulate(map(len, region.nets))])
        pins = nk.array([pin for net in region.nets for pin in net])

        def bisect() -> list[int]:
            design = nk.make("design_from_csr", region.size, len(region.nets), starts, pins, 1, None, None)
            partition = nk.make("partition", context, options, design)
            blocks = nk.listed("partition_blocks", partition)
            nk.free("partition", partition)
            nk.free("design", design)
            return blocks

        return bisect

    return prepare


def peer() -> Tool:
    tool = mtkahypar.initialize(1)
    context = tool.context_from_preset(mtkahypar.PresetType.DEFAULT)
    context.set_partitioning_parameters(2, EPSILON, mtkahypar.Objective.CUT)
    context.logging = False

    def bisect(region: Region) -> list[int]:
        graph = tool.create_hypergraph(context, region.size, len(region.nets), region.nets)
        return list(graph.partition(context).get_partition())

    return lambda region: lambda: bisect(region)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("design", type=Path, help="a circuit to take regions from, such as ibm01.hgr")
    parser.add_argument("--sizes", type=int, nargs="+", default=[10, 30, 100, 300, 1000])
    parser.add_argument("--calls", type=int, default=200, help="regions of each size")
    parser.add_argument("--python", action="store_true", help="call the Python package, and not the C interface")
    args = parser.parse_args()
    circuit, generator = Circuit(args.design), random.Random(0)
    tools = [from_python() if args.python else from_c(), peer()]
    print("| Vertices | netkerf, ms | Mt-KaHyPar, ms | Time ratio | Mean cut | Mt-KaHyPar's mean cut |")
    print("|---:|---:|---:|---:|---:|---:|")
    for size in args.sizes:
        times, cuts = [0.0, 0.0], [0.0, 0.0]
        for _ in range(args.calls):
            region = circuit.region(size, generator)
            for index, tool in enumerate(tools):
                bisect = tool(region)
                start = time.process_time()
                blocks = bisect()
                times[index] += 1000 * (time.process_time() - start) / args.calls
                cuts[index] += region.cut(blocks) / args.calls
        figures = [*times, times[0] / times[1], *cuts]
        print(f"| {size} |", " | ".join(f"{figure:.2f}" for figure in figures), "|", flush=True)


if __name__ == "__main__":
    main()
