// Every device's pins in one table that can be searched.

const PAGE_OF_ROWS = 200;
const MOST_PEERS = 6;
const PORT_PEER = "port:";

const combinational = new Set(summary.combinational_crossings ?? []);
const resets = new Set(summary.reset_crossings ?? []);
const handshake = new Set(summary.startup?.wires ?? []);
const looped = new Set(summary.startup?.clocks.filter((clock) => clock.looped).map(({ net }) => net));
const tagged = Object.entries({ combinational, reset: resets, "start-up": handshake, "looped clock": looped, shared: sharedWires, frame: new Set(multiplexing?.frame_wires) });
const tagsOf = ({ net }) => tagged.filter(([, nets]) => nets.has(net)).map(([tag]) => tag);
const pinNames = new Set(pins.flatMap(({ net, port }) => [net, port, ...signalsOn(net)]));

const peerName = (peer) => (deviceIndex.has(peer) ? peer : peer.slice(PORT_PEER.length));
const peerChip = (peer) => (deviceIndex.has(peer) ? deviceChip(peer) : html("span", { class: "chip" }, html("span", { class: "muted" }, "port "), code(peerName(peer))));

// The pins that hold each word of `text`. Those where more words are whole names come first, and of these, those
// where the names are the pin's own and not its peers'.
function matching(candidates, text) {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length === 0) return { found: candidates, exact: 0 };
  const ranked = candidates.flatMap((pin) => {
    pin.own ??= [devices[pin.device].name, pin.pin, pin.complement, pin.port, pin.direction, pin.net, pin.standard, ...tagsOf(pin), ...signalsOn(pin.net)].map((name) => name.toLowerCase());
    pin.all ??= [...pin.own, ...pin.peers.map((peer) => peerName(peer).toLowerCase())];
    if (!words.every((word) => pin.all.some((name) => name.includes(word)))) return [];
    const [whole, own] = [pin.all, pin.own].map((names) => words.filter((word) => names.includes(word)).length);
    return [{ pin, whole, own }];
  });
  ranked.sort((one, other) => other.whole - one.whole || other.own - one.own);
  return { found: ranked.map(({ pin }) => pin), exact: ranked.filter(({ whole }) => whole === words.length).length };
}

function pinsSection() {
  if (pins.length === 0) return null;
  const columns = [
    deviceColumn("Device", (pin) => devices[pin.device].name),
    textColumn("Pin", ({ pin }) => pin, code),
    pins.some(({ complement }) => complement) && textColumn("Other pin of the pair", ({ complement }) => complement, code),
    pins.some(({ port, net }) => port !== net) && textColumn("Port", ({ port }) => port, code),
    textColumn("Direction", ({ direction }) => direction),
    { heading: "Net", key: ({ net }) => net, cell: (pin) => [code(pin.net), tagsOf(pin).map((tag) => [" ", html("span", { class: "tag" }, tag)])] },
    pins.some(({ standard }) => standard) && textColumn("Standard", ({ standard }) => standard),
    multiplexing && { heading: "Signals, by slot", cell: ({ net }) => sharedWires.has(net) && firstOf(slotsOf(sharedWires.get(net)), MOST_PEERS, slotChip) },
    { heading: "Peers", cell: ({ peers }) => firstOf(peers, MOST_PEERS, peerChip) },
  ];
  const list = tableOf(columns.filter(Boolean), { page: PAGE_OF_ROWS });
  const search = html("input", { type: "search", placeholder: "Search nets, ports, pins and peers", "aria-label": "Search the pins", oninput: () => query.set(search.value) });
  const choices = [html("option", { value: "" }, "All devices"), devices.map(({ name }) => html("option", { value: name }, name))];
  const choice = html("select", { "aria-label": "Device", onchange: () => selection.set(choice.value) }, choices);
  const count = html("span", { class: "muted", role: "status" });

  const show = () => {
    [choice.value, search.value] = [selection.value, query.value];
    const { found, exact } = matching(pins.filter((pin) => !selection.value || devices[pin.device].name === selection.value), query.value);
    list.show(found);
    count.textContent = `${figure(found.length)} of ${counted(pins.length, "pin")}${exact > 0 && exact < found.length ? `; the first ${figure(exact)} by whole names` : ""}`;
  };
  [selection, query].forEach((state) => state.follow(show));
  return section("pins", "Pins", null, html("div", { class: "controls" }, search, choice, count), list.element);
}
