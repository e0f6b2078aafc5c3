// A table that sorts by its headings, shows long lists a page at a time, and prints whole.

// The width in pixels that a table may take on paper: upright A4, less its margins.
const PRINTED_WIDTH = 660;

const inOrder = new Intl.Collator("en", { numeric: true }).compare;
const compared = (one, other) => (typeof one === "number" ? one - other : inOrder(one, other));

// A column has a `heading`, makes a `cell` of an item, and can be sorted if it has a `key` for one.
// `look` gives an item's row its attributes. `show` puts items in the table.
function tableOf(columns, { page = Infinity, look = () => ({}) } = {}) {
  let [items, limit, sorted, sign] = [[], page, null, 1];
  const sortBy = (column) => {
    // Loads are asked for from the largest down, and names from the first.
    const isNumber = items.length > 0 && typeof column.key(items[0]) === "number";
    [sorted, sign] = [column, sorted === column ? -sign : isNumber ? -1 : 1];
    headings.forEach((heading, place) => heading.setAttribute("aria-sort", columns[place] !== column ? "none" : sign > 0 ? "ascending" : "descending"));
    draw();
  };
  const headings = columns.map((column) => html("th", {}, column.key ? html("button", { onclick: () => sortBy(column) }, column.heading) : column.heading));
  const body = html("tbody");
  const grid = html("table", {}, html("thead", {}, html("tr", {}, headings)), body);
  const showMore = () => {
    limit *= 4;
    draw();
    if (more.hidden) element.focus({ preventScroll: true });
  };
  const more = html("button", { class: "action", onclick: showMore });
  const element = html("div", { class: "scroll", tabindex: -1 }, grid, more);

  function draw(most = limit) {
    const ordered = sorted ? [...items].sort((one, other) => sign * compared(sorted.key(one), sorted.key(other))) : items;
    const line = (item) => html("tr", look(item), columns.map(({ cell }) => html("td", {}, cell(item))));
    body.replaceChildren();
    filled(body, {}, ordered.slice(0, most).map(line));
    more.hidden = items.length <= most;
    more.textContent = more.hidden ? "" : `Show more than these ${figure(most)}`;
  }

  // Names never break, so a table that is wider than the paper is made smaller.
  addEventListener("beforeprint", () => {
    draw(Infinity);
    grid.querySelectorAll("details").forEach(unfold);
    grid.style.width = 0;
    grid.style.setProperty("--fit", Math.min(1, PRINTED_WIDTH / grid.offsetWidth));
    grid.style.width = "";
  });
  addEventListener("afterprint", () => draw());

  return {
    element,
    rows: body.rows,
    show(shown) {
      [items, limit] = [shown, page];
      draw();
      return element;
    },
  };
}

const textColumn = (heading, key, cell = (text) => text) => ({ heading, key, cell: (item) => cell(key(item)) });
const numberColumn = (heading, key) => textColumn(heading, key, figure);
const deviceColumn = (heading, key) => textColumn(heading, key, deviceChip);
const meterColumn = (heading, load) => ({ heading, key: (item) => shareOf(load(item)) || load(item).used / 1e12, cell: (item) => meter(load(item)) });
