// A view's charts, in step with the timeline. The browser has every mark already, so a step needs no server.
import { html, svg } from "xostudio/assets/dom.js";
import { axes, hatching, layout, markElement } from "xostudio/charts/axes.js";
import { bandMarks } from "xostudio/charts/layers.js";

const REACH = 30; // pixels within which the pointer picks a variable's place

export class Charting {
  // `pointed(variable)` is told the one under the pointer, or -1, and `clicked(variable, event)` a click on one.
  constructor({ pointed, clicked = () => {} }) {
    Object.assign(this, { pointed, clicked, clock: [0, false], lit: [], pictures: [] });
    this.row = html("div", { class: "row", role: "img", "aria-label": "The plot" });
    this.words = html("p", { "data-role": "plot-words" });
    this.element = html("div", { class: "charts", "data-role": "charts" }, this.row, this.words);
    this.watcher = new ResizeObserver(() => this.draw());
    this.watcher.observe(this.row);
    this.row.addEventListener("pointerleave", () => pointed(-1));
  }

  load(view) {
    this.view = view;
    this.row.ariaLabel = view.description;
    this.words.textContent = view.words;
    this.draw();
  }

  draw() {
    const { row, view } = this;
    const em = parseFloat(getComputedStyle(this.element).fontSize);
    const size = [row.clientWidth / view?.charts.length, row.clientHeight];
    this.pictures = size[0] > 5 * em && size[1] > 3 * em ? view.charts.map((chart) => this.picture(chart, size, em)) : [];
    row.replaceChildren(...this.pictures.map(({ element }) => element));
    this.step(...this.clock);
    this.light(this.lit);
  }

  // A chart with a `table` is a plot of bands: its marks change with the step, and a variable's place is a column.
  picture(chart, [width, height], em) {
    const frame = layout(chart, [width, height], em);
    const box = { x: frame.left, y: frame.top - 4, width: frame.right - frame.left, height: frame.bottom - frame.top + 4 };
    const places = chart.places.filter((place) => !place.includes(null)).map(([node, x, y]) => ({ node, x: frame.X(x), y: frame.Y(y) }));
    const timed = chart.marks.map((mark) => [markElement(mark, frame, em), mark]);
    const [bands, spots] = [svg("g"), svg("g")];
    const inside = svg("svg", { ...box, viewBox: Object.values(box).join(" ") }, bands);
    for (const [element] of timed) inside.append(element);
    inside.insertBefore(spots, chart.table ? bands : null);
    const element = svg("svg", { width, height }, hatching(), ...axes(frame, chart, height, em), inside);
    const nearest = (event) => {
      const { left, top } = element.getBoundingClientRect();
      const distance = ({ x, y }) => Math.hypot(event.clientX - left - x, chart.table ? 0 : event.clientY - top - y);
      return places.filter((place) => chart.table || distance(place) < REACH).sort((a, b) => distance(a) - distance(b))[0]?.node ?? -1;
    };
    element.addEventListener("pointermove", (event) => this.pointed(nearest(event)));
    element.addEventListener("click", (event) => chart.table || nearest(event) < 0 || this.clicked(nearest(event), event));
    const wide = chart.table && Math.max(0.86 * (frame.X(chart.table.step) - frame.X(0)), 3);
    const spot = ({ x, y }) =>
      wide ? svg("rect", { class: "spot", ...box, x: x - wide / 2, width: wide }) : svg("circle", { class: "spot", cx: x, cy: y, r: 11 });
    return {
      element,
      light: (nodes) => spots.replaceChildren(...places.filter(({ node }) => nodes.includes(node)).map(spot)),
      step(position, answering) {
        // Where the first frame shows the answer, that is the last frame's picture.
        const now = position === 0 && answering ? Infinity : position;
        for (const [mark, { after, until }] of timed) mark.classList.toggle("waiting", now < after || (until !== null && now >= until));
        if (chart.table) bands.replaceChildren(...bandMarks(chart.table, position, answering).map((mark) => markElement(mark, frame, em)));
      },
    };
  }

  step(...clock) {
    this.clock = clock;
    for (const picture of this.pictures) picture.step(...clock);
  }

  light(variables) {
    this.lit = variables;
    for (const picture of this.pictures) picture.light(variables);
  }
}
