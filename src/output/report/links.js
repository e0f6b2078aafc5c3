// The wires that carry several signals, and the path that sets how many cycles of the link clock the design needs.

const WIRES_ON_A_PAGE = 50;
const MOST_SLOTS = 8;

const { multiplexing } = summary;
const sharedWires = new Map(multiplexing?.wires.map((wire) => [wire.name, wire]));
const slotsOf = ({ slots }) => slots.flatMap((net, slot) => (net == null ? [] : [{ net, slot }]));
const signalsOn = (net) => (sharedWires.has(net) ? slotsOf(sharedWires.get(net)).map((signal) => signal.net) : []);
const slotChip = ({ net, slot }) => html("span", { class: "chip" }, html("span", { class: "muted" }, `${slot} `), code(net));

function linksTile() {
  if (!multiplexing) return null;
  const signals = sum(multiplexing.wires.map((wire) => slotsOf(wire).length));
  return tile("Link cycles", figure(multiplexing.cycles), `Of ${multiplexing.clock}, for each cycle of the design`, `${counted(signals, "signal")} on ${counted(sharedWires.size, "shared wire")}`);
}

function sharedSection() {
  if (!multiplexing) return null;
  const { clock, cycles, frame, startup_cycles: startup, limit, wires, cells } = multiplexing;
  const listeners = ({ to }) => to.map((name) => [deviceChip(name), " "]);
  const steps = tableOf([
    { heading: "Held in cycle", cell: ({ cycle }) => figure(cycle) },
    { heading: "Signal", cell: ({ net }) => code(net) },
    { heading: "From", cell: ({ wire }) => deviceChip(sharedWires.get(wire).from) },
    { heading: "Wire", cell: ({ wire }) => nameInNote(wire) },
    { heading: "Slot", cell: ({ wire, slot }) => `${slot} of ${sharedWires.get(wire).slots.length}` },
  ]);
  const columns = [
    textColumn("Wire", ({ name }) => name, nameInNote),
    deviceColumn("From", ({ from }) => from),
    { heading: "To", cell: listeners },
    numberColumn("Ratio", ({ slots }) => slots.length),
    { heading: "Signals, by slot", cell: (wire) => firstOf(slotsOf(wire), MOST_SLOTS, slotChip) },
  ];
  const added = counted(sum(cells.flatMap(Object.values)), "added cell");
  const note = `The links run free on ${clock}, by ${added}. All slots repeat after ${counted(frame, "cycle")}, and are in step within ${figure(startup)} from any state.`;
  const heading = `What limits the clock: ${counted(cycles, "cycle")} of ${clock}, for a path through ${counted(limit.length, "shared wire")}`;
  return section("shared", "Shared wires", note, [
    html("h3", { class: "path" }, heading),
    html("div", { id: "limit" }, steps.show(limit)),
    html("h3", { class: "path" }, "Each wire"),
    html("div", { id: "slots" }, tableOf(columns, { page: WIRES_ON_A_PAGE }).show(wires)),
  ]);
}
