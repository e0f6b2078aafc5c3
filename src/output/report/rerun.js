// What has changed since the earlier result, the probes, and the wires that are left for edits to come.

const SPARES_ON_A_PAGE = 20;
const MOST_DEVICES = 12;

const pinChip = ([device, pin]) => [deviceChip(device), " ", code(pin)];

function rerunSection() {
  if (!summary.rerun) return null;
  const { moved_cells: moved, moved_registers: registers, new_cells: added, removed_cells: gone, changes } = summary.rerun;
  const cells = `${counted(moved, "cell")} moved to another device, ${figure(registers)} of them more than logic; ${figure(added)} new, and ${figure(gone)} gone.`;
  const listed = (label, names) => names.length > 0 && html("p", {}, `${label}: `, firstOf(names, MOST_DEVICES, deviceChip));
  const columns = [
    { heading: "Action", cell: ({ action }) => action },
    { heading: "Wire", cell: ({ wire }) => (wire == null ? "" : figure(wire)) },
    { heading: "Device", cell: ({ device }) => device && deviceChip(device) },
    { heading: "Pin, port or bank", cell: ({ place }) => code(place) },
    { heading: "Net or value", cell: ({ detail }) => code(detail) },
  ];
  const work = [
    html("h3", { class: "path" }, "Switch the board off, make these changes in order, and erase every device before any is loaded"),
    html("div", { id: "changes" }, tableOf(columns).show(changes)),
  ];
  return section("rerun", "Since the earlier result", `${changes.length > 0 ? "The wiring must be changed." : "The wiring is the same."} ${cells}`, [
    listed("To build again", summary.rerun.changed_devices),
    listed("Unchanged", summary.rerun.unchanged_devices),
    changes.length > 0 && work,
  ]);
}

function probesSection() {
  const columns = [textColumn("Net", ({ net }) => net, code), deviceColumn("Device", ({ device }) => device), textColumn("Pin", ({ pin }) => pin, code)];
  return summary.probes.length > 0 && section("probes", "Probes", null, tableOf(columns).show(summary.probes));
}

function sparesSection() {
  const columns = [
    numberColumn("Wire", ({ wire }) => wire),
    { heading: "Pins", cell: ({ ends }) => firstOf(ends, MOST_PEERS, pinChip) },
    { heading: "May be driven by", cell: ({ driver }) => (driver == null ? "any end" : deviceChip(driver)) },
  ];
  const { spare_wires: spares } = summary;
  const note = "They carry nothing now. Solder them with the others, and later edits can use them.";
  return spares.length > 0 && section("spares", "Spare wires", note, tableOf(columns, { page: SPARES_ON_A_PAGE }).show(spares));
}
