#!/usr/bin/env python3
"""Measures `netkerf partition` beside Mt-KaHyPar, and prints the Markdown tables of docs/performance.md.

Every run is a process of its own. netkerf's time is that of the whole process, and Mt-KaHyPar's runs from
opening the file to the answer. Needs `pip install mtkahypar matplotlib`. Exits with 1 if a goal is missed.
"""

from __future__ import annotations

import argparse
import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import geometric_mean, mean

HERE = Path(__file__).resolve().parent
NETKERF = os.environ.get("NETKERF", "target/release/netkerf")
OURS = ["fast", "default", "quality"]
THEIRS = ["default", "quality", "highest_quality"]
CIRCUITS = ["ibm01", "ibm03", "ibm07", "ibm09", "neuron"]
# Cells for each million pins, in the designs of generate.py.
CELLS_PER_MILLION = 282_000


@dataclass(frozen=True)
class Case:
    path: Path
    k: int
    epsilon: float = 0.04
    fixed: Path | None = None
    preset: str = "default"
    threads: int = 2
    seed: int = 0


@dataclass(frozen=True)
class Result:
    cut: float
    seconds: float
    megabytes: float


def measure(*command: object) -> Result:
    """Runs a command that prints JSON with `km1`, and perhaps its own `seconds`."""
    start = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        sys.exit(f"failed: {' '.join(map(str, command))}")
    summary = json.loads(output)
    return Result(summary["km1"], summary.get("seconds", seconds), usage.ru_maxrss / 1024)


def partition(path: Path, *options: object) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        return measure(NETKERF, "partition", path, "--objective", "km1", "--json", "-o", Path(folder, "out"), *options)


def options(case: Case) -> list[object]:
    fixed = ["--fixed", case.fixed] if case.fixed else []
    search = ["--preset", case.preset, "--threads", case.threads, "--seed", case.seed]
    return ["-k", case.k, "--epsilon", case.epsilon, *search, *fixed]


def ours(case: Case) -> Result:
    return partition(case.path, *options(case))


def theirs(case: Case) -> Result:
    return measure(sys.executable, HERE / "mtkahypar_run.py", case.path, *options(case))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*names: str) -> None:
    row(*names)
    print("|---|" + "--:|" * (len(names) - 1))


def find(data: Path, name: str) -> Path:
    return next(data.glob(f"hypergraphs/*/{name}.hgr"), None) or sys.exit(f"{data} has no hypergraphs/*/{name}.hgr")


def presets(args: argparse.Namespace) -> bool:
    """Each preset's cut and time, over those of Mt-KaHyPar's default."""
    paths = [find(args.data, name) for name in args.circuits or CIRCUITS]
    cases = [Case(path, k, seed=seed) for path in paths for k in args.k for seed in range(args.seeds or 1)]
    base = [theirs(case) for case in cases]
    points: dict[str, dict[str, tuple[float, float]]] = {}
    header("Preset", *(f"Cut, k = {k}" for k in args.k), "Cut", "Time")
    for tool, run, names in [("netkerf", ours, OURS), ("Mt-KaHyPar", theirs, THEIRS)]:
        for name in names:
            is_base = run is theirs and name == "default"
            results = base if is_base else [run(replace(case, preset=name)) for case in cases]
            cuts = [result.cut / other.cut for result, other in zip(results, base)]
            by_k = [geometric_mean(cut for cut, case in zip(cuts, cases) if case.k == k) for k in args.k]
            cut, seconds = geometric_mean(cuts), geometric_mean(r.seconds / o.seconds for r, o in zip(results, base))
            row(f"{tool} `{name}`", *(f"{figure:.3f}" for figure in [*by_k, cut]), f"{seconds:.2f}")
            points.setdefault(tool, {})[name] = (seconds, cut)
    if args.plot:
        plot(points, args.plot)
    return True


def plot(points: dict[str, dict[str, tuple[float, float]]], path: Path) -> None:
    import matplotlib  # type: ignore[import-not-found, unused-ignore]
    from matplotlib.figure import Figure  # type: ignore[import-not-found, unused-ignore]

    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "netkerf"})
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    for (tool, named), style in zip(points.items(), ["o-", "s--"]):
        axes.plot([x for x, _ in named.values()], [y for _, y in named.values()], style, label=tool)
        for name, point in named.items():
            axes.annotate(name, point, xytext=(4, 6), textcoords="offset points")
    axes.set(xscale="log", xlabel="Time, over Mt-KaHyPar's default", ylabel="Cut, over Mt-KaHyPar's default")
    ticks = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20]
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.minorticks_off()
    axes.margins(y=0.15)
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def challenge(args: argparse.Namespace, record: dict[str, str], *search: object) -> int:
    """The cut of one run on a record's problem. A partition that beats the record is kept."""
    path, k = args.data / record["file"], record.get("k", "2")
    task = ["-k", k, "--ubfactor", record["ubfactor"], "--objective", "cut", "--threads", "2"]
    with tempfile.TemporaryDirectory() as folder:
        blocks = Path(folder, "out")
        command = [NETKERF, "partition", path, *task, *search, "--json", "-o", blocks]
        cut = int(json.loads(subprocess.check_output(list(map(str, command))))["cut"])
        if cut < int(record["min"]):
            args.keep.mkdir(parents=True, exist_ok=True)
            shutil.copy(blocks, args.keep / f"{path.stem}.cut{cut}.part.{k}")
    return cut


def records(args: argparse.Namespace) -> bool:
    """Cuts beside the best known. One below that is in bold."""
    with open(args.data / args.known, newline="") as file:
        known = list(csv.DictReader(file, delimiter="\t"))
    header("Circuit", "Best known", "`default`, mean", "`default`, least", f"`best`, {args.time_limit:g} s")
    for record in known:
        name, least = Path(record["file"]).stem, int(record["min"])
        if args.circuits and name not in args.circuits:
            continue
        cuts = [challenge(args, record, "--seed", seed) for seed in range(args.seeds or 3)]
        best = challenge(args, record, "--preset", "best", "--time-limit", args.time_limit)
        label = f"{name}, k = {record['k']}" if "k" in record else name
        row(label, least, f"{mean(cuts):.0f}", *(f"**{cut}**" if cut < least else cut for cut in [min(cuts), best]))
    return True


def threads(args: argparse.Namespace) -> bool:
    """Two threads must be 1.6 times as fast as one, and give the same cut."""
    header("Circuit", "k", "One thread, s", "Two threads, s", "Speed-up")
    ratios = []
    for name in args.circuits or ["ibm11", "ibm13", "neuron", "sparcT1_core", "stereo_vision"]:
        for k in args.k:
            one, two = (ours(Case(find(args.data, name), k, threads=count)) for count in (1, 2))
            if one.cut != two.cut:
                sys.exit(f"{name}, k = {k}: the threads changed the cut")
            ratios.append(one.seconds / two.seconds)
            row(name, k, f"{one.seconds:.2f}", f"{two.seconds:.2f}", f"{ratios[-1]:.2f}")
    row("Geometric mean", "", "", "", f"{geometric_mean(ratios):.2f}")
    return geometric_mean(ratios) >= 1.6


def generate(millions: float, folder: Path) -> Path:
    """A circuit of so many million pins."""
    path = folder / f"{millions}.hgr"
    if not path.exists():
        subprocess.run([sys.executable, HERE / "generate.py", str(int(millions * CELLS_PER_MILLION)), path], check=True)
    return path


def large(args: argparse.Namespace) -> bool:
    """Time and memory must be below Mt-KaHyPar's, and grow with neither k nor more than the pins."""
    header("Pins", "k", "Cut", "Mt-KaHyPar's", "Seconds", "Mt-KaHyPar's", "Peak MB", "Mt-KaHyPar's")
    results = []
    with tempfile.TemporaryDirectory() as folder:
        for millions, k in [(args.millions, 8), (10 * args.millions, 8), (args.millions, 1024)]:
            case = Case(generate(millions, Path(folder)), k)
            a, b = ours(case), theirs(case)
            figures = [f"{a.seconds:.1f}", f"{b.seconds:.1f}", f"{a.megabytes:.0f}", f"{b.megabytes:.0f}"]
            row(f"{millions:g} million", k, a.cut, b.cut, *figures)
            results.append((a, b))
    (small, _), (big, _), (many, _) = results
    leads = all(a.seconds < b.seconds and a.megabytes < b.megabytes for a, b in results[:2])
    return leads and big.seconds <= 12 * small.seconds and many.megabytes < 2 * small.megabytes


def huge(args: argparse.Namespace) -> bool:
    """Five times the pins must take at most six times the time and the memory."""
    header("Pins", "k", "Cut", "Seconds", "Peak MB")
    results = []
    with tempfile.TemporaryDirectory() as folder:
        for times, k in [(10, 8), (50, 8), (1, 65_536)]:
            result = ours(Case(generate(times * args.millions, Path(folder)), k))
            row(f"{times * args.millions:g} million", k, result.cut, f"{result.seconds:.1f}", f"{result.megabytes:.0f}")
            results.append(result)
    small, big, _ = results
    return big.seconds <= 6 * small.seconds and big.megabytes <= 6 * small.megabytes


def hard(args: argparse.Namespace) -> bool:
    """With weights, fixed vertices or little imbalance, the cut must be no worse than Mt-KaHyPar's."""
    header("Problem", "Cut, over Mt-KaHyPar's", "Worst", "Time, over Mt-KaHyPar's")
    paths = [find(args.data, name) for name in args.circuits or ["ibm01", "ibm03", "ibm07"]]
    plain = [Case(path, k, seed=seed) for path in paths for k in (2, 8) for seed in range(args.seeds or 3)]
    weighted = [replace(case, path=case.path.with_suffix(".weight.hgr")) for case in plain]
    with tempfile.TemporaryDirectory() as folder:
        kinds = {
            "Cell areas as weights": [case for case in weighted if is_divisible(case)],
            "Every 50th vertex fixed": [replace(case, fixed=fix_file(case, Path(folder))) for case in plain],
            "0.1% imbalance": [replace(case, epsilon=0.001) for case in plain],
        }
        holds = True
        for kind, cases in kinds.items():
            pairs = [(ours(case), theirs(case)) for case in cases]
            cuts, seconds = [a.cut / b.cut for a, b in pairs], [a.seconds / b.seconds for a, b in pairs]
            row(kind, f"{geometric_mean(cuts):.3f}", f"{max(cuts):.2f}", f"{geometric_mean(seconds):.2f}")
            holds &= geometric_mean(cuts) <= 1
    return holds


def is_divisible(case: Case) -> bool:
    """Whether no vertex fills over half a block. With one that does, Mt-KaHyPar breaks the balance."""
    lines = case.path.read_text().splitlines()
    weights = [int(line) for line in lines[1 + int(lines[0].split()[0]) :]]
    return 2 * case.k * max(weights) <= (1 + case.epsilon) * sum(weights)


def fix_file(case: Case, folder: Path) -> Path:
    vertices, path = int(case.path.read_text().split(maxsplit=2)[1]), folder / f"{case.path.stem}.{case.k}.fix"
    path.write_text("".join(f"{-1 if vertex % 50 else vertex // 50 % case.k}\n" for vertex in range(vertices)))
    return path


def main() -> None:
    tables = {table.__name__: table for table in [presets, records, threads, large, huge, hard]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("data", type=Path, nargs="?", default=Path(), help="holds records.tsv and hypergraphs/*/*.hgr")
    parser.add_argument("--circuits", nargs="+", help="names without .hgr")
    parser.add_argument("-k", type=int, nargs="+", default=[2, 8, 32], help="for presets and threads")
    parser.add_argument("--seeds", type=int)
    parser.add_argument("--plot", type=Path, help="for presets: the picture to write")
    parser.add_argument("--time-limit", type=float, default=20, help="for records")
    parser.add_argument("--known", default="records.tsv", help="for records: the table in DATA")
    parser.add_argument("--keep", type=Path, default=Path("records"), help="for records: where new records go")
    parser.add_argument("--millions", type=float, default=2, help="for large and huge: the unit of pins")
    args = parser.parse_args()
    sys.exit(not tables[args.table](args))


if __name__ == "__main__":
    main()
