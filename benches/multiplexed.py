#!/usr/bin/env python3
"""Takes PicoSoC onto UP5Ks and onto HX1Ks with `--multiplex`, builds and signs off each board, and runs its firmware.

Each board is powered up in Icarus Verilog with its links and its start-up logic, and compared with the RTL. Exits with 1
unless both meet 1 MHz with their links at 48 MHz, and match. It needs Yosys, nextpnr-ice40, and PyPI's pythondata-cpu-picorv32.
"""

from __future__ import annotations

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from startup import PERIOD, ROOT, Case, cases, compile_bench, follows, run, trace, write_firmware

# The parts, and the most of each that a board may take.
PARTS = {"iCE40UP5K": 2, "iCE40HX1K": 7}
CONSTRAINTS = "netkerf-constraints 1\nclock clk 1MHz\nclock link_clk 48MHz\n"


def runs_firmware(case: Case, folder: Path, board: Path, due: list[str]) -> bool:
    """The link clock has a little more than the stated cycles in each of the design's, and is not in step with it."""
    summary = json.loads((board / "assignment.json").read_text())
    half = PERIOD / (summary["multiplexing"]["cycles"] + 0.37) / 2
    harness = case.harness.replace(".clk(clk)", ".clk(clk), .link_clk(link_clk)")
    harness = f"reg link_clk = 0; always #{half:.3f} link_clk = !link_clk; {harness}"
    (folder / "board.v").write_text(run(folder, sys.executable, ROOT / "examples/stagger.py", board))
    compile_bench(replace(case, harness=harness), folder, [folder / "board.v"])
    times = random.Random(1)
    return follows(trace(folder, {it["name"]: times.randrange(100, 1000) for it in summary["devices"]}), due, case.cycles)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS), help="just these parts")
    parser.add_argument("--design", type=Path, help="hx8kdemo as synth_ice40 writes it, if that has been run")
    parser.add_argument("--keep", type=Path, help="a folder for the boards; one that is there already is used as it is")
    parser.add_argument("--cycles", type=int, default=1000, help="how many cycles of the firmware are compared")
    args, options = parser.parse_known_args()
    netkerf, passed = Path(os.environ.get("NETKERF", ROOT / "target/release/netkerf")).resolve(), True
    case = replace(next(case for case in cases() if case.top == "hx8kdemo"), cycles=args.cycles)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        design = (args.design or folder / "design.json").resolve()
        if not args.design:
            run(folder, "yosys", "-q", "-p", f"synth_ice40 -top {case.top} -json {design}", *case.sources)
        (folder / "rules.txt").write_text(CONSTRAINTS)
        write_firmware(folder)
        compile_bench(case, folder, case.sources)
        due = trace(folder, {})
        assert len({line[2:] for line in due[: case.cycles] if "x" not in line}) > 2, "the LEDs do not count"
        print("| Part | Devices | Shared wires | Cycles | `clk`, estimated | Signed off | `link_clk` | Meets both | Runs firmware |")
        print("|---|--:|--:|--:|--:|--:|--:|---|---|")
        for part in args.only:
            board = (args.keep or folder).resolve() / part
            settings = ["--devices", "ice40", "--parts", part, "--constraints", "rules.txt", "--multiplex"]
            if not board.exists():
                run(folder, netkerf, "assign", design, *settings, "--format", "verilog", "--quiet", *options, "-o", board)
            run(folder, netkerf, "verify", design, board, *settings)
            built = subprocess.run(["make", "-C", board, f"NETKERF={netkerf}"], stdout=sys.stderr, check=False).returncode == 0
            summary, result = (json.loads((board / name).read_text()) for name in ("assignment.json", "signoff-result.json"))
            estimated, routed = ({it["name"]: it["least_period_ns"] for it in of["clocks"]} for of in (summary, result))
            links, matches = summary["multiplexing"], runs_firmware(case, folder, board, due)
            counts = [len(summary["devices"]), len(links["wires"]), links["cycles"]]
            speeds = [f"{1e3 / period:.2f} MHz" for period in (estimated["clk"], routed["clk"], routed["link_clk"])]
            row = [part, *counts, *speeds, *("yes" if verdict else "no" for verdict in (built, matches))]
            print(f"| {' | '.join(map(str, row))} |", flush=True)
            passed &= built and matches and len(summary["devices"]) <= PARTS[part]
    sys.exit(not passed)


if __name__ == "__main__":
    main()
