// The heading, the main figures, and the order of the sections.

const tile = (label, value, ...details) =>
  html("div", { class: "tile" }, html("h3", {}, label), html("strong", {}, value), details.map((detail) => detail && html("div", { class: "muted" }, detail)));

function costTile() {
  const { cost, lower_bound: bound } = summary;
  if (summary.board) return tile("Cost", figure(cost), "Of the FPGAs in use");
  const gap = cost === bound ? "Optimal: it meets the lower bound" : bound > 0 ? `${(100 * (cost / bound - 1)).toFixed(1)}% above the lower bound of ${figure(bound)}` : "The lower bound is 0";
  const against = track(cost > 0 ? bound / cost : 1, "roomy");
  against.classList.add("gap");
  return tile("Cost", figure(cost), against, gap);
}

function devicesTile() {
  const counts = new Map();
  devices.forEach(({ type }) => counts.set(type, (counts.get(type) ?? 0) + 1));
  const types = [...counts].sort((one, other) => other[1] - one[1]).map(([type, count]) => `${count} × ${type}`);
  return tile("Devices", figure(devices.length), types.join(", "), summary.binding && `Limited by ${summary.binding}`);
}

const isSent = ({ direction, peers }) => direction !== "input" && peers.some((peer) => deviceIndex.has(peer));

function tiles() {
  const { timing, board, copies } = summary;
  const crossing = new Set(pins.filter(isSent).map(({ net }) => net));
  return html("div", { class: "tiles" }, [
    costTile(),
    devicesTile(),
    tile("Nets between devices", figure(crossing.size), `${counted(pins.length, "pin")} in all`, copies > 0 && `${counted(copies, "cell")} copied`),
    board && tile("Hops", figure(board.hops), `At most ${figure(board.longest)} on one way${board.hop_limit == null ? "" : `, of ${board.hop_limit} allowed`}`),
    timing && tile("Longest path", figure(timing.delay), `${figure(timing.unsplit_delay)} before the split`, counted(timing.crossings, "crossing")),
  ]);
}

document.title = `${data.design}: netkerf report`;
const cellCount = sum(devices.map(({ cells }) => cells)) - summary.copies;
const subtitle = html("p", { class: "muted" }, `${counted(cellCount, "cell")} on ${counted(devices.length, "device")} from the library ${data.library}`);
const heading = html("header", {}, html("div", {}, html("h1", {}, data.design), subtitle), html("span", { class: "brand" }, "netkerf"));
const sections = [systemSection, devicesSection, notesSection, cardsSection, boardSections, modulesSection, pathSection, pinsSection];
document.body.append(html("main", {}, heading, tiles(), sections.map((make) => make())));
