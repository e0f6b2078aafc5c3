// The page's data, and the only ways in which anything enters the page: a string always becomes a text node.

const [summary, data] = JSON.parse(document.getElementById("data").textContent);
const { devices } = summary;
const deviceIndex = new Map(devices.map((device, index) => [device.name, index]));

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value != null) element.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) if (child != null && child !== false && child !== "") element.append(child);
  return element;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const figure = (number) => number.toLocaleString("en-US", { maximumFractionDigits: 6 });
const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
const shortened = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);

const PALETTE = ["#3b7dd8", "#e8833a", "#2fa37c", "#9468d0", "#d6567d", "#2aa5bd", "#b0951f", "#6b7fa3"];
const colourOf = (index) => PALETTE[index] ?? `hsl(${Math.round(index * 137.5) % 360} 44% ${40 + 5 * (index % 3)}%)`;

// A device's name behind its colour. It selects the device.
function deviceChip(name) {
  if (!deviceIndex.has(name)) return html("span", { class: "chip muted" }, name);
  const dot = html("i", { style: `background:${colourOf(deviceIndex.get(name))}` });
  return html("button", { class: "chip", "data-key": `device ${name}`, onclick: () => selection.toggle(name) }, dot, name);
}

const RESOURCES = Object.keys(devices[0]?.use ?? {}).filter((name) => devices.some((device) => device.use[name] > 0));

// What a device uses and may use of each resource, and then of pins.
const loadsOf = (device) => [
  ...RESOURCES.map((name) => ({ name, used: device.use[name], limit: device.capacity[name] })),
  { name: "pins", used: device.pins, limit: device.pin_limit },
];

const shareOf = ({ used, limit }) => (limit > 0 ? Math.min(1, used / limit) : 0);
const fullestLoad = (device) => loadsOf(device).reduce((most, load) => (shareOf(load) > shareOf(most) ? load : most));
const toneOf = (load) => (shareOf(load) >= 0.95 ? "full" : "roomy");
const ratioOf = ({ used, limit }) => (limit == null ? figure(used) : `${figure(used)} / ${figure(limit)}`);

const track = (share, tone) =>
  html("div", { class: "track" }, html("div", { class: tone, style: `width:${(100 * share).toFixed(1)}%` }));

function meter(load) {
  if (load.limit === 0) return html("span", { class: "muted" }, "none");
  if (load.limit == null) return figure(load.used);
  const percent = html("span", { class: "muted" }, `${Math.floor(100 * shareOf(load))}%`);
  return html("div", { class: "meter" }, html("div", {}, html("span", {}, ratioOf(load)), percent), track(shareOf(load), toneOf(load)));
}

const code = (text) => html("code", {}, text);

const section = (id, title, note, ...content) =>
  html("section", { id, tabindex: -1 }, html("h2", {}, title), note && html("p", { class: "muted" }, note), content);

// What `make` gives, behind a `label` that opens it. It is made when it is first opened.
function folded(label, make) {
  const details = html("details", { ontoggle: () => details.open && unfold(details) }, html("summary", {}, label));
  details.make = make;
  return details;
}

function unfold(details) {
  if (details.childNodes.length === 1) filled(details, {}, [details.make()]);
  details.open = true;
}

// The first `count` of `items`, and the rest behind "and N more".
function firstOf(items, count, show) {
  const shown = (some) => some.map((item) => [show(item), " "]);
  return [shown(items.slice(0, count)), items.length > count && folded(`and ${figure(items.length - count)} more`, () => shown(items.slice(count)))];
}
