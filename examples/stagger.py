#!/usr/bin/env python3
"""Prints a board of `netkerf assign --format verilog`, with its start-up logic, for a simulation of power-up.

The top module has the design's name and ports. Each device is configured at the time, in nanoseconds, that a plusarg
of its name gives: `vvp board.vvp +fpga1=730`. Until then it drives nothing, hears nothing, and its pins are weakly pulled.
A board with multiplexed wires also has the input `link_clk`, which the bench must drive.
"""

from __future__ import annotations

import argparse
import csv
import json
import random
import re
from pathlib import Path

# Yosys has no models of these. The enable is taken while the clock is low.
GATES = {"DCCA": ("CLKI", "CLKO"), "BUFGCE": ("I", "O")}


def gate_model(name: str) -> str:
    clock, output = GATES[name]
    return (
        f"module {name}(input {clock}, input CE, output {output});\n"
        f"  reg open = 0;\n  always @({clock}, CE) if (!{clock}) open = CE === 1'b1;\n"
        f"  assign {output} = {clock} & open;\nendmodule\n"
    )


def lag(most: float) -> str:
    return f"#{random.uniform(0, most):.3f} " if most else ""


def late_device(name: str, rows: list[dict[str, str]], idle: int, handshake: list[str], delay: float) -> str:
    ports = [f"\\{row['port']} " for row in rows]
    lines = [
        f"module late_{name}({', '.join(f'''{row['direction']} {port}''' for row, port in zip(rows, ports))});",
        "  reg configured = 0;",
        "  integer start;",
        f'  initial begin if (!$value$plusargs("{name}=%d", start)) start = 0; #start configured = 1; end',
    ]
    for index, (row, port) in enumerate(zip(rows, ports)):
        inner = f"inside{index}"
        lines += [f"  wire {inner};"]
        if row["direction"] == "input":
            lines += [f"  assign {inner} = configured ? {port} : 1'b{idle if row['net'] in handshake else 0};"]
            continue
        lines += [f"  assign (weak0, weak1) {port} = configured ? 1'bz : 1'b{idle};"]
        if row["direction"] == "output":
            lines += [f"  wire late{index};", f"  assign {lag(delay)}late{index} = {inner};"]
            lines += [f"  assign {port} = configured ? late{index} : 1'bz;"]
        else:
            lines += [f"  tranif1 ({port}, {inner}, configured);"]
    connections = ", ".join(f".{port}(inside{index})" for index, port in enumerate(ports))
    return "\n".join([*lines, f"  {name} device({connections});", "endmodule\n"])


def board(folder: Path, delay: float) -> str:
    summary = json.loads((folder / "assignment.json").read_text())
    if summary["top"] != "top.v":
        raise SystemExit(f"{folder} holds no Verilog: assign with --format verilog")
    startup = summary.get("startup", {"idle_level": 1, "wires": [], "cells": []})
    top, pieces = (folder / "top.v").read_text(), []
    for device in summary["devices"]:
        name = device["name"]
        with open(folder / device["pin_list"], newline="") as file:
            pieces.append(late_device(name, list(csv.DictReader(file)), startup["idle_level"], startup["wires"], delay))
        pieces.append((folder / device["netlist"]).read_text())
        top = re.sub(rf"(?m)^(\s*){name}(?=\s+u_{name})", rf"\1late_{name}", top)
    added = startup["cells"] + (summary.get("multiplexing") or {"cells": []})["cells"]
    pieces += [gate_model(name) for name in GATES if any(name in cells for cells in added)]
    return "\n".join(["`timescale 1ns / 1ps", top, *pieces])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--delay", type=float, default=0, help="each output pin takes up to so many nanoseconds")
    args = parser.parse_args()
    random.seed(1)
    print(board(args.folder, args.delay))
