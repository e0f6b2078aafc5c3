"""Each job gives what its command does, and fails and warns as Python code expects."""

from __future__ import annotations

import pickle
import re
import subprocess
import warnings
from html.parser import HTMLParser
from pathlib import Path

import netkerf
import pytest
from conftest import Command, mesh, pipeline
from netkerf import DeviceType, Library, Rule


def contents(path: str) -> dict[str, bytes]:
    files = Path(path).iterdir() if Path(path).is_dir() else [Path(path)]
    return {file.name.removeprefix(Path(path).stem): file.read_bytes() for file in files}


def test_partitions_clusters_and_orders_are_those_of_the_commands(command: Command) -> None:
    design = netkerf.read_design("pipeline.blif")
    assert design.summary == command("stats pipeline.blif")
    cut = netkerf.partition(design, k=3, preset="fast", seed=5, objective="km1", allow_imbalance=True)
    cut.write("ours.v", block_names=["a", "b", "c"])
    flags = "-k 3 --preset fast --seed 5 --objective km1 --block-names a,b,c"
    assert cut.summary == command(f"partition pipeline.blif {flags} -o theirs.v")
    assert contents("ours.v") == contents("theirs.v") and "module c" in Path("ours.v").read_text()
    cut.write("cut.part")
    assert netkerf.evaluate(design, Path("cut.part")).blocks.tolist() == cut.blocks.tolist()
    assert not netkerf.evaluate(design, cut.blocks, capacity=[1, 1, 1]).legal

    assert netkerf.cluster(design).summary == command("cluster pipeline.blif")
    row = netkerf.order(design, algorithm="spectral")
    row.write("ours.txt")
    assert row.summary == command("order pipeline.blif --algorithm spectral -o theirs.txt")
    assert Path("theirs.txt").read_text().split() == [design.cell_names[cell] for cell in row.cells]
    assert contents("ours.txt") == contents("theirs.txt")


def test_files_are_converted_as_by_the_command(command: Command) -> None:
    netkerf.convert("adder.v", output="ours.blif", top="adder")
    command("convert adder.v -o theirs.blif --top adder")
    netkerf.read_design("adder.v").write("ours.json")
    command("convert adder.v --flatten -o theirs.json")
    assert contents("ours.blif") == contents("theirs.blif") and contents("ours.json") == contents("theirs.json")


def test_an_assignment_is_that_of_the_command_and_verifies(command: Command) -> None:
    design = netkerf.read_design("pipeline.blif")
    fit = netkerf.assign(design, "xc2064", preset="fast", price={"XC2064": 2.5})
    fit.write("ours")
    assert fit.summary == command("assign pipeline.blif --devices xc2064 --preset fast --price XC2064=2.5 -o theirs")
    assert contents("ours") == contents("theirs")
    assert (fit.cost, fit.lower_bound, set(fit.homes.tolist()), fit.copies(-1)) == (5, 5, {0, 1}, [])
    rows = [line.split(",") for line in Path("ours/fpga1.pins.csv").read_text().splitlines()[1:]]
    pins = fit.pin_list("fpga1")
    assert [[pin["port"], pin["direction"], pin["net"], " ".join(pin["peers"]), pin["pin"]] for pin in pins] == rows
    assert netkerf.evaluate(design, "ours/cells.csv").blocks.tolist() == fit.homes.tolist()
    with pytest.raises(IndexError):
        fit.pin_list(2)

    assert netkerf.verify(design, "ours")["cells"] == 144
    with pytest.raises(netkerf.MismatchError):
        netkerf.verify(design, "ours", "xc3000")
    Path("other.blif").write_text(pipeline(24).replace("01 1", "00 1", 1))
    with pytest.raises(netkerf.MismatchError):
        netkerf.verify(netkerf.read_design("other.blif"), "ours")
    with pytest.raises(netkerf.UsageError):
        netkerf.assign(design)

    again = netkerf.assign(design, "xc2064", from_="ours", seed=5)
    assert (again.homes.tolist(), again.summary["rerun"]["moved_cells"]) == (fit.homes.tolist(), 0)


@pytest.mark.filterwarnings("ignore::netkerf.NetkerfWarning")
def test_a_routed_board_is_timed_as_by_the_command(command: Command) -> None:
    registers = "wire w; SB_DFF p (.C(clk), .D(a), .Q(w)); SB_DFF q (.C(clk), .D(w), .Q(y));"
    Path("shift.v").write_text(f"module shift (input clk, a, output y); {registers} endmodule")
    Path("shift.sdc").write_text("create_clock -period 20 [get_ports clk]\n")
    netkerf.assign(netkerf.read_design("shift.v"), "ice40", parts="iCE40HX1K", constraints="shift.sdc").write("out")
    with pytest.raises(netkerf.Error, match="fpga0.sdf"):
        netkerf.timing("out")
    subprocess.run(["make", "-C", "out"], check=True)
    met = netkerf.timing("out")
    met.check()
    assert met and met.summary == command("timing out") and 0 < met.clocks[0]["least_period_ns"] < 20

    delays = Path("out/fpga0.sdf")
    delays.write_text(re.sub(r"\((\d+):(\d+):(\d+)\)", r"(\g<1>00:\g<2>00:\g<3>00)", delays.read_text()))
    missed = netkerf.timing("out")
    assert not missed and "a check fails" in Page(missed._repr_html_()).text
    with pytest.raises(netkerf.MismatchError, match="setup"):
        missed.check()


def test_a_library_is_read_or_made_in_memory(command: Command) -> None:
    assert "xc3000" in netkerf.built_in_libraries()
    assert netkerf.read_library("xc3000").summary["devices"] == command("devices xc3000")["devices"]
    part = DeviceType("part", 0.1 + 0.2, 20, {"lut": 80}, max_use=0.5)
    library = Library.create("own", [Rule("$lut", "lut"), Rule("$latch")], [part])
    fit = netkerf.assign(netkerf.read_design("pipeline.blif"), library, preset="fast")
    assert fit.cost == 0.6 and [device["capacity"] for device in fit.devices] == [{"lut": 40}] * 2


def test_errors_have_their_class_place_and_remedy() -> None:
    Path("bad.hgr").write_text("2 3\n1 2\n2 9\n")
    with pytest.raises(ValueError, match="bad.hgr:3:3") as caught:
        netkerf.read_design("bad.hgr")
    error = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(error, netkerf.InputError) and (error.file, error.line, error.column) == ("bad.hgr", 3, 3)
    assert error.remedy and error.remedy in str(error) and error.message in str(error)
    with pytest.raises(OSError, match="missing.hgr"):
        netkerf.read_design("missing.hgr")
    with pytest.raises(netkerf.InfeasibleError):
        netkerf.partition(mesh(2), k=5)
    with pytest.raises(netkerf.UsageError, match="`k` cannot be `2.5`"):
        netkerf.partition(mesh(2), k=2.5)
    with pytest.raises(TypeError, match="did you mean `epsilon`"):
        netkerf.partition(mesh(2), k=2, epsilom=0.1)  # type: ignore[call-arg]
    with pytest.raises(TypeError, match="path of a file"):
        netkerf.partition(mesh(2), k=2, fixed=[0, 1, -1, -1])  # type: ignore[arg-type]
    with pytest.raises(TypeError, match="read_design"):
        netkerf.partition("ring.hgr", k=2)  # type: ignore[arg-type]


def test_warnings_have_their_code_and_the_callers_line() -> None:
    heavy = netkerf.Design.from_nets(2, [], cell_weights=[9, 1])
    with pytest.warns(netkerf.NetkerfWarning, match="^imbalance: ") as caught:
        cut = netkerf.partition(heavy, k=2, allow_imbalance=True)
    (heard,) = caught
    assert isinstance(heard.message, netkerf.NetkerfWarning) and heard.filename == __file__
    assert heard.message.code == cut.summary["warnings"][0]["code"] == "imbalance"
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "imbalance:", netkerf.NetkerfWarning)
        with pytest.raises(netkerf.Error) as failed:
            netkerf.partition(heavy, k=2, allow_imbalance=True, strict=True)
        assert failed.value.code == "imbalance"
        assert not netkerf.partition(heavy, k=2, allow_imbalance=True, strict=True, allow=["imbalance"]).legal


class Page(HTMLParser):
    def __init__(self, html: str) -> None:
        super().__init__()
        self.tags: set[str] = set()
        self.text = ""
        self.feed(html)

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self.tags.add(tag)

    def handle_data(self, data: str) -> None:
        self.text += data


@pytest.mark.filterwarnings("ignore::netkerf.NetkerfWarning")
def test_a_notebook_shows_names_as_text() -> None:
    name = "<i>a&amp;{0}"
    Path("odd.blif").write_text(pipeline(2, name).replace("s0_1 s0_2", "s0_1", 1).replace("s0_2", name))
    design = netkerf.read_design("odd.blif")
    library = Library.create(name, [Rule("*", "lut")], [DeviceType("<i>part", 1, 50, {"lut": 50})])
    cut, fit = netkerf.partition(design, k=2), netkerf.assign(design, library)
    for shown in (design, library, cut, fit):
        page = Page(shown._repr_html_())
        assert name in page.text and page.tags <= {"div", "p", "b", "table", "thead", "tbody", "tr", "th", "td", "meter"}
        assert repr(shown).startswith(f"<netkerf.{type(shown).__name__}")
    assert f"cut {cut.cut}," in Page(cut._repr_html_()).text and "<i>part" in Page(fit._repr_html_()).text
    assert "and 68 more rows" in netkerf.evaluate(mesh(10), range(100))._repr_html_()
