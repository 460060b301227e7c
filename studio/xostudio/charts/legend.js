// A plot's legend, and the numbers of a node.
import { html, svg } from "xostudio/assets/dom.js";
import { bandMarks, tableMarks } from "xostudio/charts/bands.js";

/** @import { Mark } from "xostudio/charts/figure.js" */
const CIRCLE = (r) => `M${10.5 - r} 7a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
const SAMPLES = {
  area: "M0 0h21v14H0z",
  hatched: "M2 13L10 1M7 13L15 1M12 13L20 1",
  dots: CIRCLE(3),
  rings: CIRCLE(5),
  crosses: "M7.5 4l6 6m0 -6l-6 6",
  diamonds: "M5.5 7l5 -7l5 7l-5 7z",
  text: "",
};

/** A small picture of these marks' styles. @param {Pick<Mark, "kind" | "colour">[]} marks */
export function swatch(marks) {
  const sample = ({ kind, colour }) => svg("path", { class: `mark ${kind}`, style: `color: var(--${colour})`, d: SAMPLES[kind] ?? "M1 7H20" });
  return svg("svg", { viewBox: "0 0 21 14", "aria-hidden": "true" }, ...marks.map(sample));
}

/** @param {string} name "filtered" or "smoothed" */
export function bandSwatch(name) {
  return swatch(bandMarks(name, { x: [], mean: [], sd: [], half: 0 }));
}

/** An entry for each label. @param {Mark[]} marks */
export function legend(marks) {
  const styles = new Map();
  for (const mark of marks) if (mark.label) styles.set(mark.label, { ...styles.get(mark.label), [mark.kind]: mark });
  return [...styles].map(([label, kinds]) => html("span", {}, swatch(Object.values(kinds)), label));
}

/** The legend of all that a view shows at any step. */
export function viewLegend({ charts }) {
  const [marks, { table }] = [charts.flatMap((chart) => chart.marks), charts[0]];
  if (!table) return legend(marks);
  const present = new Set(["filtered", "smoothed", ...table.reveals.map((reveal) => reveal[3]), table.before.length && "all on"]);
  if (table.truth.some((value) => value !== null)) present.add("truth");
  return legend([...marks, ...tableMarks(table, [0, 1], 0, false).filter(({ label }) => present.has(label))]);
}

/** @param {{name: string, kind: string, time?: string}} node @param {any[][]} values each as whether it is smoothed, and its text @param {string[]} observed */
export function nodeNumbers({ name, kind, time }, values, observed) {
  const head = html("b", {}, time ? `${name} (${time})` : name);
  if (kind === "o") return [head, html("span", {}, `observes ${observed.join(", ")}`)];
  const latest = new Map(values.map(([smoothed, text]) => [smoothed ? "smoothed" : "filtered", text]));
  const parts = [...latest].map(([phase, text]) => html("span", {}, bandSwatch(phase), `${phase} ${text}`));
  return [head, ...(parts.length ? parts : [html("span", {}, "no estimate at this step")])];
}
