"""One run of Mt-KaHyPar under netkerf's option names. Prints its connectivity and its time as JSON."""

from __future__ import annotations

import argparse
import json
import time

import mtkahypar  # type: ignore[import-not-found, import-untyped, unused-ignore]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path")
    parser.add_argument("-k", type=int, required=True)
    parser.add_argument("--epsilon", type=float, required=True)
    parser.add_argument("--preset", default="default")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--fixed")
    args = parser.parse_args()
    tool = mtkahypar.initialize(args.threads, False)
    start = time.perf_counter()
    mtkahypar.set_seed(args.seed)
    context = tool.context_from_preset(getattr(mtkahypar.PresetType, args.preset.upper()))
    context.set_partitioning_parameters(args.k, args.epsilon, mtkahypar.Objective.KM1)
    context.logging = False
    graph = tool.hypergraph_from_file(args.path, context)
    if args.fixed:
        graph.add_fixed_vertices_from_file(args.fixed, args.k)
    km1 = graph.partition(context).km1()
    print(json.dumps({"km1": km1, "seconds": time.perf_counter() - start}))


if __name__ == "__main__":
    main()
