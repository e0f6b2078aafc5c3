// Where the drawing puts its nodes. A layout is a point for each, with both coordinates from -1 to 1.

// A circle on which nodes that share many wires are neighbours. The first is on the left, and with no
// edges the rest follow in order.
function ringLayout(count, edges) {
  const neighbours = Array.from({ length: count }, () => []);
  for (const { a, b, load } of edges) {
    neighbours[a].push([b, load + 1]);
    neighbours[b].push([a, load + 1]);
  }
  const points = new Array(count);
  let pull = new Array(count).fill(0);
  for (let place = 0, node = 0; place < count; place++) {
    const angle = Math.PI + (2 * Math.PI * (place + (count === 4 ? 0.5 : 0))) / count;
    points[node] = count === 1 ? [0, 0] : [Math.cos(angle), Math.sin(angle)];
    pull = pull.map((value) => value / 2);
    for (const [other, weight] of neighbours[node]) pull[other] += weight;
    node = pull.reduce((best, value, other) => (!points[other] && (best < 0 || value > pull[best]) ? other : best), -1);
  }
  return points;
}

function hopCounts(count, edges) {
  const neighbours = Array.from({ length: count }, () => []);
  for (const { a, b } of edges) {
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  return neighbours.map((_, source) => {
    const hops = new Array(count).fill(Infinity);
    hops[source] = 0;
    const queue = [source];
    for (const node of queue) {
      for (const other of neighbours[node].filter((next) => hops[next] === Infinity)) {
        hops[other] = hops[node] + 1;
        queue.push(other);
      }
    }
    return hops;
  });
}

// Distances that follow the hops between nodes, by stress majorisation, so that a mesh looks like one.
// Null unless the board is sparse and connected.
function flatLayout(count, edges) {
  if (count < 5 || count > 400 || edges.length > 2 * count) return null;
  const hops = hopCounts(count, edges);
  if (hops[0].includes(Infinity)) return null;
  const furthest = (score) => hops.reduce((best, _, node) => (score(node) > score(best) ? node : best), 0);
  const a = furthest((node) => hops[0][node]);
  const b = furthest((node) => hops[a][node]);
  const c = furthest((node) => Math.min(hops[a][node], hops[b][node]) + Math.max(...hops[node]) / 2);
  const d = furthest((node) => hops[c][node]);
  const points = hops.map((from, node) => [from[a] - from[b], from[c] - from[d] + Math.sin(node) / 100]);
  for (let round = 0; round < 60; round++) {
    points.forEach(([x, y], node) => {
      let [sumX, sumY, total] = [0, 0, 0];
      points.forEach(([otherX, otherY], other) => {
        if (other === node) return;
        const [wanted, distance] = [hops[node][other], Math.hypot(x - otherX, y - otherY) || 1];
        sumX += (otherX + (wanted * (x - otherX)) / distance) / wanted ** 2;
        sumY += (otherY + (wanted * (y - otherY)) / distance) / wanted ** 2;
        total += 1 / wanted ** 2;
      });
      points[node] = [sumX / total, sumY / total];
    });
  }
  return fitted(squared(points, edges));
}

// The points turned so that most edges are level or upright.
function squared(points, edges) {
  const angles = edges.map(({ a, b }) => 4 * Math.atan2(points[b][1] - points[a][1], points[b][0] - points[a][0]));
  const turn = -Math.atan2(sum(angles.map(Math.sin)), sum(angles.map(Math.cos))) / 4;
  return points.map(([x, y]) => [x * Math.cos(turn) - y * Math.sin(turn), x * Math.sin(turn) + y * Math.cos(turn)]);
}

// The points stretched to fill the square, with their longer side level and the first at the top left.
// Null if they lie in a line.
function fitted(points) {
  const axes = [0, 1].map((axis) => {
    const values = points.map((point) => point[axis]);
    return { axis, low: Math.min(...values), span: Math.max(...values) - Math.min(...values) };
  });
  axes.sort((one, other) => other.span - one.span);
  if (axes[1].span < 0.5) return null;
  const stretched = points.map((point) => axes.map(({ axis, low, span }) => (2 * (point[axis] - low)) / span - 1));
  return stretched.map((point) => point.map((value, axis) => (stretched[0][axis] > 0 ? -value : value)));
}

// Whether boxes of this size at these points keep a gap between them.
const areApart = (points, width, height) =>
  points.every(([x, y], node) => points.slice(0, node).every(([u, v]) => Math.abs(x - u) > width || Math.abs(y - v) > height));
