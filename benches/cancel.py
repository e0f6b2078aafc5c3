#!/usr/bin/env python3
"""How long a cancel can go unheard: the longest stretch of each job without a call of the cancel callback.

One thread does all the work, and the clock is its CPU time, so other load on the machine changes little.
Each search is then cancelled halfway, to time its return.
"""

from __future__ import annotations

import argparse
import ctypes
import math
import tempfile
import time
from collections.abc import Callable
from ctypes import c_char_p, c_double, c_int, c_void_p
from pathlib import Path

import generate
import libnetkerf as nk


class Watch:
    """Options whose callbacks time the job that runs under them."""

    def __init__(self, seconds: float) -> None:
        self.options = nk.options(threads=1, k=8, time_limit=seconds)
        self.last = self.deadline = self.longest = 0.0
        self.stage = self.slowest_stage = ""
        self.cancel = ctypes.CFUNCTYPE(c_int, c_void_p)(lambda _: self.poll())
        self.progress = ctypes.CFUNCTYPE(None, c_void_p, c_char_p, c_double)(self.hear)
        nk.call("options_set_cancel", self.options, self.cancel, None)
        nk.call("options_set_progress", self.options, self.progress, None)

    def hear(self, _data: object, stage: bytes, _fraction: float) -> None:
        self.stage = stage.decode()

    def poll(self) -> bool:
        now = time.thread_time()
        if now - self.last > self.longest:
            self.longest, self.slowest_stage = now - self.last, self.stage
        self.last = now
        return now >= self.deadline

    def row(self, name: str, job: Callable[[], c_void_p | None], cancel: bool = False) -> c_void_p | None:
        self.last = start = time.thread_time()
        self.deadline, self.longest, self.stage = math.inf, 0.0, ""
        result = job()
        self.poll()
        seconds, late = self.last - start, ""
        gap = f"{1000 * self.longest:.0f} | {self.slowest_stage}"
        if cancel:
            self.deadline = time.thread_time() + seconds / 2
            try:
                job()
            except RuntimeError:
                late = f"{1000 * (time.thread_time() - self.deadline):.0f}"
        print(f"| {name} | {seconds:.1f} | {gap} | {late} |", flush=True)
        return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=200_000)
    parser.add_argument("--seconds", type=float, default=10, help="the time limit of each search")
    args = parser.parse_args()
    watch = Watch(args.seconds)
    options = watch.options
    library = nk.make("library_new", b"large")
    nk.call("library_add_rule", library, b"*", b"cell", ctypes.c_int64(1))
    resource, count = ctypes.byref(c_char_p(b"cell")), ctypes.byref(ctypes.c_int64(args.cells // 6))
    one, zero = c_double(1), c_double(0)
    nk.call("library_add_device", library, b"part", one, args.cells // 20, 1, resource, count, one, zero, -1)
    print(f"| Job on {args.cells:,} cells | Seconds | Longest stretch, ms | In the stage | Return, ms |")
    print("|---|---:|---:|---|---:|")
    with tempfile.TemporaryDirectory() as folder:
        path, out = Path(folder, "design.blif"), bytes(Path(folder, "out"))
        generate.write(path, args.cells)
        design = watch.row("read", lambda: nk.read_design(options, path), cancel=True)
        watch.row("partition", lambda: nk.make("partition", None, options, design), cancel=True)
        fit = watch.row("assign", lambda: nk.make("assign", None, options, design, library), cancel=True)
        watch.row("write", lambda: nk.call("write_assignment", None, options, fit, out))
        watch.row("verify", lambda: nk.call("verify", None, options, design, out, None), cancel=True)


if __name__ == "__main__":
    main()
