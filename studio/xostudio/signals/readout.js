// The numbers at one time, in words.
import { html } from "xostudio/assets/dom.js";
import { estimateText, numberText } from "xostudio/charts/numbers.js";

const DATE_LENGTHS = { Y: 4, M: 7, D: 10, h: 16, m: 16, s: 19 };

// The index of the value nearest to `wanted` in an ascending list.
export function nearestIndex(values, wanted) {
  let [low, high] = [0, values.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (wanted > (values[middle] + values[middle + 1]) / 2) low = middle + 1;
    else high = middle;
  }
  return low;
}

// The times at which a panel has something to tell.
export function stopsOf(panel) {
  return panel.x.length ? panel.x : panel.dots[0].x;
}

// Each dot at this time, as its name and value.
export function dotsAt(panel, time) {
  return panel.dots.flatMap(({ name, x, y }) => y.filter((_, k) => x[k] === time).map((value) => [name, value]));
}

function timeWords(time, precision) {
  if (!precision) return numberText(time, 14);
  const date = new Date(Math.floor(time));
  if (precision === "Q") return `${date.getUTCFullYear()}-Q${Math.floor(date.getUTCMonth() / 3) + 1}`;
  const microseconds = precision === "us" ? (time - date.getTime()).toFixed(3).slice(2) : "";
  return (
    date
      .toISOString()
      .slice(0, DATE_LENGTHS[precision] ?? -1)
      .replace("T", " ") + microseconds
  );
}

export function readoutAt(picture, panel, time) {
  const [k, first] = [panel.x.indexOf(time), panel === picture.panels[0]];
  const pinned = first ? picture.pins.filter(([place]) => place === time).map(([, value]) => ["pinned", value]) : [];
  const dots = dotsAt(panel, time).filter(([name, value]) => name !== "hidden" || value !== pinned[0]?.[1]);
  const rows = [
    ...[...pinned, ...dots.slice(0, 3)].map(([name, value]) => [name, numberText(value, first ? 15 : 3)]),
    ...(dots.length > 3 ? [["", "and more"]] : []),
    ...panel.bands.map(({ name, mean, sd }) => [first && time > (picture.end ?? Infinity) ? "forecast" : name, estimateText(mean[k], sd[k])]),
  ];
  const cells = rows.filter(([name], i) => name !== "forecast" || i === rows.length - 1).flat();
  return [html("b", {}, `${timeWords(time, picture.dates)} `), ...cells.map((words) => html("span", {}, `${words} `))];
}
