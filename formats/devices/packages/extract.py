#!/usr/bin/env python3
"""Writes the package files of the Lattice parts from the open tool chains' databases."""

import argparse
import json
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

Site = tuple[int, int, int]
Attributes = dict[str, str]
Element = tuple[str, Attributes]

# Part: the database, nextpnr's name for the die, and the x of the two tiles with the SPI pins.
ICE40 = {
    "iCE40HX1K-VQ100": ("1k", "hx1k", (11, 12)),
    "iCE40HX1K-TQ144": ("1k", "hx1k", (11, 12)),
    "iCE40HX8K-CT256": ("8k", "hx8k", (30, 31)),
    "iCE40UP5K-SG48": ("5k", "up5k", (23, 24)),
}
ECP5 = ["LFE5U-25F-CABGA381", "LFE5U-45F-CABGA381", "LFE5U-85F-CABGA381", "LFE5U-85F-CABGA756"]
ECP5_CONFIGURATION_BANK = 8


@dataclass(frozen=True, order=True)
class Pin:
    """Sorts by bank, then along the edge of the die. Two pins with one `pair` are a pair."""

    bank: str
    pair: Site
    half: int
    name: str


def banks(pins: Iterable[Pin]) -> list[Element]:
    def spell(members: Iterable[Pin]) -> str:
        pairs = groupby(members, key=lambda pin: pin.pair)
        return " ".join("/".join(pin.name for pin in pair) for _, pair in pairs)

    by_bank = groupby(sorted(pins), key=lambda pin: pin.bank)
    return [("bank", {"name": name, "pins": spell(members)}) for name, members in by_bank]


def document(credit: str, attributes: Attributes, children: list[Element]) -> str:
    def tag(name: str, values: Attributes, indent: str, end: str) -> str:
        text = " ".join(f'{key}="{value}"' for key, value in values.items() if value)
        return textwrap.fill(f"<{name} {text}{end}", 110, initial_indent=indent, subsequent_indent=indent + "    ")

    lines = [f"<!-- {credit} -->", tag("package", attributes, "", ">")]
    lines += [tag(name, values, "  ", "/>") for name, values in children]
    return "\n".join([*lines, "</package>", ""])


def sections(path: Path) -> list[tuple[list[str], list[list[str]]]]:
    """The header and the rows of each section, up to the routing, which is not needed."""
    found: list[tuple[list[str], list[list[str]]]] = []
    with path.open() as lines:
        for words in map(str.split, lines):
            if words[:1] == [".net"]:
                break
            if words and words[0].startswith("."):
                found.append((words, []))
            elif words and found:
                found[-1][1].append(words)
    return found


def site(words: list[str]) -> Site:
    return int(words[0]), int(words[1]), int(words[2])


def ice40(part: str, folder: Path) -> str:
    database, die, spi = ICE40[part]
    footprint = part.split("-")[1].lower()
    found = sections(folder / f"chipdb-{database}.txt")
    height = next(int(header[3]) for header, _ in found if header[0] == ".device")
    names = {site(row[1:]): row[0] for header, rows in found if header == [".pins", footprint] for row in rows}

    def bank(x: int, y: int) -> str:
        if y == 0 and database == "5k":
            return "2" if x < 12 else "1"
        if y == 0:
            return "SPI" if x in spi else "2"
        return "0" if y == height - 1 else "3" if x == 0 else "1"

    def at(sites: Iterable[Site]) -> str:
        return " ".join(names[one] for one in sites if one in names)

    def cells(kind: str) -> list[dict[str, list[str]]]:
        listed = [rows for header, rows in found if header[0] == ".extra_cell" and header[-1] == kind]
        return [{row[0]: row[1:] for row in rows} for rows in listed]

    clock = at(site(row) for header, rows in found if header == [".gbufpin"] for row in rows)
    plls = [pll for pll in cells("PLL") if footprint not in pll.get("LOCKED", [])]
    leds = {port: at([site(led[port])]) for led in cells("RGBA_DRV") for port in ("RGB0", "RGB1", "RGB2")}
    needs = [("SB_GB_IO", "PACKAGE_PIN", clock)]
    needs += [("SB_PLL40_*PAD", "PACKAGEPIN", at(site(pll["PLLOUT_A"]) for pll in plls))]
    needs += [("SB_RGBA_DRV", port, pin) for port, pin in leds.items()]
    children = banks(Pin(bank(x, y), (x, y, 0), z, name) for (x, y, z), name in names.items())
    children += [("needs", {"cell": cell, "port": port, "pins": pins}) for cell, port, pins in needs if pins]
    for cell, output in ("SB_PLL40_*", "PLLOUT_A"), ("SB_PLL40_2*", "PLLOUT_B"):
        children += [("blocks", {"cell": cell, "pins": at([site(pll[output])])}) for pll in plls]
    attributes = {"name": part, "family": "ice40", "die": die, "footprint": footprint, "clock": clock}
    attributes["config"] = at((x, 0, z) for x in spi for z in (0, 1))
    attributes["open-drain"] = " ".join(leds.values())
    return document("From the chip database of Project IceStorm (ISC licence).", attributes, children)


def ecp5(part: str, folder: Path) -> str:
    device, footprint = part.rsplit("-", 1)
    database = json.loads((folder / "ECP5" / device / "iodb.json").read_text())
    facts = {(pio["col"], pio["row"], pio["pio"]): pio for pio in database["pio_metadata"]}
    pins, clock = [], set()
    for name, pio in database["packages"][footprint].items():
        fact = facts[pio["col"], pio["row"], pio["pio"]]
        pair, half = divmod("ABCD".index(pio["pio"]), 2)
        pins.append(Pin(str(fact["bank"]), (pio["col"], pio["row"], pair), half, name))
        if fact.get("function", "").startswith("PCLKT"):
            clock.add(name)
    pins.sort()
    die = device.split("-")[1].replace("F", "k")
    attributes = {"name": part, "family": "ecp5", "die": die, "footprint": footprint}
    attributes["clock"] = " ".join(pin.name for pin in pins if pin.name in clock)
    attributes["config"] = " ".join(pin.name for pin in pins if pin.bank == str(ECP5_CONFIGURATION_BANK))
    return document("From the database of Project Trellis (CC0).", attributes, banks(pins))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--icestorm", type=Path, help="the folder with chipdb-8k.txt")
    parser.add_argument("--trellis", type=Path, help="the folder with devices.json")
    parser.add_argument("--output", type=Path, default=Path(__file__).parent)
    arguments = parser.parse_args()
    for parts, make, folder in (list(ICE40), ice40, arguments.icestorm), (ECP5, ecp5, arguments.trellis):
        for part in parts if folder else []:
            (arguments.output / f"{part}.xml").write_text(make(part, folder))


if __name__ == "__main__":
    main()
