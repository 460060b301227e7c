// One chart's scales, axes and marks, in SVG.
import { svg } from "xostudio/assets/dom.js";

const POINTS = {
  dots: (x, y, r) => `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`,
  rings: (x, y, r) => POINTS.dots(x, y, r + 2),
  diamonds: (x, y, r) => `M${x - 1.8 * r} ${y}L${x} ${y - 2.4 * r}L${x + 1.8 * r} ${y}L${x} ${y + 2.4 * r}Z`,
  crosses: (x, y, r) => `M${x - r} ${y - r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`,
};

// With a little room round it. A single value gets a range in proportion to its size.
function rangeOf(values) {
  const [low, high] = values.reduce(([a, b], value) => (value === null ? [a, b] : [Math.min(a, value), Math.max(b, value)]), [Infinity, -Infinity]);
  if (low > high) return [-1, 1];
  const room = 0.04 * (high - low) || Math.abs(low) / 2 || 1;
  return [low - room, high + room];
}

function roundTicks([low, high], most) {
  const least = (high - low) / Math.max(most, 2);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find((k) => k * power >= least);
  const values = Array.from({ length: most + 3 }, (_, k) => Number(((Math.ceil(low / step) + k) * step).toPrecision(12)));
  return values.filter((value) => value <= high).map((value) => [value, `${Math.abs(value) < 1e6 ? value : value.toExponential()}`.replace("-", "−")]);
}

// Every so many of the given ticks, so that their words do not collide.
function thinned(ticks, [low, high], most) {
  const inside = ticks.filter(([value]) => value >= low && value <= high);
  return inside.filter((_, k) => k % Math.ceil(inside.length / Math.max(most, 1)) === 0);
}

export function layout(chart, [width, height], em) {
  const widest = (ticks) => Math.max(0, ...ticks.map(([, text]) => text.length)) * 0.64 * em;
  let ranges = [chart.across ?? rangeOf(chart.marks.flatMap((mark) => mark.x)), chart.range ?? rangeOf(chart.marks.flatMap((mark) => mark.y))];
  const bottom = height - (chart.ticks[0]?.length === 0 ? 0.2 : 1.4) * em - (chart.labels[0] ? 1.25 * em : 0);
  const top = 0.5 * em;
  const rows = () => (chart.ticks[1] ? thinned(chart.ticks[1], ranges[1], (bottom - top) / em) : roundTicks(ranges[1], Math.floor((bottom - top) / (2 * em))));
  const right = width - 0.7 * em;
  const [needed, margin] = [ranges, () => widest(rows()) + (chart.labels[1] ? 1.9 : 0.7) * em];
  let left = margin();
  // Squaring widens a range, whose ticks may then need more room.
  for (let turn = 0; chart.square && turn < 2; turn++) {
    left = Math.max(left, margin());
    const sizes = [right - left, bottom - top];
    const unit = Math.max(...needed.map(([low, high], axis) => (high - low) / sizes[axis]));
    ranges = needed.map(([low, high], axis) => [-1, 1].map((side) => (low + high + side * unit * sizes[axis]) / 2));
  }
  const columns = chart.ticks[0]
    ? thinned(chart.ticks[0], ranges[0], Math.floor((right - left) / (widest(chart.ticks[0]) + 0.6 * em)))
    : roundTicks(ranges[0], Math.floor((right - left) / (3.5 * em)));
  const scale =
    ([low, high], from, to) =>
    (value) =>
      Math.round(10 * (from + ((value - low) / (high - low)) * (to - from))) / 10;
  return { left, right, top, bottom, columns, rows: rows(), X: scale(ranges[0], left, right), Y: scale(ranges[1], bottom, top) };
}

export function axes({ left, right, top, bottom, columns, rows, X, Y }, { labels, grid }, height, em) {
  const fitted = (text, room) => `font-size: ${Math.min(em, room / (0.55 * text.length))}px`;
  return [
    ...rows.flatMap(([value, text]) => [
      svg("path", { class: "grid", d: grid ? `M${left} ${Y(value)}H${right}` : "" }),
      svg("text", { class: "tick end", x: left - 5, y: Y(value) }, text),
    ]),
    ...columns.flatMap(([value, text]) => [
      svg("path", { class: "axis", d: `M${X(value)} ${bottom}v4` }),
      svg("text", { class: "tick", x: X(value), y: bottom + 0.9 * em }, text),
    ]),
    svg("path", { class: "axis", d: columns.length ? `M${left} ${bottom}H${right}` : "" }),
    svg("text", { class: "tick", x: (left + right) / 2, y: height - 0.65 * em, style: fitted(labels[0], right - left + em) }, labels[0]),
    svg(
      "text",
      { class: "tick", transform: `translate(${0.6 * em} ${(top + bottom) / 2}) rotate(-90)`, style: fitted(labels[1], bottom - top + em) },
      labels[1],
    ),
  ];
}

function head([x0, y0], [x, y]) {
  const barb = (turn) => [Math.cos, Math.sin].map((along) => -9 * along(Math.atan2(y - y0, x - x0) + turn));
  return `l${barb(0.45)}M${x} ${y}l${barb(-0.45)}`;
}

export function markElement(mark, { X, Y }, em) {
  const points = mark.x.map((x, k) => (x === null || mark.y[k] === null ? null : [X(x), Y(mark.y[k])]));
  const style = { class: `mark ${mark.kind}`, style: `color: var(--${mark.colour})` + (mark.opacity === null ? "" : `; opacity: ${mark.opacity}`) };
  if (mark.kind === "text") return svg("g", style, ...points.map((at, k) => (at ? svg("text", { x: at[0], y: at[1] }, mark.texts[k]) : "")));
  if (mark.kind === "arrow") return svg("path", { ...style, d: `M${points.join("L")}${head(...points.slice(-2))}` });
  const radius = (points.length > 60 ? 0.15 : 0.22) * em;
  const piece = (at, k) => (mark.kind in POINTS ? POINTS[mark.kind](...at, radius) : `${points[k - 1] ? "L" : "M"}${at}`);
  return svg("path", { ...style, d: points.map((at, k) => (at ? piece(at, k) : "")).join("") });
}

export function hatching() {
  const tile = { id: "hatching", width: 7, height: 7, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" };
  return svg("pattern", tile, svg("path", { d: "M1 0V7" }));
}
