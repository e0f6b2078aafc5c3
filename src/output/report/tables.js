// The sections that are tables: devices, modules, the longest path, cards and connectors.

function devicesSection() {
  if (devices.length === 0) return null;
  const rows = devices.map((device) =>
    row([deviceChip(device.name), device.type, figure(device.cost), figure(device.cells), ...loadsOf(device).map(meter)]),
  );
  selection.follow((name) => rows.forEach((line, index) => line.classList.toggle("selected", devices[index].name === name)));
  const note = "Use against what each device may hold. A bar turns orange at 95%.";
  return section("devices", "Resources and pins", note, table(["Device", "Type", "Cost", "Cells", ...RESOURCES, "pins"], rows));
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

function spread(cells) {
  const total = sum(Object.values(cells));
  const parts = Object.entries(cells).filter(([, count]) => count > 0);
  const segment = ([device, count]) => {
    const { name } = devices[device];
    const look = { style: `flex:${count} 0 0;background:${colourOf(Number(device))}`, title: `${name}: ${counted(count, "cell")}` };
    return html("span", look, count / total >= 0.13 && `${name} ${Math.round((100 * count) / total)}%`);
  };
  return [figure(total), figure(parts.length), html("div", { class: "spread" }, parts.sort((one, other) => other[1] - one[1]).map(segment))];
}

function modulesSection() {
  const root = moduleTree();
  const title = "Which modules went where";
  if (root.children.length === 0) return section("modules", title, "The names of this design's cells show no hierarchy.");
  const holder = html("div");
  const open = new Set(data.modules.length <= 24 ? root.children : []);
  const rows = (module, depth) => {
    const flip = () => {
      if (!open.delete(module)) open.add(module);
      show();
    };
    const label = module.children.length > 0
      ? html("button", { class: "branch", "aria-expanded": open.has(module), onclick: flip }, module.name)
      : html("span", { class: module.isRest ? "leaf muted" : "leaf" }, module.name);
    const own = row([html("div", { style: `padding-left:${depth * 18}px` }, label), ...spread(module.cells)]);
    return [own, open.has(module) ? module.children.map((child) => rows(child, depth + 1)) : []];
  };
  const show = () => {
    const scrolled = holder.firstChild?.scrollTop ?? 0;
    holder.replaceChildren(table(["Module", "Cells", "Devices", "Share on each device"], root.children.map((child) => rows(child, 0))));
    holder.firstChild.scrollTop = scrolled;
  };
  show();
  return section("modules", title, "Read from the cells' names, so a cell that synthesis has renamed is among the other cells. Copies are not counted.", holder);
}

function pathSection() {
  const { timing } = summary;
  if (!timing) return null;
  const line = ({ name, device, net, route, arrival }, place) => {
    const from = timing.path[place - 1]?.device ?? "a port";
    const way = route.length > 0 && [from, ...route].map((end, hop) => [hop > 0 && "→ ", deviceChip(end), " "]);
    return row([figure(arrival), code(name), deviceChip(device ?? "a port"), code(net ?? ""), way], { class: way ? "crossing" : null });
  };
  const notes = [
    `Between ${timing.between}, with one unit of delay for a cell. On one device the longest path would take ${figure(timing.unsplit_delay)}.`,
    timing.loops > 0 && `Combinational loops are cut at ${counted(timing.loops, "net")}.`,
    timing.unknown_cells > 0 && `Taken for registers, since nothing says what they do: ${counted(timing.unknown_cells, "cell")}.`,
  ];
  return section("path", "The longest path", notes.filter(Boolean).join(" "), table(["Arrival", "Cell", "Device", "Through the net", "Crossing"], timing.path.map(line)));
}

const code = (text) => html("code", {}, text);

function cardsSection() {
  if (!summary.cards?.length) return null;
  const line = (card) =>
    row([card.name, meter({ used: card.devices.length, limit: card.device_limit }), meter({ used: card.pins, limit: card.pin_limit }), card.devices.map(deviceChip)]);
  return section("cards", "Cards", "A card's pins are the nets that leave it.", table(["Card", "Devices", "Pins", "Holds"], summary.cards.map(line)));
}

function boardSections() {
  const { board } = summary;
  if (!board) return null;
  const passed = sum(board.fpgas.map(({ through }) => through));
  const link = ({ from, to, load, wires, delay }) => row([deviceChip(from), deviceChip(to), figure(delay), meter({ used: load, limit: wires })]);
  const connector = ({ name, fpga, wires, ports }) =>
    row([name, deviceChip(fpga), meter({ used: ports.length, limit: wires }), code(shortened(ports.join(" "), 200))]);
  const note = passed > 0 && `FPGAs pass on ${counted(passed, "net")} that they do not use.`;
  return [
    section("links", "Links", note, table(["From", "To", "Delay", "Wires"], board.links.map(link))),
    board.connectors.length > 0 && section("connectors", "Connectors", null, table(["Connector", "FPGA", "Wires", "Ports"], board.connectors.map(connector))),
  ];
}
