#!/usr/bin/env python3
"""Checks the built-in libraries against Yosys's cell lists and the open chip databases.

It prints each difference, and exits with 1 if there is one. Only the sources that are given are read.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
import textwrap
import xml.etree.ElementTree as ET
from collections import Counter
from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase
from itertools import groupby
from pathlib import Path

HERE = Path(__file__).parent
Counts = dict[str, int]

CELL_LISTS = {
    "ice40": ["ice40/cells_sim.v"],
    "ecp5": ["ecp5/cells_sim.v", "ecp5/cells_bb.v"],
    "xc7": ["xilinx/cells_sim.v", "xilinx/cells_xtra.v"],
}
PARAMETER = re.compile(r"\bparameter\s+(?:(?:integer|real|signed)\s+)*(?:\[[^]]*\]\s*)?(\w+)\s*=\s*([^;,\s)]+)")

# A resource, and the name of its site in each database.
ICESTORM_SITES = {
    "dsp": "MAC16", "spram": "SPRAM", "hfosc": "HFOSC", "lfosc": "LFOSC", "rgb": "RGBA_DRV", "pwm": "LEDDA_IP",
    "i2c": "I2C", "spi": "SPI", "warmboot": "WARMBOOT", "pll": "PLL",
}  # fmt: skip
TRELLIS_SITES = {
    "lut": "TRELLIS_COMB", "ff": "TRELLIS_FF", "tile": "TRELLIS_RAMW", "lutram": "TRELLIS_RAMW", "bram": "DP16KD",
    "dsp": "MULT18X18D", "alu": "ALU54B", "pll": "EHXPLLL", "osc": "OSCG", "jtag": "JTAGG", "mclk": "USRMCLK",
    "clkdiv": "CLKDIVF", "dcs": "DCSC", "gsr": "GSR", "dtr": "DTR", "eclksync": "ECLKSYNCB",
    "eclkbridge": "ECLKBRIDGECS", "dlldel": "DLLDELD", "ddrdll": "DDRDLL", "dqsbuf": "DQSBUFM",
}  # fmt: skip
# 7-series: the frames of a column of each kind, and the sites beside each IO bank.
XRAY_FRAMES = {"logic": 36, "io": 42, "ram or dsp": 28}
PER_BANK = {
    "mmcm": 1, "pll": 1, "bufr": 4, "bufio": 4, "bufmr": 2, "idelayctrl": 1, "in_fifo": 4, "out_fifo": 4,
}  # fmt: skip


def library(family: str) -> ET.Element:
    return ET.parse(HERE / f"{family}.xml").getroot()


def parts(family: str) -> Iterator[tuple[str, Counts]]:
    def listed(element: ET.Element) -> Counts:
        return {each.attrib["name"]: int(each.attrib["count"]) for each in element.findall("resource")}

    root = library(family)
    for device in root.findall("device"):
        yield device.attrib["name"], listed(root) | listed(device)


def differences(part: str, ours: Counts, exact: Counts, most: Counts | None = None) -> Iterator[str]:
    for resource, count in exact.items():
        if ours.get(resource, 0) != count:
            yield f"{part} has {ours.get(resource, 0)} `{resource}`, and the database has {count}"
    for resource, count in (most or {}).items():
        if not 0 < ours.get(resource, 0) <= count:
            yield f"{part} has {ours.get(resource, 0)} `{resource}`, and the database has room for {count}"


def ranges(ports: Iterable[str]) -> str:
    """Spells A0 A1 A2 as A{0..2}."""

    def parted(port: str) -> tuple[str, int]:
        match = re.fullmatch(r"(.*?)(0|[1-9]\d*)", port)
        return (match[1], int(match[2])) if match else (port, -1)

    words = []
    for stem, group in groupby(sorted(map(parted, ports)), key=lambda pair: pair[0]):
        numbers = [number for _, number in group]
        if len(numbers) > 2 and numbers == list(range(max(numbers[0], 0), numbers[-1] + 1)):
            words.append(f"{stem}{{{numbers[0]}..{numbers[-1]}}}")
        else:
            words += [stem + (str(number) if number >= 0 else "") for number in numbers]
    return " ".join(words)


def parameters(source: str) -> dict[str, str]:
    """The attributes of a <prototype> that tell how a module's parameters are spelt, going by their defaults."""
    kinds: dict[str, list[str]] = {"numbers": [], "words": [], "binary": [], "hex": []}
    for name, default in PARAMETER.findall(source):
        if "FILE" in name:
            continue
        if not default.startswith('"') or re.fullmatch(r"INITVAL_..", name):
            kinds["numbers"].append(re.sub(r"^(INIT(?:P|VAL)?_)[0-9A-F]{2}$", r"\1??", name))
        elif default.startswith('"0b'):
            kinds["binary"].append(f"{name}[{len(default) - 4}]")
        elif default.startswith('"0x'):
            kinds["hex"].append(f"{name}[{4 * (len(default) - 4)}]")
        elif default == default.upper():
            kinds["words"].append(name)
    return {kind: " ".join(sorted(set(names))) for kind, names in kinds.items()}


def tag(name: str, attributes: dict[str, str]) -> str:
    text = " ".join(f'{key}="{value}"' for key, value in attributes.items() if value)
    return textwrap.fill(f"<{name} {text}/>", 116, initial_indent="  ", subsequent_indent="      ",
                         break_on_hyphens=False)  # fmt: skip


def prototypes(family: str, share: Path) -> str:
    """The ports and parameters of each cell that the library has a rule for, and a refusal of all others."""
    files = [share / name for name in CELL_LISTS[family]]
    with tempfile.TemporaryDirectory() as folder:
        script = f"read_verilog -lib -nowb {' '.join(map(str, files))}; write_json cells.json"
        subprocess.run(["yosys", "-q", "-p", script], cwd=folder, check=True)
        modules = json.loads((Path(folder) / "cells.json").read_text())["modules"]
    text = "".join(file.read_text() for file in [*files, *sorted(files[0].parent.glob("cells_*.vh"))])
    sources = dict(re.findall(r"^\s*module\s+(\w+)(.*?)endmodule", text, re.MULTILINE | re.DOTALL))
    root = library(family)
    ruled = [rule.attrib["type"] for rule in root.findall("cell")]
    refused = [pattern for each in root.findall("refuse") for pattern in each.attrib["types"].split()]
    lines, lacking = [], []
    for name in sorted(name for name in modules if "$" not in name):
        if any(fnmatchcase(name, pattern) for pattern in ruled):
            widths = {port: len(each["bits"]) for port, each in modules[name]["ports"].items()}
            ports = ranges(port if width == 1 else f"{port}[{width}]" for port, width in widths.items())
            lines.append(tag("prototype", {"type": name, "ports": ports} | parameters(sources[name])))
        elif not any(fnmatchcase(name, pattern) for pattern in refused):
            lacking.append(name)
    refusal = {"cause": "is a primitive that these parts lack", "remedy": "synthesise the design for them"}
    lines += [tag("refuse", {"types": " ".join(lacking)} | refusal)] if lacking else []
    credit = "<!-- Written by ../check.py from the cell lists of Yosys (ISC licence). -->"
    return "\n".join([credit, "<library>", *lines, "</library>\n"])


def check_cells(share: Path, write: bool) -> Iterator[str]:
    for family in CELL_LISTS:
        file, text = HERE / "prototypes" / f"{family}.xml", prototypes(family, share)
        if write:
            file.write_text(text)
        for line in sorted(set(file.read_text().splitlines()) ^ set(text.splitlines())):
            yield f"{file.name} and Yosys differ in: {line.strip()}"


def check_ice40(chipdb: Path) -> Iterator[str]:
    for part, ours in parts("ice40"):
        die, package = part.lower().removeprefix("ice40")[2:].split("-")
        text = (chipdb / f"chipdb-{die}.txt").read_text()
        tiles = text.count("\n.logic_tile ")
        cells = re.findall(r"^\.extra_cell [\d ]+(\w+)\n((?:.+\n)*)", text, re.MULTILINE)
        sites = Counter(kind for kind, body in cells if not re.search(rf"^LOCKED.* {package}\b", body, re.MULTILINE))
        globals_ = text.split("\n.gbufin\n")[1].split("\n\n")[0].splitlines()
        counts = {"lc": 8 * tiles, "tile": tiles, "bram": text.count("\n.ramb_tile "), "gb": len(globals_)}
        counts |= {resource: sites[site] for resource, site in ICESTORM_SITES.items()}
        yield from differences(part, ours, counts)


def check_ecp5(nextpnr: str, database: Path) -> Iterator[str]:
    for part, ours in parts("ecp5"):
        _, size, package = part.split("-")
        with tempfile.TemporaryDirectory() as folder:
            (Path(folder) / "empty.json").write_text('{"modules": {"top": {"attributes": {"top": "1"}}}}')
            command = [nextpnr, f"--{size[:-1]}k", "--package", package, "--json", "empty.json", "--pack-only"]
            log = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stderr
        sites = {site: int(count) for site, count in re.findall(r"(\w+): +0/ *(\d+)", log)}
        counts = {resource: sites[site] for resource, site in TRELLIS_SITES.items()}
        # There are more buffers than networks, and each network has a mux in the centre for each quadrant.
        muxes = (database / "ECP5" / "tiledata" / "CMUX_UL_0" / "bits.db").read_text()
        counts["gb"] = len(set(re.findall(r"^\.mux G_ULPCLK\d+$", muxes, re.MULTILINE)))
        yield from differences(part, ours, counts)


def check_xc7(database: Path) -> Iterator[str]:
    for part, ours in parts("xc7"):
        file = min(database.glob(f"*/{part.lower().replace('-', '')}-*/part.json"))
        halves = json.loads(file.read_text())["global_clock_regions"].values()
        rows = [row["configuration_buses"] for half in halves for row in half["rows"].values()]
        frames = Counter(c["frame_count"] for row in rows for c in row["CLB_IO_CLK"]["configuration_columns"].values())
        columns = {kind: frames[count] for kind, count in XRAY_FRAMES.items()}
        rams = sum(len(row["BLOCK_RAM"]["configuration_columns"]) for row in rows)
        exact = {resource: count * columns["io"] for resource, count in PER_BANK.items()} | {"bufh": 24 * len(rows)}
        exact |= {"lut": 4 * ours["slice"], "ff": 8 * ours["slice"], "carry": ours["slice"]}
        # Hard blocks take part of some columns, and a part may be sold with less than its die has.
        most = {"slice": 100 * columns["logic"], "bram18": 20 * rams, "dsp": 20 * (columns["ram or dsp"] - rams)}
        yield from differences(part, ours, exact, most)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--yosys", type=Path, help="Yosys's share folder, such as /usr/share/yosys")
    parser.add_argument("--write", action="store_true", help="with --yosys: write prototypes/ anew")
    parser.add_argument("--icestorm", type=Path, help="the folder of IceStorm's chipdb-*.txt")
    parser.add_argument("--trellis", type=Path, help="the folder of Project Trellis's database")
    parser.add_argument("--nextpnr-ecp5", default="nextpnr-ecp5", help="with --trellis: the command that counts sites")
    parser.add_argument("--xray", type=Path, help="the folder of Project X-Ray's database")
    given = parser.parse_args()
    if not (given.yosys or given.icestorm or given.trellis or given.xray):
        parser.error("give a source to check against")
    found = [
        *(check_cells(given.yosys.resolve(), given.write) if given.yosys else []),
        *(check_ice40(given.icestorm) if given.icestorm else []),
        *(check_ecp5(given.nextpnr_ecp5, given.trellis) if given.trellis else []),
        *(check_xc7(given.xray) if given.xray else []),
    ]
    sys.exit("\n".join(found) or None)


if __name__ == "__main__":
    main()
