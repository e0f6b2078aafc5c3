// The sections that are tables: devices, modules, the longest path, cards and connectors.

const MOST_SHARES = 8;
const MOST_PORTS = 12;
// Synthesis makes names of any length, which would push a path's devices off the page.
const LONGEST_LABEL = 56;

function devicesSection() {
  if (devices.length === 0) return null;
  const columns = [
    deviceColumn("Device", ({ name }) => name),
    textColumn("Type", ({ type }) => type),
    numberColumn("Cost", ({ cost }) => cost),
    numberColumn("Cells", ({ cells }) => cells),
    ...[...RESOURCES, "pins"].map((name, place) => meterColumn(name, (device) => loadsOf(device)[place])),
  ];
  const list = tableOf(columns, { look: ({ name }) => ({ "data-device": name, class: name === selection.value ? "selected" : null }) });
  list.show(devices);
  // Only the table scrolls, so that a click on the drawing leaves the page where it is.
  const reveal = () => {
    const [line, box] = [list.element.querySelector(".selected"), list.element];
    const top = line && line.offsetTop - box.scrollTop;
    if (line && (top < line.offsetHeight || top + line.offsetHeight > box.clientHeight)) box.scrollTop = line.offsetTop - box.clientHeight / 2;
  };
  selection.follow((name) => {
    for (const line of list.rows) line.classList.toggle("selected", line.dataset.device === name);
    // At first, the table is not yet on the page.
    if (list.element.isConnected) reveal();
    else queueMicrotask(reveal);
  });
  const note = "Use against what each device may hold. A bar turns orange at 95%. A heading sorts.";
  return section("devices", "Resources and pins", note, list.element);
}

// The modules as a tree. One that has submodules gains a last child for the cells that are in none of them.
function moduleTree() {
  const modules = data.modules.map(({ name, parent, cells }) => ({ name, parent, cells, children: [] }));
  modules.slice(1).forEach((module) => modules[module.parent].children.push(module));
  for (const { cells, children } of modules.filter((module) => module.children.length > 0)) {
    const rest = { ...cells };
    children.forEach((child) => Object.entries(child.cells).forEach(([device, count]) => (rest[device] -= count)));
    if (sum(Object.values(rest)) > 0) children.push({ name: "other cells", cells: rest, children: [], isRest: true });
  }
  return modules[0];
}

const sharesOf = ({ cells }) => Object.entries(cells).filter(([, count]) => count > 0).sort((one, other) => other[1] - one[1]);

// A module's cells as a bar, and below it as a count for every device that has any.
function spread(module) {
  const segment = ([device, count]) =>
    html("span", { style: `flex:${count} 0 2px;background:${colourOf(Number(device))}`, title: `${devices[device].name}: ${counted(count, "cell")}` });
  const share = ([device, count]) => html("span", { class: "share" }, deviceChip(devices[device].name), figure(count));
  return [html("div", { class: "spread" }, sharesOf(module).map(segment)), firstOf(sharesOf(module), MOST_SHARES, share)];
}

function modulesSection() {
  const root = moduleTree();
  const title = "Which modules went where";
  if (root.children.length === 0) return section("modules", title, "The names of this design's cells show no hierarchy.");
  const open = new Set(data.modules.length <= 24 ? root.children : []);
  const visible = (parent, path, isOpen) =>
    parent.children.flatMap((module) => {
      module.path = [...path, module.name];
      return [module, ...(isOpen(module) ? visible(module, module.path, isOpen) : [])];
    });
  const show = (isOpen = (module) => open.has(module)) => list.show(visible(root, [], isOpen));
  const label = (module) => {
    const flip = () => {
      if (!open.delete(module)) open.add(module);
      keepingFocus(show);
    };
    const name = module.children.length > 0
      ? html("button", { class: "branch", "aria-expanded": open.has(module), "data-key": JSON.stringify(module.path), onclick: flip }, module.name)
      : html("span", { class: module.isRest ? "leaf muted" : "leaf" }, module.name);
    return html("div", { style: `padding-left:${(module.path.length - 1) * 18}px` }, name);
  };
  addEventListener("beforeprint", () => show(() => true));
  addEventListener("afterprint", () => show());
  const list = tableOf([
    { heading: "Module", cell: label },
    { heading: "Cells", cell: ({ cells }) => figure(sum(Object.values(cells))) },
    { heading: "Devices", cell: (module) => figure(sharesOf(module).length) },
    { heading: "Cells on each device", cell: spread },
  ]);
  return section("modules", title, "Read from the cells' names, so a cell that synthesis has renamed is among the other cells. Copies are not counted.", show());
}

const delayOf = (delay) => (summary.timing.unit === "ns" ? nanoseconds(delay) : figure(delay));

// The steps of a path, with each time as `shown`.
function stepsTable(steps, shown, options = {}) {
  const crossing = ({ from, route }) => route.length > 0 && [from ?? "a port", ...route].map((end, hop) => [hop > 0 && "→ ", deviceChip(end), " "]);
  const cell = ({ name, label, skipped }) => [skipped > 0 && html("div", { class: "muted" }, `after ${figure(skipped)} more`), html("code", { title: name }, shortened(label, LONGEST_LABEL))];
  const columns = [
    { heading: "Arrival", cell: ({ arrival }) => shown(arrival) },
    { heading: "Cell, by what it drives", cell },
    { heading: "Device", cell: ({ device }) => deviceChip(device ?? "a port") },
    { heading: "Crossing", cell: crossing },
    { heading: "Through the net", cell: ({ net }) => code(net ?? "") },
    steps.some(({ slot }) => slot) && { heading: "Slot", cell: ({ slot }) => slot && [`${slot.slot} of ${slot.ratio} on `, code(slot.wire)] },
  ];
  return tableOf(columns.filter(Boolean), { ...options, look: ({ route }) => ({ class: route.length > 0 ? "crossing" : null }) }).show(steps);
}

function pathSection() {
  const { timing } = summary;
  if (!timing || clocks.some((clock) => clock.worst_path)) return null;
  const notes = [
    `Between ${timing.between}${timing.unit === "ns" ? "" : ", with one unit of delay for a cell"}. On one device the longest path would take ${delayOf(timing.unsplit_delay)}.`,
    timing.loops > 0 && `Combinational loops are cut at ${counted(timing.loops, "net")}.`,
    timing.unknown_cells > 0 && `Taken for registers, since nothing says what they do: ${counted(timing.unknown_cells, "cell")}.`,
    data.path.some(({ skipped }) => skipped > 0) && "Its ends and its first crossings are shown; assignment.json has every step.",
  ];
  return section("path", "The longest path", notes.filter(Boolean).join(" "), stepsTable(data.path, delayOf));
}

function cardsSection() {
  if (!summary.cards?.length) return null;
  const columns = [
    textColumn("Card", ({ name }) => name),
    meterColumn("Devices", (card) => ({ used: card.devices.length, limit: card.device_limit })),
    meterColumn("Pins", (card) => ({ used: card.pins, limit: card.pin_limit })),
    { heading: "Holds", cell: (card) => card.devices.map((name) => [deviceChip(name), " "]) },
  ];
  return section("cards", "Cards", "A card's pins are the nets that leave it.", tableOf(columns).show(summary.cards));
}

function boardSections() {
  const { board } = summary;
  if (!board) return null;
  const passed = sum(board.fpgas.map(({ through }) => through));
  const links = tableOf([
    deviceColumn("From", ({ from }) => from),
    deviceColumn("To", ({ to }) => to),
    numberColumn("Delay", ({ delay }) => delay),
    meterColumn("Wires", ({ load, wires }) => ({ used: load, limit: wires })),
  ]);
  const connectors = tableOf([
    textColumn("Connector", ({ name }) => name),
    deviceColumn("FPGA", ({ fpga }) => fpga),
    meterColumn("Wires", ({ ports, wires }) => ({ used: ports.length, limit: wires })),
    { heading: "Ports", cell: ({ ports }) => firstOf(ports, MOST_PORTS, code) },
  ]);
  const note = passed > 0 && `FPGAs pass on ${counted(passed, "net")} that they do not use.`;
  return [
    section("links", "Links", note, links.show(board.links)),
    board.connectors.length > 0 && section("connectors", "Connectors", null, connectors.show(board.connectors)),
  ];
}
