// A device in the drawing.

const nodeColour = ({ index }) => (index == null ? "var(--line)" : colourOf(index));
const nodeLoads = ({ index }) => (index == null ? [] : loadsOf(devices[index]).filter(({ limit }) => limit > 0));

const bar = (x, y, width, load) => [
  svg("rect", { class: "rail", x, y, width, height: 5, rx: 2.5 }),
  svg("rect", { class: toneOf(load), x, y, width: width * shareOf(load), height: 5, rx: 2.5 }),
];

const fullest = (loads, count) => {
  const kept = [...loads].sort((one, other) => shareOf(other) - shareOf(one)).slice(0, count);
  return loads.filter((load) => kept.includes(load));
};

// The four sizes of node. Each draws one round the origin.
const CARD = {
  width: 150,
  height: 96,
  draw(node) {
    const loads = nodeLoads(node);
    const line = (load, place) => [
      svg("text", { class: "small", x: -63, y: 8 + 15 * place }, shortened(load.name, 6)),
      bar(-22, 2 + 15 * place, 50, load),
      svg("text", { class: "small end", x: 65, y: 8 + 15 * place }, `${Math.floor(100 * shareOf(load))}%`),
    ];
    return [
      svg("rect", { class: "box", x: -75, y: -48, width: 150, height: 96, rx: 9, stroke: nodeColour(node) }),
      svg("text", { class: "name", x: -63, y: -27 }, shortened(node.name, 15)),
      svg("text", { class: "small", x: -63, y: -12 }, shortened(node.type, 21)),
      [...fullest(loads.slice(0, -1), 2), ...loads.slice(-1)].map(line),
      node.index == null && svg("text", { class: "small", x: -63, y: 23 }, "not used"),
    ];
  },
};

const SMALL_CARD = {
  width: 88,
  height: 56,
  draw(node) {
    const loads = nodeLoads(node);
    return [
      svg("rect", { class: "box", x: -44, y: -28, width: 88, height: 56, rx: 8, stroke: nodeColour(node) }),
      svg("text", { class: "label strong", y: -12 }, shortened(node.name, 11)),
      svg("text", { class: "label small", y: 1 }, shortened(node.type, 12)),
      [...fullest(loads.slice(0, -1), 1), ...loads.slice(-1)].map((load, place) => bar(-34, 7 + 8 * place, 68, load)),
    ];
  },
};

const TILE = {
  width: 56,
  height: 30,
  draw: (node) => [
    svg("rect", { class: "box", x: -28, y: -15, width: 56, height: 30, rx: 6, stroke: nodeColour(node) }),
    svg("text", { class: "label", y: 0 }, shortened(node.name, 8)),
    fullest(nodeLoads(node), 1).map((load) => bar(-21, 5, 42, load)),
  ],
};

const DOT = {
  draw(node, [x, y]) {
    const [left, room] = [x < -1e-9, 1800 / graph.nodes.length];
    const turn = (Math.atan2(y, x) * 180) / Math.PI + (left ? 180 : 0);
    const place = { x: left ? -13 : 13, y: 3.5, transform: `rotate(${turn.toFixed(1)})` };
    const name = { class: `radial ${left ? "end" : ""}`, style: `font-size:${Math.min(12, room * 0.65)}px`, ...place };
    return [svg("circle", { r: Math.min(8, room * 0.36), fill: nodeColour(node) }), svg("text", name, shortened(node.name, 10))];
  },
};
