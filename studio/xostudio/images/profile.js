// One row of the image as a plot: the readings, the estimate with its band, the truth and a sample.
import { clamp, html } from "xostudio/assets/dom.js";
import { bandMarks } from "xostudio/charts/bands.js";
import { Figure } from "xostudio/charts/figure.js";
import { legend } from "xostudio/charts/legend.js";
import { coarseAt } from "xostudio/images/colormaps.js";

const CHANNELS = ["Red", "Green", "Blue"];
const SERIES = {
  fine: { label: "reading", kind: "dots", colour: "model", opacity: 0.7, scale: 0.75 },
  coarse: { label: "coarse", kind: "thin", colour: "model", scale: 1.2 },
  truth: { label: "truth", kind: "dashed", colour: "truth", scale: 0.85 },
  sample: { label: "sample", kind: "thin", colour: "merge" },
};

export class Profile {
  title = html("h2");
  channel = html("select", { "aria-label": "Channel" }, ...CHANNELS.map((name) => html("option", {}, name)));
  legend = html("div", { class: "legend" });
  figure = new Figure({ tools: ["SaveTool"] });
  element = html("figure", { class: "profile" }, html("header", {}, this.title, this.channel, this.legend), this.figure.element);
  shown = null;
  row = 0;
  across = [0, 1];
  marks = [];

  /** @param {(share: number | null) => void} hover told how far across the image the pointer is */
  constructor(hover) {
    const plot = this.figure.element;
    [plot.role, plot.dataset.role] = ["img", "profile"];
    this.channel.addEventListener("change", () => this.show(this.shown, this.row, this.across));
    plot.addEventListener("pointermove", ({ clientX }) => this.figure.view && hover((this.figure.frame().xAt(clientX) + 0.5) / this.shown.columns));
    plot.addEventListener("pointerleave", () => hover(null));
  }

  /** @param {any} shown the planes @param {number} row @param {number[]} across the part of the width that is on view */
  show(shown, row, across) {
    [this.shown, this.row, this.across] = [shown, row, across];
    const { columns, channels, black, white } = shown;
    const [channel, [from, to]] = [this.channel.selectedIndex % channels, across.map((share) => share * columns - 0.5)];
    const first = Math.max(Math.floor(from), 0);
    const x = Array.from({ length: Math.min(Math.ceil(to) + 1, columns) - first }, (_, k) => first + k);
    const known = (value) => (Number.isFinite(value) ? value : null);
    const read = (name) => x.map((j) => known(name === "coarse" ? coarseAt(shown, row, j, channel) : shown[name][(row * columns + j) * channels + channel]));
    const [mean, sd] = [read("mean"), x.map((j) => shown.sd[row * columns + j])];
    const steps = (y) => ({ x: x.flatMap((j) => [j - 0.5, j + 0.5]), y: y.flatMap((value) => [value, value]) });
    const series = Object.keys(SERIES).filter((name) => shown[name]);
    const others = series.map((name) => ({ ...SERIES[name], name, ...(name === "coarse" ? steps(read(name)) : { x, y: read(name) }) }));
    this.marks = [...bandMarks("smoothed", { x, mean, sd, half: 0.4, scale: 0.85 }).map((mark) => ({ ...mark, label: "estimate" })), ...others];

    // A band across a wide hole may leave the plot, rather than flatten the rest.
    const span = white - black;
    const all = this.marks.flatMap(({ y }) => y.filter(Number.isFinite)).map((value) => clamp(value, black - span / 3, white + span / 3));
    const [least, most] = all.length ? [Math.min(...all), Math.max(...all)] : [black, white];
    const room = Math.max(most - least, span / 10) * 0.05;
    const ticks = x.length < 12 ? x.map((j) => /** @type {[number, string]} */ ([j, `${j}`])) : null;
    this.figure.show(
      {
        ranges: [
          [from, to],
          [least - room, most + room],
        ],
        ticks: [ticks],
      },
      this.marks,
    );
    this.title.replaceChildren(`Row ${row} `, html("small", {}, "with its 95% band"));
    this.figure.element.ariaLabel = this.title.textContent;
    this.channel.hidden = channels === 1;
    this.legend.replaceChildren(...legend(this.marks));
  }

  /** @param {number} column */
  mark(column) {
    this.figure.draw([{ kind: "thin", colour: "pointer", scale: 1.8, x: [column, column], y: this.figure.axes.ranges[1] }, ...this.marks]);
  }
}
