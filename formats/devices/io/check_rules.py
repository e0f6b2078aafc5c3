#!/usr/bin/env python3
"""Checks the families' IO rules against the open tools' databases and sources. Prints each difference."""

import argparse
import fnmatch
import re
import sys
import xml.etree.ElementTree as ET
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

HERE = Path(__file__).parent
# The pins of each kind that can be the true side of a pair, as the tile and the letter of Project Trellis.
ECP5_KINDS = {"side": {"LA", "LC"}, "true-lvds": {"LA"}, "top": {"TA"}, "none": set(), "any": {"LA", "LC", "TA"}}
ECP5_TILES = {"PICL1": "AC", "PIOT0": "A"}
# The attributes of each element that name a port of its cells.
PORT_ATTRIBUTES = ("port", "complement", "clocks", "enable", "from", "to", "by")


def rules(family: str) -> ET.Element:
    return ET.parse(HERE / f"{family}.xml").getroot()


def standards(family: str) -> dict[str, dict[str, str]]:
    return {name: each.attrib for each in rules(family).iter("standard") for name in each.attrib["names"].split()}


def differ(what: str, ours: object, theirs: object) -> Iterator[str]:
    if ours != theirs:
        yield f"{what}: {ours} here, and {theirs} there"


def trellis(folder: Path) -> Iterator[str]:
    """Each standard is on the sites for which a bitstream can hold it, and each setting has their values."""
    sites: defaultdict[str, defaultdict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    values: dict[str, set[str]] = {}
    for tile, letters in ECP5_TILES.items():
        text = (folder / "ECP5" / "tiledata" / tile / "bits.db").read_text()
        for letter, key, body in re.findall(r"config_enum PIO(.)\.(\w+).*?\n(.*?)\n\n", text, re.DOTALL):
            words = [line.split()[0] for line in body.splitlines()]
            values.setdefault(key.removesuffix("_1V5"), set(words))
            for way, _, name in (word.partition("_") for word in words):
                if key == "BASE_TYPE" and letter in letters and name:
                    sites[name][way].add(tile[3] + letter)
    ours = standards("ecp5")
    yield from differ("ECP5 standards", sorted(ours), sorted(sites))
    for name, facts in ours.items():
        pins = {
            key: set().union(*(ECP5_KINDS[kind] for kind in facts.get(key, "any").split()))
            for key in ("inputs", "outputs", "inouts")
        }
        both = pins["inouts"] if "inouts" in facts else pins["inputs"] & pins["outputs"]
        for way, mine in ("INPUT", pins["inputs"]), ("OUTPUT", pins["outputs"]), ("BIDIR", both):
            yield from differ(f"{way} {name}", mine, sites[name][way])
    for setting in rules("ecp5").iter("setting"):
        name, listed = setting.attrib["name"], setting.get("values")
        if listed and name in values:
            yield from differ(name, set(listed.split()), values[name])


def nextpnr(folder: Path) -> Iterator[str]:
    """ECP5's supplies, pairs and references."""
    text = (folder / "ecp5" / "pio.cc").read_text()

    def answers(function: str) -> dict[str, str]:
        body = text.split(f" {function}(")[1].split("\n}")[0]
        runs = re.findall(r"((?:\s*case IOType::\w+:)+)\s*return (.*?);", body)
        return {name: answer for cases, answer in runs for name in re.findall(r"::(\w+)", cases)}

    supplies, pairs, referenced = map(answers, ("get_vccio", "is_differential", "is_referenced"))
    is_strong = answers("is_strong_vccio_constraint")
    for name, facts in standards("ecp5").items():
        volts = "IOVoltage::VCC_" + facts["volts"].replace(".", "V")
        yield from differ(f"the supply of {name}", None if "built" in facts else volts, supplies.get(name))
        # An emulated standard drives both pins too, though nextpnr does not list it.
        yield from differ(f"{name} as a pair", "differential" in facts, name in pairs or name.endswith("E"))
        yield from differ(f"the VREF of {name}", "vref" in facts, name in referenced)
        weak = {"false": "any", None: None}.get(is_strong.get(name), "top bottom")
        yield from differ(f"{name} in any supply", facts.get("any-supply"), None if "vref" in facts else weak)


def nextpnr_xilinx(folder: Path) -> Iterator[str]:
    """The standards that are built are those that its writer of bitstreams names."""
    text = (folder / "xilinx" / "fasm.cc").read_text().split("void write_io_config")[1].split("void write_iol")[0]
    named = set(re.findall(r'iostandard == "(\w+)"', text)) - {"TDMS_33"}
    named |= {f"DIFF_{name}" for name in named if name.startswith("SSTL")}
    yield from differ(
        "xc7 standards", {name for name, facts in standards("xc7").items() if "built" not in facts}, named
    )


def yosys(folder: Path) -> Iterator[str]:
    """Each rule means a cell that Yosys declares, and a port that such a cell has."""
    for family, subfolder in ("ice40", "ice40"), ("ecp5", "ecp5"), ("xc7", "xilinx"):
        files = [file for name in ("sim", "bb", "xtra", "io") for file in (folder / subfolder).glob(f"cells_{name}.v*")]
        modules = re.findall(
            r"^\s*module (\w+)(.*?)endmodule", "".join(map(Path.read_text, files)), re.DOTALL | re.MULTILINE
        )
        words = {name: re.findall(r"\w+", body) for name, body in modules}
        for rule in (each for each in rules(family) if "cell" in each.attrib):
            known: list[str] = []
            for pattern in rule.attrib["cell"].split():
                cells = fnmatch.filter(words, pattern)
                known += [word for cell in cells for word in words[cell]]
                if not cells:
                    yield f"{family} has no cell {pattern}"
            for port in (port for key in PORT_ATTRIBUTES for port in rule.get(key, "").split()):
                if not fnmatch.filter(known, port):
                    yield f"{rule.attrib['cell']} has no port {port}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trellis", type=Path, help="the folder with devices.json")
    parser.add_argument("--yosys", type=Path, help="the folder with ice40/cells_sim.v")
    parser.add_argument("--nextpnr", type=Path, help="its source")
    parser.add_argument("--nextpnr-xilinx", type=Path, help="its source")
    folders = vars(parser.parse_args())
    checks = [check for check in (trellis, yosys, nextpnr, nextpnr_xilinx) if folders[check.__name__]]
    faults = [fault for check in checks for fault in check(folders[check.__name__])]
    print("\n".join(faults) or f"{len(checks)} sources agree")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
