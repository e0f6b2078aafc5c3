// The heading, the main figures, and the order of the sections.

const tile = (label, value, ...details) =>
  html("div", { class: "tile" }, html("h3", {}, label), html("strong", {}, value), details.map((detail) => detail && html("div", { class: "muted" }, detail)));

function costTile() {
  const { cost, lower_bound: bound } = summary;
  if (summary.board || summary.rerun) return tile("Cost", figure(cost), "Of the FPGAs in use");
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

function fullestTile() {
  if (devices.length < 2) return null;
  const device = devices.reduce((most, other) => (shareOf(fullestLoad(other)) > shareOf(fullestLoad(most)) ? other : most));
  const load = fullestLoad(device);
  const pick = () => {
    selection.set(device.name);
    goTo("devices");
  };
  const name = html("button", { id: "fullest", class: "link", onclick: pick }, device.name);
  return tile("Fullest device", name, `${Math.floor(100 * shareOf(load))}% of its ${load.name}`, ratioOf(load));
}

const isSent = ({ direction, peers }) => direction !== "input" && peers.some((peer) => deviceIndex.has(peer));

function tiles() {
  const { timing, board, copies } = summary;
  const crossing = new Set(pins.filter(isSent).flatMap(({ net }) => (sharedWires.has(net) ? signalsOn(net) : [net])));
  return html("div", { class: "tiles" }, [
    costTile(),
    devicesTile(),
    fullestTile(),
    tile("Nets between devices", figure(crossing.size), `${counted(pins.length, "pin")} in all`, copies > 0 && `${counted(copies, "cell")} copied`),
    board && tile("Hops", figure(board.hops), `At most ${figure(board.longest)} on one route${board.hop_limit == null ? "" : `, of ${board.hop_limit} allowed`}`),
    linksTile(),
    clockTile() ?? (timing && tile("Longest path", delayOf(timing.delay), `${delayOf(timing.unsplit_delay)} before the split`, counted(timing.crossings, "crossing"))),
  ]);
}

document.title = `${data.design}: netkerf report`;
const cellCount = sum(devices.map(({ cells }) => cells)) - summary.copies;
const subtitle = html("p", { class: "muted" }, `${counted(cellCount, "cell")} on ${counted(devices.length, "device")} from the library ${data.library}`);
const heading = html("header", {}, html("div", {}, html("h1", {}, data.design), subtitle), html("span", { class: "brand" }, "netkerf"));
const makers = [rerunSection, systemSection, notesSection, clocksSection, sharedSection, devicesSection, cardsSection, boardSections, modulesSection, pathSection, probesSection, sparesSection, pinsSection];
if (selection.value && !graph.nodes.some(({ name }) => name === selection.value)) selection.set("");
const sections = makers.flatMap((make) => make()).filter(Boolean);
const sectionLink = ({ id, firstChild: title }) => {
  // The address holds the pick and the search, which a jump must not replace.
  const jump = (event) => {
    event.preventDefault();
    goTo(id);
  };
  return html("a", { href: `#${id}`, onclick: jump }, title.textContent, id === "notes" && data.warnings.length > 0 && html("span", { class: "tag" }, counted(data.warnings.length, "warning")));
};
document.body.append(html("main", {}, heading, html("nav", { "aria-label": "Sections" }, sections.map(sectionLink)), tiles(), sections));
addEventListener("beforeprint", () => document.querySelectorAll("#notes details").forEach(unfold));
