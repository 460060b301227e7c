// Estimates with their 95% bands, as marks.
import { runs } from "xostudio/charts/figure.js";
import { estimateText } from "xostudio/charts/numbers.js";

/** @import { Mark } from "xostudio/charts/figure.js" */
export const SDS = 1.96;
const STYLES = { filtered: { colour: "filter", kind: "dashed", opacity: 0.17 }, smoothed: { colour: "smooth", kind: "line", opacity: 0.33 } };

/**
 * The band and its centre line. An unknown mean leaves a gap, and a point that is not joined to another is a bar, `half` to each side.
 * @param {string} name "filtered" or "smoothed"
 * @param {{x: number[], mean: number[], sd: number[], half: number, joined?: boolean, scale?: number}} estimates
 * @returns {Mark[]}
 */
export function bandMarks(name, { x, mean, sd, half, joined = true, scale }) {
  const { colour, kind, opacity } = STYLES[name];
  const [area, line] = [0, 1].map(() => ({ name, label: name, colour, x: [], y: [] }));
  for (const run of joined ? runs(mean) : runs(mean).flatMap((each) => each.map((k) => [k]))) {
    const [slots, places] =
      run.length > 1
        ? [run, run.map((k) => x[k])]
        : [
            [run[0], run[0]],
            [x[run[0]] - half, x[run[0]] + half],
          ];
    const edge = (side) => slots.map((k) => mean[k] + side * SDS * sd[k]);
    area.x.push(...places, ...places.toReversed(), places[0], null);
    area.y.push(...edge(1), ...edge(-1).reverse(), mean[run[0]] + SDS * sd[run[0]], null);
    line.x.push(...places, null);
    line.y.push(...edge(0), null);
  }
  const tips = () => x.map((at, k) => [at, mean[k], `${name}: ${estimateText(mean[k], sd[k])}`]);
  return [
    { ...area, kind: "area", opacity },
    { ...line, kind, scale, tips },
  ];
}

/** Shading over the whole height, between each pair of places. @param {number[][]} spans @param {number[]} range @param {Omit<Mark, "x" | "y">} style */
export function columnMark(spans, [low, high], style) {
  return { ...style, x: spans.flatMap(([from, to]) => [from, to, to, from, null]), y: spans.flatMap(() => [low, low, high, high, null]) };
}

/** The marks of one step of the animation, picked from the table of all its estimates (bands.py). @returns {Mark[]} */
export function tableMarks({ x, step, series, reveals, answer, before, truth }, range, position, answering) {
  // For each slot, the latest [status, mean, spread] of the filter and of the smoother.
  const [filtered, smoothed] = [[], position === 0 && answering ? answer : []];
  for (const [frame, slot, later, ...estimate] of reveals) if (frame <= position) (later ? smoothed : filtered)[slot] = estimate;

  const band = (name, layer, half) => {
    const [mean, spread] = [1, 2].map((column) => x.map((_, slot) => layer[slot]?.[column] ?? null));
    return bandMarks(name, { x, mean, sd: spread.map((value) => value / SDS), half: half * step, joined: series });
  };
  const latest = (slot) => smoothed[slot] ?? filtered[slot] ?? [];
  const [exact, unknown] = ["exact", "unknown"].map((status) => [...x.keys()].filter((slot) => latest(slot)[0] === status));
  const now = [...new Set(reveals.filter(([frame]) => frame === position).map(([, slot]) => slot))];
  const spans = (slots) => slots.map((slot) => [-1, 1].map((side) => x[slot] + side * step * (series ? 0.5 : 0.43)));
  const [few, queried] = [x.length <= 30, unknown.map((slot) => x[slot])];
  const [allOn] = band(
    "smoothed",
    before.map((estimate, slot) => smoothed[slot] && estimate),
    0.28,
  );
  const points = (name, kind, colour, at, y) => ({ name, label: name, kind, colour, x: at, y, scale: few ? 1.25 : 0.68 });
  return [
    columnMark(spans(now), range, { name: "now", kind: "area", colour: "wire", opacity: 0.18 }),
    ...band("filtered", filtered, 0.34),
    ...band("smoothed", smoothed, 0.2),
    points(
      "exact",
      "diamonds",
      "ink",
      exact.map((slot) => x[slot]),
      exact.map((slot) => latest(slot)[1]),
    ),
    columnMark(spans(unknown), range, { name: "unknown", label: "unknown", kind: "hatched", colour: "wire" }),
    { kind: "text", colour: "ink", x: few ? queried : [], y: queried.map(() => 0.93 * range[1] + 0.07 * range[0]), texts: queried.map(() => "?") },
    points("truth", "crosses", "truth", x, truth),
    { ...allOn, name: "before", label: "all on", kind: "dotted", colour: "ink", opacity: 1 },
  ];
}
