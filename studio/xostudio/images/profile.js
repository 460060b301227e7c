// One row of the image as a plot: the readings, the estimate with its band, the truth and a sample.
import { clamp, html, svg } from "xostudio/assets/dom.js";
import { coarseAt, roundTicks } from "xostudio/images/colormaps.js";

const BAND = 1.96;
const CHANNELS = ["Red", "Green", "Blue"];
const SERIES = { fine: "reading", coarse: "coarse", mean: "estimate", truth: "truth", sample: "sample" };

// The runs of points that are known.
function stretches(points) {
  const runs = [[]];
  for (const point of points) Number.isNaN(point[1]) ? runs.push([]) : runs.at(-1).push(point.map((value) => value.toFixed(1)));
  return runs.filter((run) => run.length);
}

function through(run) {
  return `M${run.join("L")}h0`;
}

function swatch(name) {
  const band = name === "mean" ? [svg("path", { class: "band", d: "M0 0h22v14H0z" })] : [];
  return svg("svg", { viewBox: "0 0 22 14" }, ...band, svg("path", { class: name, d: name === "fine" ? "M11 7h0" : "M0 7h22" }));
}

export class Profile {
  // `hover(share)` is told how far across the image the pointer is, or null.
  constructor(hover) {
    this.title = html("h2");
    this.channel = html("select", { "aria-label": "Channel" }, ...CHANNELS.map((name) => html("option", {}, name)));
    this.channel.addEventListener("change", () => this.draw());
    this.legend = html("div", { class: "legend" });
    this.plot = svg("svg", { class: "plot", "data-role": "profile", role: "img" });
    this.cursor = svg("path", { class: "cursor" });
    const holder = html("div", { class: "holder" }, this.plot);
    this.element = html("figure", { class: "profile" }, html("header", {}, this.title, this.channel, this.legend), holder);
    this.plot.addEventListener("pointermove", ({ clientX }) => hover(this.shareAt(clientX - holder.getBoundingClientRect().left)));
    this.plot.addEventListener("pointerleave", () => hover(null));
  }

  // `across` is the part of the width that is on view.
  show(shown, row, across) {
    Object.assign(this, { shown, row, across });
    this.title.replaceChildren(`Row ${row} `, html("small", {}, "with its 95% band"));
    this.plot.ariaLabel = this.title.textContent;
    this.channel.hidden = shown.channels === 1;
    this.legend.replaceChildren(
      ...Object.entries(SERIES)
        .filter(([name]) => shown[name])
        .map(([name, words]) => html("span", {}, swatch(name), words)),
    );
    this.draw();
  }

  mark(column) {
    this.cursor.setAttribute("d", `M${this.x(column)} 0V${this.floor}`);
  }

  draw() {
    const [{ shown, row }, { width, height }] = [this, this.plot.getBoundingClientRect()];
    const { columns, channels, black, white } = shown;
    const [channel, [from, to]] = [this.channel.selectedIndex % channels, this.across.map((share) => share * columns - 0.5)];
    const first = Math.max(Math.floor(from), 0);
    const places = Array.from({ length: Math.min(Math.ceil(to) + 1, columns) - first }, (_, k) => first + k);
    const at = (name, j) => (name === "coarse" ? coarseAt(shown, row, j, channel) : (shown[name]?.[(row * columns + j) * channels + channel] ?? NaN));
    const lines = Object.fromEntries(Object.keys(SERIES).map((name) => [name, places.map((j) => at(name, j))]));
    const edges = [1, -1].map((side) => places.map((j, k) => lines.mean[k] + side * BAND * shown.sd[row * columns + j]));

    // A band across a wide hole may leave the plot, rather than flatten the rest.
    const span = white - black;
    const all = [...Object.values(lines), ...edges]
      .flat()
      .filter(Number.isFinite)
      .map((value) => clamp(value, black - span / 3, white + span / 3));
    const [least, most] = all.length ? [Math.min(...all), Math.max(...all)] : [black, white];
    const [low, high] = [least, most].map((value, k) => value + (2 * k - 1) * Math.max(most - least, span / 10) * 0.05);
    const size = parseFloat(getComputedStyle(this.plot).fontSize);
    const levels = roundTicks(low, high, Math.max(height / (2.4 * size), 3));
    const left = (Math.max(...levels.map(([, text]) => text.length), 3) * 0.64 + 0.6) * size;
    const [right, floor] = [Math.max(width - 0.8 * size, left + 1), Math.max(height - 1.5 * size, 1)];
    const x = (j) => left + ((j - from) / (to - from)) * (right - left);
    const y = (value) => clamp(((high - value) / (high - low)) * floor, -1e4, 1e4);
    Object.assign(this, { x, floor, shareAt: (offset) => (from + 0.5 + ((offset - left) / (right - left)) * (to - from)) / columns });

    const runs = (values) => stretches(places.map((j, k) => [x(j), y(values[k])]));
    const [above, below] = edges.map(runs);
    const paths = {
      band: above.map((run, k) => through([...run, ...below[k].reverse()])),
      coarse: stretches(places.flatMap((j, k) => [-0.5, 0.5].map((side) => [x(j + side), y(lines.coarse[k])]))).map(through),
      fine: runs(lines.fine)
        .flat()
        .map((point) => through([point])),
      ...Object.fromEntries(["truth", "sample", "mean"].map((name) => [name, runs(lines[name]).map(through)])),
    };
    const marks = Object.entries(paths).map(([name, parts]) => svg("path", { class: name, d: parts.join("") }));
    const columnTicks = roundTicks(from, to, Math.max(width / (6 * size), 2)).filter(([j]) => Number.isInteger(j));
    this.plot.replaceChildren(
      svg("path", { class: "grid", d: levels.map(([value]) => `M${left} ${y(value)}H${right}`).join("") }),
      ...levels.map(([value, text]) => svg("text", { class: "level", x: left - 0.4 * size, y: y(value) }, text)),
      ...columnTicks.map(([j]) => svg("text", { x: x(j), y: floor + 0.85 * size }, `${j}`)),
      svg("svg", { x: left, width: right - left, height: floor, viewBox: `${left} 0 ${right - left} ${floor}` }, this.cursor, ...marks),
      svg("path", { class: "axis", d: `M${left} 0V${floor}H${right}` }),
    );
  }
}
