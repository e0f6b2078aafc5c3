// The devices and the wires between them. On a fixed board, its FPGAs and the load of each link.

const WIDTH = 860;
const MOST_CARDS = 10;
// Beyond these, only the busiest edges and those of the selected device have a label, or are drawn.
const MOST_LABELS = 24;
const MOST_EDGES = 2000;

const pins = data.pins.flatMap((rows, device) =>
  rows.map(([port, direction, net, peers, pin, standard, complement]) => ({ device, port, direction, net, peers, pin, standard, complement })),
);

// For each pair of devices, the nets that one of them drives and the other has.
function wiresBetweenDevices() {
  const pairs = new Map();
  for (const { device, direction, net, peers } of pins) {
    if (direction === "input") continue;
    for (const other of peers.map((peer) => deviceIndex.get(peer)).filter((index) => index != null)) {
      const [a, b] = [Math.min(device, other), Math.max(device, other)];
      const key = a * devices.length + b;
      if (!pairs.has(key)) pairs.set(key, { a, b, nets: new Set() });
      pairs.get(key).nets.add(net);
    }
  }
  return [...pairs.values()].map(({ a, b, nets }) => ({ a, b, load: nets.size, limit: null }));
}

function systemGraph() {
  const { board } = summary;
  const cardOf = new Map((summary.cards ?? []).flatMap((card) => card.devices.map((name) => [name, card.name])));
  const node = ({ name, type, group }) => ({ name, type, group: group ?? cardOf.get(name), index: deviceIndex.get(name) });
  const listed = (board ? board.fpgas : devices).map(node);
  const groups = [...new Set(listed.map(({ group }) => group))];
  const nodes = groups.flatMap((group) => listed.filter((member) => member.group === group));
  const place = new Map(nodes.map(({ name }, index) => [name, index]));
  const link = ({ from, to, load, wires }) => ({ a: place.get(from), b: place.get(to), load, limit: wires });
  const edges = board ? board.links.map(link) : wiresBetweenDevices();
  const busier = (one, other) => shareOf(edgeLoad(other)) - shareOf(edgeLoad(one)) || other.load - one.load;
  return { nodes, groups: groups.filter(Boolean), edges: edges.sort(busier), heaviest: edges.reduce((most, { load }) => Math.max(most, load), 1) };
}

const edgeLoad = ({ load, limit }) => ({ used: load, limit });
const graph = systemGraph();
const edgeName = ({ a, b }) => `${graph.nodes[a].name} – ${graph.nodes[b].name}`;
const touches = (edge, name) => graph.nodes[edge.a].name === name || graph.nodes[edge.b].name === name;

// The largest kind of node that has room, with each node's direction from the centre and its point.
function arrangement() {
  const count = graph.nodes.length;
  const arranged = (shape, unit, height, [across, down], bend) => {
    const points = unit.map(([x, y]) => [x * across, y * down]);
    return { shape, unit, height, points, bend };
  };
  const boxes = (shape, unit, height, bend) =>
    arranged(shape, unit, height, [(count > 4 ? WIDTH / 2 : 350) - shape.width / 2 - 8, (height - shape.height) / 2 - 8], bend);
  const grouped = graph.groups.length > 0;
  const flat = summary.board && !grouped && flatLayout(count, graph.edges);
  for (const shape of flat ? [CARD, SMALL_CARD, TILE] : []) {
    const plan = boxes(shape, flat, count > 8 ? 680 : 440, 0);
    if (areApart(plan.points, shape.width + 14, shape.height + 14)) return plan;
  }
  const ring = ringLayout(count, grouped ? [] : graph.edges);
  if (count <= MOST_CARDS) return boxes(CARD, ring, count <= 2 ? 200 : count <= 6 ? 440 : 600, count > 6 ? 0.3 : 0);
  const small = boxes(SMALL_CARD, ring, count > 16 ? 740 : 620, 0.6);
  if (areApart(small.points, SMALL_CARD.width + 6, SMALL_CARD.height + 6)) return small;
  return arranged(DOT, ring, 740, [290, 290], 0.75);
}

// The edge's line, and its label. `labelled` holds the places that labels have taken.
function drawEdge(edge, rank, { points, bend }, labelled) {
  const [from, to] = [points[edge.a], points[edge.b]];
  const control = [0, 1].map((axis) => ((from[axis] + to[axis]) / 2) * (1 - bend * Math.min(1, distance(from, to) / 300)));
  const at = (t) => [0, 1].map((axis) => (1 - t) ** 2 * from[axis] + 2 * t * (1 - t) * control[axis] + t ** 2 * to[axis]);
  const weight = edge.load / graph.heaviest;
  const tone = edge.load === 0 ? "idle" : edge.limit == null ? "plain" : toneOf(edgeLoad(edge));
  const thickest = graph.edges.length > 60 ? 4.5 : 9;
  const look = { "stroke-width": 1 + thickest * weight, "stroke-opacity": graph.edges.length > 60 ? 0.2 + 0.6 * Math.sqrt(weight) : 0.6 };
  const line = svg("path", { class: `edge ${tone}`, d: `M${from} Q${control} ${to}`, ...look });
  line.append(svg("title", {}, `${edgeName(edge)}: ${ratioOf(edgeLoad(edge))}`));

  const text = ratioOf(edgeLoad(edge)).replaceAll(" ", "");
  const width = 10 + 6.4 * text.length;
  const isFree = (point) => labelled.every(([x, y, w, h]) => Math.abs(point[0] - x) > (width + w) / 2 || Math.abs(point[1] - y) > (17 + h) / 2);
  const spot = rank < MOST_LABELS || !bend ? [0.5, 0.4, 0.6, 0.3, 0.7].map(at).find(isFree) : null;
  if (!spot) return [line, null];
  labelled.push([...spot, width, 17]);
  const pill = svg("rect", { class: "pill", x: -width / 2, y: -8.5, width, height: 17, rx: 8.5 });
  return [line, svg("g", { transform: `translate(${spot})` }, pill, svg("text", { class: "label", y: 4 }, text))];
}

const distance = ([x, y], [u, v]) => Math.hypot(x - u, y - v);

// A band behind the nodes of a card or of a board's group, which are neighbours on the ring, and its name.
function drawGroup(group, { shape, points }) {
  const members = points.filter((_, place) => graph.nodes[place].group === group);
  const [width, height] = [(shape.width ?? 10) + 12, (shape.height ?? 10) + 12];
  const patch = ([x, y]) => svg("rect", { x: x - width / 2, y: y - height / 2, width, height, rx: 12 });
  const band = svg("g", { class: "band" }, svg("title", {}, group), svg("polyline", { points: members.join(" "), "stroke-width": height }), members.map(patch));
  const [before, after] = [Math.floor, Math.ceil].map((round) => members[round((members.length - 1) / 2)]);
  const middle = [0, 1].map((axis) => (before[axis] + after[axis]) / 2);
  const [text, radius] = [shortened(group, 18), Math.hypot(...middle) || 1];
  const reach = before === after ? [width / 2 + 3.5 * text.length + 30, height / 2 + 22] : [height / 2 + 3.5 * text.length, height / 2 + 12];
  const spot = radius < 60 ? [0, -height / 2 - 8] : middle.map((value, axis) => value - (reach[axis] * value) / radius);
  const label = svg("text", { class: "label group", x: spot[0], y: spot[1] + 4 }, text);
  return { band, label, taken: [...spot, 7 * text.length, 16] };
}

function drawing() {
  const plan = arrangement();
  const { shape, unit, points, height } = plan;
  const [wires, groups] = [svg("g"), graph.groups.map((group) => drawGroup(group, plan))];
  const nodes = graph.nodes.map((node, place) => {
    const loads = nodeLoads(node).map((load) => `\n${load.name}: ${ratioOf(load)}`);
    const attributes = { class: "node", transform: `translate(${points[place]})`, onclick: () => selection.toggle(node.name) };
    return svg("g", attributes, svg("title", {}, `${node.name} (${node.type})`, loads), shape.draw(node, unit[place]));
  });
  selection.follow((name) => {
    const edges = graph.edges.filter((edge) => !name || touches(edge, name)).slice(0, MOST_EDGES);
    const labelled = points.map((point) => [...point, shape.width ?? 16, shape.height ?? 16]).concat(groups.map(({ taken }) => taken));
    const crowded = shape === DOT && edges.length > 2 * MOST_LABELS;
    const drawn = edges.map((edge, rank) => drawEdge(edge, crowded ? Infinity : rank, plan, labelled));
    wires.replaceChildren(svg("g", {}, drawn.map(([line]) => line).reverse()), svg("g", {}, drawn.map(([, label]) => label)));
    const near = new Set(edges.flatMap(({ a, b }) => [a, b]));
    nodes.forEach((node, place) => {
      const isPicked = name === graph.nodes[place].name;
      node.classList.toggle("picked", isPicked);
      node.classList.toggle("faded", name !== "" && !isPicked && !near.has(place));
    });
  });
  const frame = { viewBox: `${-WIDTH / 2} ${-height / 2} ${WIDTH} ${height}`, role: "img", "aria-label": "The devices and their wires" };
  return svg("svg", frame, groups.map(({ band }) => band), wires, groups.map(({ label }) => label), nodes);
}

// Beside the drawing: the selected device's connections, or the busiest of all.
function connections() {
  const panel = html("aside");
  selection.follow((name) => {
    const edges = graph.edges.filter((edge) => !name || touches(edge, name));
    const line = (edge) => {
      const ends = [edge.a, edge.b].map((end) => graph.nodes[end].name).filter((end) => end !== name);
      const share = edge.limit == null ? edge.load / graph.heaviest : shareOf(edgeLoad(edge));
      const text = html("div", {}, html("span", {}, ends.map(deviceChip)), html("span", {}, ratioOf(edgeLoad(edge))));
      return html("div", { class: "meter" }, text, track(share, edge.limit == null ? "plain" : toneOf(edgeLoad(edge))));
    };
    const kind = summary.board ? "links" : "connections";
    const parts = [
      html("h3", {}, name ? [`The ${kind} of `, name] : `The busiest ${kind}`),
      html("div", { class: "scroll" }, firstOf(edges, graph.nodes.length > MOST_CARDS ? 12 : 8, line)),
      edges.length === 0 && html("p", { class: "muted" }, "There are none."),
      name && html("button", { class: "action", onclick: () => selection.set("") }, "Show all devices"),
    ];
    panel.replaceChildren(html("div", {}, parts));
  });
  return panel;
}

function systemSection() {
  if (graph.nodes.length === 0) return null;
  const [title, note] = summary.board
    ? [`The board ${summary.board.name}`, "Each link shows the wires that carry a net, out of those that it has."]
    : ["Devices and wires", "A line counts the nets that one of its devices drives and the other has."];
  return section("system", title, `${note} The bars are the fullest resources, then pins. Click a device to see only its own.`, html("div", { class: "system" }, drawing(), connections()));
}
