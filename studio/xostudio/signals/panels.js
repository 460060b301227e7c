// Drawing the server's picture: panels above one another, along one time axis.
import { clamp, svg } from "xostudio/assets/dom.js";
import { axes, hatching, markElement } from "xostudio/charts/axes.js";

const Z_95 = 1.959963984540054;
const STRAY = 0.25; // pixels by which a curve may miss a point
const DENSE = 4; // pixels a point, below which marks are drawn fine
export const BAND_STYLES = { filtered: { colour: "filter", line: "dashed", opacity: 0.17 }, smoothed: { colour: "smooth", line: "line", opacity: 0.33 } };

// The picture's arrays come as the bytes of their numbers.
export function parsePicture(text) {
  return JSON.parse(text, (key, value) => {
    if (!["x", "y", "mean", "sd"].includes(key)) return value;
    const letters = atob(value);
    const bytes = new Uint8Array(letters.length);
    for (let k = 0; k < bytes.length; k++) bytes[k] = letters.charCodeAt(k);
    return [...new Float64Array(bytes.buffer)].map((number) => (Number.isNaN(number) ? null : number));
  });
}

function linear([from, to], [start, end]) {
  return (value) => start + ((value - from) / (to - from)) * (end - start);
}

// Where each panel lies. `X` and `Y` give pixels, and `timeAt` and `valueAt` undo them.
export function panelFrames({ panels, window: times, ticks, across }, [width, height], em) {
  const letters = (list) => Math.max(1, ...list.map(([, words]) => words.length));
  const [left, right] = [(0.62 * letters(panels.flatMap((panel) => panel.ticks)) + 0.8) * em, width - 0.5 * em];
  const weights = panels.map((_, k) => (k ? 1 : 3.2));
  const unit = (height - (across ? 2.7 : 1.6) * em) / weights.reduce((a, b) => a + b);
  const pixels = (scale) => (value) => Math.round(10 * clamp(scale(value), -1e4, 1e4)) / 10;
  const X = pixels(linear(times, [left, right]));
  let [bottom, reached] = [0, -Infinity];
  const columns = ticks.filter(([place, words]) => {
    const half = 0.31 * em * words.length;
    return X(place) - half > Math.max(reached, 0) && X(place) + half < width && (reached = X(place) + half + 0.5 * em);
  });
  return panels.map((panel, k) => {
    const top = bottom + 1.55 * em;
    bottom += unit * weights[k];
    const every = Math.ceil((1.15 * em * panel.ticks.length) / Math.max(bottom - top, 1));
    const rows = panel.ticks.filter((_, i) => i % every === 0);
    const scales = { X, Y: pixels(linear(panel.range, [bottom, top])), timeAt: linear([left, right], times), valueAt: linear([bottom, top], panel.range) };
    return { panel, left, right, top, bottom, rows, columns: k === panels.length - 1 ? columns : [], ...scales };
  });
}

// The stretches of indices that pass the test.
function stretches(values, test) {
  const found = [];
  values.forEach((value, k) => test(value) && (k && test(values[k - 1]) ? found.at(-1) : found[found.push([]) - 1]).push(k));
  return found;
}

// Leaves out each point that lies on the way from the last one kept to the next, since painting is most of a slider's time.
function bends(points, { X, Y }) {
  const pixels = points.map(([time, value]) => [X(time), Y(value)]);
  let [from, low, high] = [pixels[0], -Infinity, Infinity]; // the slopes that pass close to every point left out
  return points.filter((_, k) => {
    if (!k || k === points.length - 1) return true;
    const slope = ([x, y], shift = 0) => (y + shift - from[1]) / (x - from[0]);
    [low, high] = [Math.max(low, slope(pixels[k], -STRAY)), Math.min(high, slope(pixels[k], STRAY))];
    if (low <= slope(pixels[k + 1]) && slope(pixels[k + 1]) <= high && pixels[k][0] > from[0]) return false;
    [from, low, high] = [pixels[k], -Infinity, Infinity];
    return true;
  });
}

// A lone point is drawn as a bar, `half` to each side.
function bandMarks(frame, { mean, sd, style }, half) {
  const [area, line, { x }] = [{ x: [], y: [] }, { x: [], y: [] }, frame.panel];
  const add = (mark, points) => [...points, [null, null]].forEach(([time, value]) => (mark.x.push(time), mark.y.push(value)));
  for (const run of stretches(mean, (value) => value !== null)) {
    const places = run.length > 1 ? run.map((k) => [x[k], k]) : [-half, half].map((side) => [x[run[0]] + side, run[0]]);
    const curve = (side) =>
      bends(
        places.map(([time, k]) => [time, mean[k] + side * Z_95 * sd[k]]),
        frame,
      );
    add(line, curve(0));
    add(area, [...curve(1), ...curve(-1).reverse()]);
  }
  const { colour, line: kind, opacity } = BAND_STYLES[style];
  return [
    { ...area, kind: "area", colour, opacity },
    { ...line, kind, colour, opacity: null },
  ];
}

function panelElement(picture, frame, first, height, em) {
  const { panel, left, right, top, bottom, X } = frame;
  const { x, bands, dots, draws, limit } = panel;
  const [start, end] = picture.window;
  const column = (from, to, attributes) => svg("rect", { x: X(from), width: Math.max(X(to) - X(from), 1), y: top, height: bottom - top, ...attributes });
  const upright = (time, style) => svg("path", { class: style, d: `M${X(time)} ${top}V${bottom}` });
  const spacing = (right - left) / Math.max(x.length, ...dots.map((each) => each.x.length));
  const mark = (shape, size = em) => markElement({ opacity: null, ...shape }, frame, size);
  const dotSize = em * clamp(0.55 + spacing / 9, 0.6, 1.45) * (first ? 1 : 0.85);
  const dotMark = (each) => {
    const size = each.x.length > 60 ? dotSize : 0.7 * dotSize;
    return each.name === "hidden"
      ? mark({ ...each, kind: "rings", colour: "muted" }, size - 0.8 * em)
      : mark({ ...each, kind: "dots", colour: "muted", opacity: 0.8 }, size);
  };
  const shapes = bands.map((band) => bandMarks(frame, band, Math.min(picture.step / 4, (end - start) / 100)));
  const [areas, lines] = [shapes.map(([area]) => mark(area)), shapes.map(([, line]) => mark(line))];
  const unknown = stretches(bands.at(-1)?.mean ?? [], (value) => value === null).map((run) => [x[run[0]] - picture.step / 2, x[run.at(-1)] + picture.step / 2]);
  const query = ([from, to]) =>
    X(to) - X(from) < 6 * em ? "" : svg("text", { class: "unknown", x: (Math.max(X(from), left) + Math.min(X(to), right)) / 2, y: top + em }, "unknown");
  const pins = { x: picture.pins.map(([time]) => time), y: picture.pins.map(([, value]) => value) };
  const box = { x: left, y: top, width: right - left, height: bottom - top };
  const clipped = (...children) => svg("svg", { ...box, viewBox: Object.values(box).join(" "), class: spacing < DENSE ? "dense" : "" }, ...children);
  const ahead = picture.end !== null && picture.end < end;
  const behind = clipped(
    ...(ahead ? [column(picture.end, end, { class: "ahead" }), upright(picture.end, "now")] : []),
    ...picture.hidden.flatMap(([from, to]) => [column(from, to, { class: "veil" }), upright(from, "veil-edge"), upright(to, "veil-edge")]),
    ...unknown.flatMap((span) => [column(...span, { class: "mark hatched", opacity: 0.6 }), query(span)]),
  );
  const before = clipped(
    ...(limit ? [mark({ kind: "area", colour: "filter", opacity: 0.14, x: [start, end, end, start], y: [limit, limit, -limit, -limit] })] : []),
    ...areas,
    ...draws.map((draw) => mark({ ...draw, kind: "thin", colour: "aggregate", opacity: 0.65 })),
    ...(spacing < 1 ? [dots.map(dotMark), lines] : [lines, dots.map(dotMark)]).flat(),
    ...(first ? [mark({ ...pins, kind: "diamonds", colour: "ink" }, 1.3 * em)] : []),
  );
  const caption = (words, at, style = "") => svg("text", { class: `caption ${style}`, x: at, y: top - 0.65 * em }, words);
  const labels = [frame.columns.length ? picture.across : "", ""];
  return svg(
    "g",
    { "data-panel": panel.title },
    behind,
    ...axes(frame, { labels, grid: true }, height, em),
    before,
    caption(panel.title[0].toUpperCase().repeat(!first) + panel.title.slice(first ? 0 : 1), left, "name"),
    first && ahead ? caption("forecast", clamp(X(picture.end), left + (0.7 * panel.title.length + 1) * em, right - 4.3 * em)) : "",
  );
}

export function panelElements(picture, frames, height, em) {
  return [hatching(), ...frames.map((frame, k) => panelElement(picture, frame, k === 0, height, em))];
}
