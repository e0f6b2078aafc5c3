// The body of a function that runs after the report's own scripts, and returns what a reader would see.
const width = (element) => element.getBoundingClientRect().width;

const nodes = all(".node");
const shapes = nodes.map((node) => node.querySelector(".box, circle").getBoundingClientRect());
const meet = (a, b) => Math.max(a.left, b.left) + 3 < Math.min(a.right, b.right) && Math.max(a.top, b.top) + 3 < Math.min(a.bottom, b.bottom);
const fontSize = (text) => parseFloat(getComputedStyle(text).fontSize) * Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b);

const seen = {
  fetched: performance.getEntriesByType("resource").length,
  images: document.images.length,
  too_wide: document.documentElement.scrollWidth > innerWidth,
  text: document.querySelector("main")?.innerText,
  heading: document.querySelector("h1")?.textContent,
  nodes: nodes.length,
  overlaps: shapes.flatMap((shape, index) => (shapes.slice(0, index).some((other) => meet(shape, other)) ? [index] : [])),
  least_font: Math.min(...all("svg text").map(fontSize)),
  groups: all(".band").map((band) => band.textContent),
  edges: all(".edge").map((edge) => edge.textContent),
  bars: all("#devices tbody tr").map((line) => [...line.querySelectorAll(".track")].map((bar) => width(bar.firstChild) / width(bar))),
  ...Object.fromEntries(["devices", "modules", "path", "pins", "links"].map((id) => [id, rows(id)])),
};

const clickLastNode = () => nodes.at(-1)?.dispatchEvent(new MouseEvent("click"));
clickLastNode();
seen.pins_of_last_node = rows("pins");
clickLastNode();

for (const box of all("input[type=search]")) {
  box.value = WORDS;
  box.dispatchEvent(new Event("input"));
}
seen.found = rows("pins");

return seen;
