#!/usr/bin/env python3
"""Powers up the boards of `tick`, `pll` and PicoSoC in Icarus Verilog, each device at a random time.

Exits with 1 unless each matches its RTL in every order, and fails in some order without start-up logic. It needs
Yosys, and PyPI's pythondata-cpu-picorv32.
"""

from __future__ import annotations

import argparse
import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RTL = ROOT / "tests/bitstreams/rtl"
# lui t0, 0x3000; li t1, 1; loop: sw t1, 0(t0); addi t1, t1, 7; j loop. That counts on the LEDs.
PROGRAM = [0x030002B7, 0x00100313, 0x0062A023, 0x00730313, 0xFF9FF06F]
# The design's clock in every bench, in nanoseconds.
PERIOD = 20


@dataclass(frozen=True)
class Case:
    top: str
    sources: list[Path]
    options: str
    # Verilog that makes `clk`, instantiates the design, and gives the outputs as `seen`.
    harness: str
    cycles: int


def cases() -> list[Case]:
    core = Path(str(resources.files("pythondata_cpu_picorv32"))) / "verilog"
    soc = [core / "picosoc" / f"{name}.v" for name in ("hx8kdemo", "spimemio", "simpleuart", "picosoc")]
    lanes = "wire [1:0] seen; always #{} clk = !clk; {} under_test({}, .a(seen[0]), .b(seen[1]));"
    flash = """wire [7:0] leds; wire csb, sck; wire [3:0] io; wire [9:0] seen = {csb, sck, leds}; always #10 clk = !clk;
        hx8kdemo under_test(.clk(clk), .ser_rx(1'b1), .leds(leds), .flash_csb(csb), .flash_clk(sck),
            .flash_io0(io[0]), .flash_io1(io[1]), .flash_io2(io[2]), .flash_io3(io[3]));
        spiflash flash(csb, sck, io[0], io[1], io[2], io[3]);"""
    return [
        Case("tick", [RTL / "startup.v"], "--parts iCE40HX1K", lanes.format(10, "tick", ".clk(clk)"), 1000),
        Case("pll", [RTL / "startup.v"], "--parts iCE40HX1K", lanes.format(40, "pll", ".clk12(clk), .d(1'b1)"), 1000),
        Case("hx8kdemo", [*soc, core / "picorv32.v"], "--parts iCE40HX8K --max-use 0.5", flash, 1500),
    ]


def run(folder: Path, *command: object) -> str:
    return subprocess.run([str(word) for word in command], cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def write_firmware(folder: Path) -> None:
    code = b"".join(word.to_bytes(4, "little") for word in PROGRAM).ljust(64, b"\0")
    (folder / "firmware.hex").write_text(f"@100000\n{code.hex(' ')}\n")


def compile_bench(case: Case, folder: Path, sources: list[Path]) -> None:
    (folder / "bench.v").write_text(
        f"""`timescale 1ns / 1ps
        module bench; reg clk = 0; integer from; {case.harness}
        initial begin
          if ($value$plusargs("from=%d", from)) #from;
          #7 repeat ({case.cycles + 400}) #{PERIOD} $display("%b", seen); $finish;
        end endmodule"""
    )
    share = Path(shutil.which("yosys") or "yosys").resolve().parent.parent / "share/yosys"
    models = (share / "ice40/cells_sim.v").read_text().replace("module SB_PLL40_CORE", "module unused")
    (folder / "models.v").write_text(models)
    flash = [source.with_name("spiflash.v") for source in case.sources if source.name == "picosoc.v"]
    flags = ["-g2012", "-DNO_ICE40_DEFAULT_ASSIGNMENTS", "-s", "bench", "-o", "bench.vvp"]
    run(folder, "iverilog", *flags, "bench.v", *sources, *flash, RTL / "pll_model.v", "models.v")


def trace(folder: Path, starts: dict[str, int]) -> list[str]:
    """The outputs in each cycle from the time that the last device is configured."""
    last = -(-max(starts.values(), default=0) // PERIOD) * PERIOD
    printed = run(folder, "vvp", "-n", "bench.vvp", f"+from={last}", *(f"+{name}={at}" for name, at in starts.items()))
    return [line for line in printed.splitlines() if set(line) <= set("01xz")]


def follows(found: list[str], due: list[str], cycles: int) -> bool:
    """Whether `found` is `due` from its first cycle, after standing still for a while. An x in `due` is any value."""

    def agree(pair: tuple[str, str]) -> bool:
        return all(theirs in (ours, "x") for ours, theirs in zip(*pair))

    still = next((at for at, line in enumerate(found) if line != found[0]), len(found))
    early = next(at for at, line in enumerate(due) if line != due[0])
    shifts = range(-early, min(still, len(found) - cycles) + 1)
    return any(all(map(agree, zip(found[max(shift, 0) :][:cycles], due[max(-shift, 0) :]))) for shift in shifts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=4, help="how many times each board is powered up")
    parser.add_argument("--only", nargs="+", help="just these of tick, pll and hx8kdemo")
    parser.add_argument("--netlists", type=Path, help="a folder that keeps the synthesised designs, as TOP.json")
    args, options = parser.parse_known_args()
    netkerf, passed = Path(os.environ.get("NETKERF", ROOT / "target/release/netkerf")).resolve(), True
    print("| Design | Devices | Orders | Match the RTL | With `--no-startup` |\n|---|--:|--:|--:|--:|")
    for case in (case for case in cases() if not args.only or case.top in args.only):
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            design = (args.netlists or folder).resolve() / f"{case.top}.json"
            if not design.exists():
                run(folder, "yosys", "-q", "-p", f"synth_ice40 -top {case.top} -json {design}", *case.sources)
            write_firmware(folder)
            compile_bench(case, folder, case.sources)
            due, matches = trace(folder, {}), []
            assert len({line for line in due[: case.cycles] if "x" not in line}) > 3, f"{case.top} does nothing"
            for flag in ([], ["--no-startup"]):
                settings = ["--devices", "ice40", "--format", "verilog", "--quiet", *case.options.split(), *options]
                run(folder, netkerf, "assign", design, *settings, *flag, "-o", "out")
                (folder / "board.v").write_text(run(folder, sys.executable, ROOT / "examples/stagger.py", "out"))
                compile_bench(case, folder, [folder / "board.v"])
                names = [device["name"] for device in json.loads((folder / "out/assignment.json").read_text())["devices"]]
                times = random.Random(1)
                orders = [{name: times.randrange(100, 8000) for name in names} for _ in range(args.orders)]
                matches.append(sum(follows(trace(folder, starts), due, case.cycles) for starts in orders))
            print(f"| {case.top} | {len(names)} | {args.orders} | {matches[0]} | {matches[1]} |", flush=True)
            passed &= matches[0] == args.orders > matches[1]
    sys.exit(not passed)


if __name__ == "__main__":
    main()
