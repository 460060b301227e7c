// A plot's key, and the numbers of a node.
import { html, svg } from "xostudio/assets/dom.js";
import { markElement } from "xostudio/charts/axes.js";

const BAND_KEYS = {
  filtered: [
    ["area", "filter"],
    ["dashed", "filter"],
  ],
  smoothed: [
    ["area", "smooth"],
    ["line", "smooth"],
  ],
  exact: [["diamonds", "ink"]],
  unknown: [["hatched", "wire"]],
  truth: [["crosses", "truth"]],
  "all on": [["dotted", "ink"]],
};
const SAMPLES = {
  box: [
    [0, 21, 21, 0],
    [0, 0, 14, 14],
  ],
  stroke: [
    [1, 20],
    [7, 7],
  ],
  point: [[10.5], [7]],
};
const SAMPLE_OF = { area: "box", hatched: "box", dots: "point", rings: "point", crosses: "point", diamonds: "point" };

function keyEntry(words, styles) {
  const sample = ([kind, colour]) => {
    const [x, y] = SAMPLES[SAMPLE_OF[kind] ?? "stroke"];
    return markElement({ kind, colour, x, y, texts: [], opacity: null }, { X: Number, Y: Number }, 14);
  };
  return html("span", {}, svg("svg", { viewBox: "0 0 21 14", "aria-hidden": "true" }, ...styles.filter(([kind]) => kind !== "text").map(sample)), words);
}

// Marks that share a label share an entry.
export function plotKey({ charts }) {
  const styles = new Map();
  for (const { label, kind, colour } of charts.flatMap((chart) => chart.marks)) {
    if (label) styles.set(label, { ...styles.get(label), [kind]: colour });
  }
  const entries = [...styles].map(([label, colours]) => keyEntry(label, Object.entries(colours)));
  const { table } = charts[0];
  if (!table) return entries;
  const present = new Set(["filtered", "smoothed", ...table.reveals.map((reveal) => reveal[3]), table.before.length && "all on"]);
  if (table.truth.some((value) => value !== null)) present.add("truth");
  return [
    ...entries,
    ...Object.keys(BAND_KEYS)
      .filter((name) => present.has(name))
      .map((name) => keyEntry(name, BAND_KEYS[name])),
  ];
}

// `values` are the estimates so far, each as whether it is smoothed and its text. `observed` are names.
export function nodeNumbers({ name, kind, time }, values, observed) {
  const head = html("b", {}, time ? `${name} (${time})` : name);
  if (kind === "o") return [head, html("span", {}, `observes ${observed.join(", ")}`)];
  const latest = new Map(values.map(([smoothed, text]) => [smoothed ? "smoothed" : "filtered", text]));
  const parts = [...latest].map(([phase, text]) => keyEntry(`${phase} ${text}`, BAND_KEYS[phase]));
  return [head, ...(parts.length ? parts : [html("span", {}, "no estimate at this step")])];
}
