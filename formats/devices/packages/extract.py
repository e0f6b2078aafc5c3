#!/usr/bin/env python3
"""Writes the package files from the open tool chains' databases."""

import argparse
import csv
import json
import re
import textwrap
from collections.abc import Callable, Iterable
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
ECP5_EDGES = {"top": "0 1", "right": "2 3", "bottom": "4 8", "left": "6 7"}
# Part: the folder of its family, and its speed grade.
XC7 = {
    "XC7A35T-CSG324": ("artix7", "1"),
    "XC7A100T-CSG324": ("artix7", "1"),
    "XC7A200T-FBG484": ("artix7", "1"),
    "XC7K325T-FFG900": ("kintex7", "2"),
}
# The functions of the pins that load a bitstream from an SPI flash.
XC7_CONFIGURATION = r"_(D0[0-3]|PUDC_B|EMCCLK|FCS_B)_"
XC7_TRANSCEIVER_KINDS = {"receive": ".RX", "transmit": ".TX", "reference-clock": "REFCLK."}


@dataclass(frozen=True, order=True)
class Pin:
    """Sorts by bank, then along the edge of the die. Two pins with one `pair` are a pair."""

    bank: str
    pair: Site
    half: int
    name: str


def banks(pins: Iterable[Pin], more: Callable[[str], Attributes] = lambda _: {}) -> list[Element]:
    def spell(members: Iterable[Pin]) -> str:
        pairs = groupby(members, key=lambda pin: pin.pair)
        return " ".join("/".join(pin.name for pin in pair) for _, pair in pairs)

    by_bank = groupby(sorted(pins), key=lambda pin: pin.bank)
    return [("bank", {"name": name, **more(name), "pins": spell(members)}) for name, members in by_bank]


def document(credit: str, attributes: Attributes, children: list[Element]) -> str:
    def tag(name: str, values: Attributes, indent: str, end: str) -> str:
        text = " ".join(f'{key}="{value}"' for key, value in values.items() if value)
        return textwrap.fill(
            f"<{name} {text}{end}",
            110,
            initial_indent=indent,
            subsequent_indent=indent + "    ",
            break_on_hyphens=False,
        )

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


def beside(names: dict[Site, str], logic: list[tuple[int, int]]) -> str:
    """A logic cell near each pin. Neighbours share a tile, since its flip-flops can have only one clock."""
    used: dict[tuple[int, int], int] = {}
    entries = []
    for y, x, z in sorted((y, x, z) for x, y, z in names):
        distance = {tile: abs(tile[0] - x) + abs(tile[1] - y) for tile in sorted(logic, reverse=True)}
        near = [tile for tile, count in used.items() if count < 8 and distance[tile] <= 2]
        tile = min(near or distance, key=distance.__getitem__)
        entries.append(f"{names[x, y, z]}=X{tile[0]}/Y{tile[1]}/lc{used.get(tile, 0)}")
        used[tile] = used.get(tile, 0) + 1
    return " ".join(entries)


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

    # The database lists a pad for each global network, even for those that come from an oscillator.
    oscillators = ("HFOSC", "CLKHF"), ("LFOSC", "CLKLF")
    taken = {cell[port][2]: f"SB_{kind}" for kind, port in oscillators for cell in cells(kind)}
    pads = [row for header, rows in found if header == [".gbufpin"] for row in rows]
    clock = at(site(row) for row in pads if f"glb_netwk_{row[3]}" not in taken)
    plls = [pll for pll in cells("PLL") if footprint not in pll.get("LOCKED", [])]
    leds = {port: at([site(led[port])]) for led in cells("RGBA_DRV") for port in ("RGB0", "RGB1", "RGB2")}
    needs = [("SB_GB_IO", "PACKAGE_PIN", clock)]
    needs += [("SB_PLL40_*PAD", "PACKAGEPIN", at(site(pll["PLLOUT_A"]) for pll in plls))]
    needs += [("SB_RGBA_DRV", port, pin) for port, pin in leds.items()]
    needs += [("SB_IO_OD", "PACKAGEPIN", " ".join(leds.values()))]
    needs += [("SB_IO_I3C", "PACKAGE_PIN", at(site(cell["PACKAGE_PIN"]) for cell in cells("IO_I3C")))]
    children = banks(Pin(bank(x, y), (x, y, 0), z, name) for (x, y, z), name in names.items())
    # By Lattice's data sheets, an LP or HX part has comparators only in bank 3.
    children += [("kind", {"name": "lvds-input", "banks": "0 1 2" if database == "5k" else "3"})]
    children += [("needs", {"cell": cell, "port": port, "pins": pins}) for cell, port, pins in needs if pins]
    for cell, output in ("SB_PLL40_*", "PLLOUT_A"), ("SB_PLL40_2*", "PLLOUT_B"):
        children += [("blocks", {"cell": cell, "pins": at([site(pll[output])])}) for pll in plls]
    if database == "5k":
        logic = [(int(header[1]), int(header[2])) for header, _ in found if header[0] == ".logic_tile"]
        children += [("beside", {"sites": beside(names, logic)})]
    bottom = {int(x): net for header, rows in found if header == [".gbufin"] for x, y, net in rows if y == "0"}
    pair = next([x, x + 1] for x in sorted(bottom) if x + 1 in bottom)
    rivals = ["SB_PLL40_*", "SB_GB_IO", *(taken[net] for x in pair if (net := f"glb_netwk_{bottom[x]}") in taken)]
    children += [("link-buffers", {"sites": " ".join(f"X{x}/Y0/gb" for x in pair), "unless": " ".join(rivals)})]
    attributes = {"name": part, "family": "ice40", "die": die, "footprint": footprint, "clock": clock}
    attributes["config"] = at((x, 0, z) for x in spi for z in (0, 1))
    attributes["open-drain"] = " ".join(leds.values())
    return document("From the chip database of Project IceStorm (ISC licence).", attributes, children)


def ecp5(part: str, folder: Path) -> str:
    device, footprint = part.rsplit("-", 1)
    database = json.loads((folder / "ECP5" / device / "iodb.json").read_text())
    facts = {(pio["col"], pio["row"], pio["pio"]): pio for pio in database["pio_metadata"]}
    pins, about = [], {}
    for name, pio in database["packages"][footprint].items():
        about[name] = fact = facts[pio["col"], pio["row"], pio["pio"]]
        pair, half = divmod("ABCD".index(pio["pio"]), 2)
        pins.append(Pin(str(fact["bank"]), (pio["col"], pio["row"], pair), half, name))
    pins.sort()

    def where(**patterns: str) -> str:
        def holds(pin: Pin) -> bool:
            return all(re.fullmatch(text, str(about[pin.name].get(key, ""))) for key, text in patterns.items())

        return " ".join(pin.name for pin in pins if holds(pin))

    present = {pin.bank for pin in pins}
    edges = {edge: " ".join(b for b in names.split() if b in present) for edge, names in ECP5_EDGES.items()}
    side = f"{edges['right']} {edges['left']}"
    on_side = side.replace(" ", "|")
    children = banks(pins, lambda bank: {"vref": where(function=f"VREF1_{bank}")})
    children += [("kind", {"name": edge, "banks": edges[edge]}) for edge in ("top", "bottom")]
    children += [("kind", {"name": "side", "banks": side})]
    children += [("kind", {"name": "side-true", "pins": where(bank=on_side, pio="A|C")})]
    children += [("kind", {"name": "true-lvds", "pins": where(bank=on_side, pio="A")})]
    children += [("kind", {"name": "strobe", "pins": where(dqs=r"[LR]DQS\d+")})]
    children += [("kind", {"name": "edge-clock", "pins": where(bank=on_side, function="PCLKT.*")})]
    for kind in "side", "edge":
        children += [("group", {"kind": kind, "banks": edges[edge]}) for edge in ("right", "left")]
    lanes = [re.sub("SN?", "S?N?", about[name]["dqs"]) for name in where(dqs=r"[LR]DQS\d+").split()]
    children += [("group", {"kind": "dqs", "pins": where(dqs=lane)}) for lane in lanes]
    die = device.split("-")[1].replace("F", "k")
    attributes = {"name": part, "family": "ecp5", "die": die, "footprint": footprint}
    attributes["clock"] = where(function="PCLKT.*")
    attributes["config"] = where(bank=str(ECP5_CONFIGURATION_BANK))
    return document("From the database of Project Trellis (CC0).", attributes, children)


def xc7(part: str, folder: Path) -> str:
    family, speed = XC7[part]
    die, footprint = part.lower().split("-")
    with (folder / family / f"{die}{footprint}-{speed}" / "package_pins.csv").open() as file:
        rows = {row["pin"]: row for row in csv.DictReader(file)}
    pins = []
    for name, row in rows.items():
        if found := re.match(r"IO_L?(\d+)(N?)", row["pin_function"]):
            pins.append(Pin(row["bank"], (int(found[1]), 0, 0), len(found[2]), name))
        elif re.match(r"V[PN]_|MGT(.[RT]X|REFCLK)", row["pin_function"]):
            # Each is alone, since its cell says which side it wants.
            pins.append(Pin(row["bank"], (-1, len(pins), 0), 0, name))
    pins.sort()

    def where(function: str, bank: str = "", tile: str = "") -> str:
        chosen = (pin for pin in pins if bank in ("", pin.bank) and tile in ("", rows[pin.name]["tile"]))
        return " ".join(pin.name for pin in chosen if re.search(function, rows[pin.name]["pin_function"]))

    def banks_of(site: str) -> list[str]:
        return sorted({row["bank"] for row in rows.values() if site in row["tile"]})

    fast = banks_of("IOB18")
    children = banks(pins, lambda bank: {"max-volts": "1.8" * (bank in fast), "vref": where("_VREF_", bank)})
    children += [("kind", {"name": "high-range", "banks": " ".join(banks_of("IOB33"))})]
    children += [("kind", {"name": "high-performance", "banks": " ".join(fast)})]
    for kind, function in XC7_TRANSCEIVER_KINDS.items():
        children += [("kind", {"name": f"{kind}-{s.lower()}", "pins": where(f"^MGT{function}{s}")}) for s in "PN"]
    for tile in sorted({rows[name]["tile"] for name in where("^MGT").split()}):
        lanes = [where(function, tile=tile) for function in ("^MGT.[RT]X", "REFCLK0", "REFCLK1")]
        children += [("group", {"kind": "transceiver", "pins": lane}) for lane in lanes if lane]
    for s in "PN":
        needs = [(f"V{s}", where(f"^V{s}_"))] + [(f"VAUX{s}[{n}]", where(f"_AD{n}{s}_")) for n in range(16)]
        children += [("needs", {"cell": "XADC", "port": port, "pins": names}) for port, names in needs]
    attributes = {"name": part, "family": "xc7", "die": die, "footprint": footprint, "speed": speed}
    attributes["clock"] = f"{where('P_T._MRCC')} {where('P_T._SRCC')}"
    attributes["config"] = where(XC7_CONFIGURATION)
    attributes["dedicated"] = where("^(V[PN]_|MGT)")
    return document("From the database of Project X-Ray (CC0).", attributes, children)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--icestorm", type=Path, help="the folder with chipdb-8k.txt")
    parser.add_argument("--trellis", type=Path, help="the folder with devices.json")
    parser.add_argument("--xray", type=Path, help="the folder with artix7/ and kintex7/")
    parser.add_argument("--output", type=Path, default=Path(__file__).parent)
    arguments = parser.parse_args()
    for parts, make, folder in (
        (list(ICE40), ice40, arguments.icestorm),
        (ECP5, ecp5, arguments.trellis),
        (list(XC7), xc7, arguments.xray),
    ):
        for part in parts if folder else []:
            (arguments.output / f"{part}.xml").write_text(make(part, folder))


if __name__ == "__main__":
    main()
