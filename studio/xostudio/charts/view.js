// The element <xo-view>: a view's charts side by side, in step with the timeline. It has every mark, so a step needs no server.
import { html } from "xostudio/assets/dom.js";
import { columnMark, tableMarks } from "xostudio/charts/bands.js";
import STYLE from "xostudio/charts/charts.css";
import { Figure, rangeOf } from "xostudio/charts/figure.js";

const REACH = 30; // pixels within which the pointer picks a variable's place

// A chart with a `table` is a plot of bands: its marks change with the step, and a variable's place is a column.
export class ViewElement extends HTMLElement {
  static observedAttributes = ["view"];
  /** Told the variable under the pointer, or -1. @type {(variable: number) => void} */ pointed = () => {};
  /** @type {(variable: number, component: number, shift: boolean) => void} */ clicked = () => {};
  /** @type {Figure[]} */ figures = [];
  #row = html("div", { class: "row", role: "img", "aria-label": "The plot" });
  #words = html("p", { "data-role": "plot-words" });
  #position = 0;
  #answering = false;
  #lit = [];

  constructor() {
    super();
    this.attachShadow({ mode: "open" }).append(html("style", {}, STYLE), this.#row, this.#words);
    this.#row.addEventListener("pointerleave", () => this.pointed(-1));
  }

  attributeChangedCallback(_name, _old, text) {
    this.load(JSON.parse(text));
  }

  connectedCallback() {
    if (this.view && !this.figures.length) this.load(this.view);
  }

  disconnectedCallback() {
    queueMicrotask(() => this.isConnected || this.figures.splice(0).map((figure) => figure.remove()));
  }

  /** @param {{description: string, words: string, charts: any[]}} view as views.py makes it */
  load(view) {
    this.view = view;
    [this.#row.ariaLabel, this.#words.textContent] = [view.description, view.words];
    for (const figure of this.figures.splice(view.charts.length)) figure.remove();
    view.charts.forEach((chart, k) => {
      chart.ranges = chart.ranges.map((range, axis) => range ?? rangeOf(chart.marks.flatMap((mark) => (axis ? mark.y : mark.x))));
      this.figures[k] ??= this.#newFigure(k);
      this.figures[k].show(chart, this.#marks(chart));
    });
  }

  /** @param {number} position @param {boolean} answering whether the first frame shows the final estimates */
  step(position, answering) {
    [this.#position, this.#answering] = [position, answering];
    this.light(this.#lit);
  }

  /** @param {number[]} variables */
  light(variables) {
    this.#lit = variables;
    for (const [k, figure] of this.figures.entries()) figure.draw(this.#marks(this.view.charts[k]));
  }

  #marks({ marks, table, places, ranges }) {
    const now = this.#position === 0 && this.#answering ? Infinity : this.#position;
    const shown = marks.filter(({ after, until }) => now >= after && (until === null || now < until));
    const [lit, style] = [places.filter(([variable]) => this.#lit.includes(variable)), { name: "pointed", colour: "pointer" }];
    if (!table) return [...shown, { ...style, kind: "spots", x: lit.map(([, , x]) => x), y: lit.map(([, , , y]) => y) }];
    const half = Math.max(0.45 * table.step, (ranges[0][1] - ranges[0][0]) / 300);
    const columns = columnMark(
      lit.map(([, , x]) => [x - half, x + half]),
      ranges[1],
      { ...style, kind: "area", opacity: 0.5 },
    );
    return [columns, ...shown, ...tableMarks(table, ranges[1], this.#position, this.#answering)];
  }

  #newFigure(k) {
    const nearest = (x, y) => {
      const [{ table, places }, { X, Y }] = [this.view.charts[k], figure.frame()];
      const distance = (place) => Math.hypot(x - X(place[2]), table ? 0 : y - Y(place[3]));
      return places.filter((place) => !place.includes(null) && (table || distance(place) < REACH)).sort((a, b) => distance(a) - distance(b))[0];
    };
    const figure = new Figure({
      tapped: ({ sx, sy, modifiers }) => {
        const box = figure.element.getBoundingClientRect();
        const place = nearest(box.left + sx, box.top + sy);
        if (place) this.clicked(place[0], place[1], modifiers.shift);
      },
    });
    figure.element.addEventListener("pointermove", ({ clientX, clientY }) => figure.view && this.pointed(nearest(clientX, clientY)?.[0] ?? -1));
    this.#row.append(figure.element);
    return figure;
  }
}
customElements.define("xo-view", ViewElement);
