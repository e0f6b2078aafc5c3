// Every device's pins in one table that can be searched, and the notes that point into it.

const PAGE_OF_ROWS = 200;
const MOST_PEERS = 6;
const PORT_PEER = "port:";

const combinational = new Set(summary.combinational_crossings ?? []);
const resets = new Set(summary.reset_crossings ?? []);
const tagsOf = ({ net }) => [combinational.has(net) && "combinational", resets.has(net) && "reset"].filter(Boolean);

const search = html("input", { type: "search", placeholder: "Search nets, ports, pins and peers", "aria-label": "Search the pins" });

function searchFor(words) {
  search.value = words;
  selection.set("");
  document.getElementById("pins").scrollIntoView();
}

function peersOf({ peers }) {
  const one = (peer) => (deviceIndex.has(peer) ? deviceChip(peer) : [html("span", { class: "muted" }, "port "), code(peer.slice(PORT_PEER.length)), " "]);
  const rest = peers.slice(MOST_PEERS);
  return [peers.slice(0, MOST_PEERS).map(one), rest.length > 0 && html("span", { class: "muted", title: rest.join(" ") }, `and ${rest.length} more`)];
}

function pinsSection() {
  if (pins.length === 0) return null;
  const columns = [
    ["Device", (pin) => deviceChip(devices[pin.device].name)],
    ["Pin", (pin) => code(pin.pin)],
    pins.some((pin) => pin.port !== pin.net) && ["Port", (pin) => code(pin.port)],
    ["Direction", (pin) => pin.direction],
    ["Net", (pin) => [code(pin.net), tagsOf(pin).map((tag) => html("span", { class: "tag" }, tag))]],
    pins.some((pin) => pin.standard) && ["Standard", (pin) => pin.standard],
    ["Peers", peersOf],
  ].filter(Boolean);
  const texts = pins.map((pin) =>
    [devices[pin.device].name, pin.pin, pin.port, pin.direction, pin.net, pin.standard, ...pin.peers, ...tagsOf(pin)].join("\n").toLowerCase(),
  );
  const choices = [html("option", { value: "" }, "All devices"), devices.map(({ name }) => html("option", { value: name }, name))];
  const choice = html("select", { "aria-label": "Device", onchange: () => selection.set(choice.value) }, choices);
  const [count, holder] = [html("span", { class: "muted", role: "status" }), html("div")];

  const show = (limit) => {
    const words = search.value.toLowerCase().split(/\s+/);
    const isWanted = (pin, index) => (!selection.name || devices[pin.device].name === selection.name) && words.every((word) => texts[index].includes(word));
    const found = pins.filter(isWanted);
    const rows = found.slice(0, limit).map((pin) => row(columns.map(([, cell]) => cell(pin))));
    const list = table(columns.map(([heading]) => heading), rows);
    const more = () => {
      const scrolled = list.scrollTop;
      show(4 * limit);
      holder.firstChild.scrollTop = scrolled;
    };
    if (found.length > limit) list.append(html("button", { class: "action", onclick: more }, `Show more than these ${figure(limit)}`));
    holder.replaceChildren(list);
    count.textContent = `${figure(found.length)} of ${counted(pins.length, "pin")}`;
  };
  search.addEventListener("input", () => show(PAGE_OF_ROWS));
  selection.follow((name) => {
    choice.value = name;
    show(PAGE_OF_ROWS);
  });
  return section("pins", "Pins", null, html("div", { class: "controls" }, search, choice, count), holder);
}

function notesSection() {
  const note = (nets, tag, text) =>
    nets.size > 0 && html("li", {}, html("button", { class: "link", onclick: () => searchFor(tag) }, counted(nets.size, `${tag} crossing`)), text);
  const notes = [
    note(combinational, "combinational", ". Logic drives such a net, and not a register, so the board's delay adds to that of the logic."),
    note(resets, "reset", ". Devices finish configuring at different times: hold the reset until the last one is done."),
  ].filter(Boolean);
  return notes.length > 0 && section("notes", "Before you build the board", null, html("ul", {}, notes));
}
