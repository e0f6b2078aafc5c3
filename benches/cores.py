#!/usr/bin/env python3
"""Predicts how `netkerf partition` would gain from more cores than this machine has.

A build with `--features trace-tasks` runs its tasks in turn, and says when each began. This script makes such a
trace for each number of cores, and plays it back: a free core takes the newest task that is ready. Gains are
over the trace of one thread, so that the extra work of sharing counts against them. It knows nothing of shared
caches and memory, so a real machine will gain less. With --check, it also times the ordinary build on one
thread and on two. Use an idle machine.
"""

from __future__ import annotations

import argparse
import heapq
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, pairwise
from pathlib import Path

NETKERF = os.environ.get("NETKERF", "target/release/netkerf")
CORES = [2, 16, 64]
# Seconds that it takes to wake other cores for parallel tasks.
HAND_OVER = 20e-6
FILE_STAGES = {"reading", "writing"}

# What one core does, step by step: it works for some seconds, or waits for parallel tasks.
Task = list["float | list[Task]"]


def stages(trace: str) -> dict[str, Task]:
    """The steps of each stage. A stage that a parallel task reports belongs to the one around it."""
    events = re.findall(r"@ (\d+) (.+)", trace)
    found: dict[str, Task] = {}
    task: Task = []
    forks: list[tuple[Task, list[Task]]] = []
    for (start, event), (end, _) in pairwise(events):
        if event == "done":
            continue
        if event == "(":
            forks.append((task, []))
        elif event == "|":
            forks[-1][1].append(task := [])
        elif event == ")":
            task, tasks = forks.pop()
            task.extend([tasks] if len(tasks) > 1 else [step for only in tasks for step in only])
        elif not forks:
            task = found.setdefault(event, [])
        task.append((int(end) - int(start)) / 1e9)
    return found


def work(task: Task) -> float:
    return sum(step if isinstance(step, float) else sum(map(work, step)) for step in task)


def chain(task: Task) -> float:
    """The longest run of steps that each wait for the one before."""
    return sum(step if isinstance(step, float) else max(map(chain, step)) for step in task)


@dataclass
class Running:
    steps: Iterator[float | list[Task]]
    parent: Running | None
    children: int = 0


def play(task: Task, cores: int) -> float:
    """The seconds that the task takes on so many cores."""
    now, order, ready = 0.0, count(), [Running(iter(task), None)]
    busy: list[tuple[float, int, list[Running]]] = []
    while ready or busy:
        if not ready or len(busy) == cores:
            now, _, freed = heapq.heappop(busy)
            ready += freed
            continue
        running = ready.pop()
        step = next(running.steps, None)
        if isinstance(step, float):
            heapq.heappush(busy, (now + step, next(order), [running]))
        elif step:
            running.children = len(step)
            children = [Running(iter(child), running) for child in reversed(step)]
            heapq.heappush(busy, (now + HAND_OVER, next(order), children))
        elif running.parent:
            running.parent.children -= 1
            ready += [] if running.parent.children else [running.parent]
    return now


def partition(netkerf: str, args: argparse.Namespace, k: int, threads: int) -> tuple[str, float]:
    """The notes of one run, and its seconds."""
    with tempfile.TemporaryDirectory() as folder:
        task = ["partition", args.file, "-k", k, "--objective", "km1", "--epsilon", 0.04, "--preset", args.preset]
        command = [netkerf, *task, "--threads", threads, "--verbose", "-o", Path(folder, "out")]
        start = time.perf_counter()
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True)
        return done.stderr, time.perf_counter() - start


def trace(args: argparse.Namespace, k: int, cores: int) -> dict[str, Task]:
    """The stages, those of the "Search" together, and "All" of them, in the quickest of a few runs."""
    runs = [stages(partition(args.traced, args, k, cores)[0]) for _ in range(args.repeats)]
    for run in runs:
        search = [step for name, task in run.items() if name not in FILE_STAGES for step in task]
        run.update({"Search": search, "All": [step for task in run.values() for step in task]})
    return min(runs, key=lambda run: work(run["All"]))


def report(args: argparse.Namespace, k: int) -> None:
    alone, *shared = (trace(args, k, cores) for cores in [1, *CORES])
    for name, task in alone.items():
        if work(task) >= work(alone["All"]) / 200:
            gains = " | ".join(f"{work(task) / play(found[name], cores):.1f}" for cores, found in zip(CORES, shared))
            print(f"| {k} | {name} | {work(task):.2f} | {chain(shared[-1][name]):.3f} | {gains} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("traced", help="the command, built with --features trace-tasks")
    parser.add_argument("file", type=Path)
    parser.add_argument("-k", type=int, nargs="+", default=[2, 8, 32])
    parser.add_argument("--preset", default="default")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--check", action="store_true")
    args = parser.parse_args()
    print("| k | Stage | Work, s | Chain, s |", " | ".join(f"{cores} cores" for cores in CORES), "|")
    print("|--:|---|--:|--:|" + "--:|" * len(CORES))
    for k in args.k:
        report(args, k)
        if args.check:
            one, two = (min(partition(NETKERF, args, k, threads)[1] for _ in range(args.repeats)) for threads in (1, 2))
            print(f"| {k} | All, measured | {one:.2f} | | {one / two:.1f} |" + " |" * (len(CORES) - 1))


if __name__ == "__main__":
    main()
