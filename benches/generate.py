#!/usr/bin/env python3
"""Writes a synthetic design of any size: flat BLIF, hierarchical BLIF, gate-level Verilog or hMETIS.

The design is a row of tiles of 1,000 cells, one in eight of them a register. A cell reads cells that come
before it in its tile, mostly near ones, or one of the tile's 100 inputs. These come from the registers of
four earlier tiles, whose distance follows a power law. The same size and seed give the same circuit in
every form.
"""

from __future__ import annotations

import argparse
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

TILE = 1000
PATTERNS = 16
NEIGHBOURS = 4
REGISTER_PERIOD = 8
# The cells of a tile that other tiles read: its last 25 registers.
EXPORTS = range(TILE - 1 - 24 * REGISTER_PERIOD, TILE, REGISTER_PERIOD)
GATES = {1: ["INV_X1"], 2: ["NAND2_X1", "NOR2_X1"], 3: ["NAND3_X1", "NOR3_X1"], 4: ["NAND4_X1", "NOR4_X1"]}
PINS = ["A1", "A2", "A3", "A4"]

# A tile (0 for the cell's own, 1 to 4 for a neighbour) and the cell in it.
Net = tuple[int, int]


@dataclass(frozen=True)
class Cell:
    inputs: list[Net]
    is_register: bool
    gate: str
    cover: str


@dataclass(frozen=True)
class Design:
    patterns: list[list[Cell]]
    # The pattern of each tile, and its number before those of its neighbours. Tile 0 is the design's inputs.
    tiles: list[tuple[int, list[int]]]

    def ports(self) -> tuple[list[str], list[str]]:
        inputs, outputs = ([f"t{tile}_n{cell}" for cell in EXPORTS] for tile in (0, len(self.tiles)))
        return ["clk", *inputs], outputs

    def stamp(self, text_of: Callable[[list[Cell]], str]) -> Iterator[str]:
        """Each tile's text, where `{0}` stands for its number and `{1}` to `{4}` for its neighbours'."""
        texts = [text_of(cells) for cells in self.patterns]
        return (texts[pattern].format(*numbers) for pattern, numbers in self.tiles)


def make_cell(index: int, rng: random.Random) -> Cell:
    is_register = index % REGISTER_PERIOD == REGISTER_PERIOD - 1
    width = 1 if is_register else rng.choice([1, 2, 2, 3, 3, 4, 4, 4])
    inputs: list[Net] = []
    while len(inputs) < width:
        source = index - int(TILE ** rng.random())
        net = (0, source) if source >= 0 else (rng.randint(1, NEIGHBOURS), rng.choice(EXPORTS))
        if net not in inputs:
            inputs.append(net)
    rows = [0] if width == 1 else sorted(rng.sample(range(2**width), rng.randint(1, 3)))
    cover = "".join(f"{row:0{width}b} 1\n" for row in rows)
    return Cell(inputs, is_register, rng.choice(GATES[width]), cover)


def make_design(cells: int, seed: int = 1) -> Design:
    """A design of `cells` cells, rounded up to whole tiles."""
    rng = random.Random(seed)
    patterns = [[make_cell(index, rng) for index in range(TILE)] for _ in range(PATTERNS)]
    tiles = [
        (rng.randrange(PATTERNS), [tile, *(tile - int((tile + 1) ** rng.random() ** 2) for _ in range(NEIGHBOURS))])
        for tile in range(1, -(-cells // TILE) + 1)
    ]
    return Design(patterns, tiles)


def flat_name(net: Net) -> str:
    return f"t{{{net[0]}}}_n{net[1]}"


def local_name(net: Net) -> str:
    return f"from{net[0]}_n{net[1]}" if net[0] else f"n{net[1]}"


def blif_cells(cells: list[Cell], name: Callable[[Net], str]) -> str:
    def text(index: int, cell: Cell) -> str:
        nets = " ".join(map(name, [*cell.inputs, (0, index)]))
        return f".latch {nets} re clk 0\n" if cell.is_register else f".names {nets}\n{cell.cover}"

    return "".join(text(index, cell) for index, cell in enumerate(cells))


def blif_header(model: str, inputs: list[str], outputs: list[str]) -> str:
    return f".model {model}\n.inputs {' '.join(inputs)}\n.outputs {' '.join(outputs)}\n"


def flat_blif(design: Design) -> Iterator[str]:
    yield blif_header("top", *design.ports())
    yield from design.stamp(lambda cells: blif_cells(cells, flat_name))
    yield ".end\n"


def nested_blif(design: Design) -> Iterator[str]:
    """A model of its own for each tile, as a synthesis tool that keeps the hierarchy writes it."""
    inputs = [(neighbour, cell) for neighbour in range(1, NEIGHBOURS + 1) for cell in EXPORTS]
    outputs = [(0, cell) for cell in EXPORTS]
    connections = " ".join(f"{local_name(net)}={flat_name(net)}" for net in inputs + outputs)
    header = blif_header("tile{0}", ["clk", *map(local_name, inputs)], list(map(local_name, outputs)))
    yield blif_header("top", *design.ports())
    yield from design.stamp(lambda _: f".subckt tile{{0}} clk=clk {connections}\n")
    yield ".end\n"
    yield from design.stamp(lambda cells: f"\n{header}{blif_cells(cells, local_name)}.end\n")


def verilog(design: Design) -> Iterator[str]:
    def instance(index: int, cell: Cell) -> str:
        nets, output = list(map(flat_name, cell.inputs)), flat_name((0, index))
        if cell.is_register:
            return f"  DFF_X1 t{{0}}_u{index} (.D({nets[0]}), .CK(clk), .Q({output}));\n"
        pins = "".join(f".{pin}({net}), " for pin, net in zip(PINS, nets))
        return f"  {cell.gate} t{{0}}_u{index} ({pins}.ZN({output}));\n"

    inputs, outputs = (", ".join(names) for names in design.ports())
    yield f"module top ({inputs}, {outputs});\n  input {inputs};\n  output {outputs};\n"
    yield from design.stamp(lambda _: "".join(f"  wire {flat_name((0, index))};\n" for index in range(TILE)))
    yield from design.stamp(lambda cells: "".join(instance(index, cell) for index, cell in enumerate(cells)))
    yield "endmodule\n"


def genlib() -> str:
    """The cells of the Verilog form. ABC maps no register, so that one stands there as a gate."""
    functions = {"DFF_X1": "Q=D*CK"}
    for width, gates in GATES.items():
        functions |= {gate: f"ZN=!({'*+'['NOR' in gate].join(PINS[:width])})" for gate in gates}
    functions |= {"BUF_X1": "Z=A", "LOGIC0": "Z=CONST0", "LOGIC1": "Z=CONST1"}
    pin = "PIN * UNKNOWN 1 999 1 0 1 0"
    return "".join(f"GATE {gate} 1 {of}; {'' if 'CONST' in of else pin}\n" for gate, of in functions.items())


def hmetis(design: Design) -> Iterator[str]:
    """A net for each cell that another reads. The clock and the design's inputs are left out."""
    readers: list[dict[Net, list[int]]] = [{} for _ in design.patterns]
    for of_pattern, cells in zip(readers, design.patterns):
        for index, cell in enumerate(cells):
            for net in cell.inputs:
                of_pattern.setdefault(net, []).append(index)
    # From the last tile back, so that all the readers of a tile are known when its turn comes.
    pending: list[dict[int, list[int]]] = [{} for _ in range(len(design.tiles) + 1)]
    texts, count = [], 0
    for pattern, numbers in reversed(design.tiles):
        first = (numbers[0] - 1) * TILE + 1
        for (tile, source), indices in readers[pattern].items():
            pending[numbers[tile]].setdefault(source, []).extend([first + index for index in indices])
        nets = sorted(pending.pop().items())
        texts.append("".join(f"{first + source} {' '.join(map(str, sorted({*pins})))}\n" for source, pins in nets))
        count += len(nets)
    yield f"{count} {len(design.tiles) * TILE}\n"
    yield from reversed(texts)


# Each form, under the end of its file's name.
FORMS = {".nested.blif": nested_blif, ".blif": flat_blif, ".v": verilog, ".hgr": hmetis}


def write(path: Path, cells: int, seed: int = 1) -> Path:
    """Writes a design in the form that the end of `path` asks for."""
    form = next(form for ending, form in FORMS.items() if path.name.endswith(ending))
    with path.open("w") as file:
        file.writelines(form(make_design(cells, seed)))
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cells", type=int)
    parser.add_argument("output", type=Path, help=f"a name that ends in {', '.join(FORMS)}")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    if not args.output.name.endswith(tuple(FORMS)):
        parser.error(f"the output's name must end in one of {', '.join(FORMS)}")
    write(args.output, args.cells, args.seed)


if __name__ == "__main__":
    main()
