// One Bokeh plot, made from the HoloViews template of elements.py and fed with marks. Every chart is drawn by this.
import { clamp, html } from "xostudio/assets/dom.js";
import STYLE from "xostudio/charts/figure.css";
import { numberText } from "xostudio/charts/numbers.js";

/** @typedef {{kind: string, colour: string, x: number[], y: number[], name?: string, label?: string, texts?: string[], opacity?: number, scale?: number, tips?: () => any[][]}} Mark A null breaks a line. `scale` multiplies its kind's size. */
/** @typedef {{ranges: number[][], labels?: string[], ticks?: [number, string][][], grid?: boolean, square?: boolean, title?: string, dates?: boolean, dense?: boolean}} Axes */
const { item, palettes } = JSON.parse(document.getElementById("figure-template").textContent);
const DATES = { microseconds: "%S.%fs", milliseconds: "%S.%3Ns", seconds: "%T", minsec: "%T", minutes: "%H:%M", hourmin: "%H:%M", hours: "%H:%M" };
const DAY = { ...Object.fromEntries(Object.keys(DATES).map((scale) => [scale, "%e %b %Y"])), days: "%Y", months: "", years: "" };
const systemDark = matchMedia("(prefers-color-scheme: dark)");

// Bokeh would read a string with dollar signs as TeX.
const plain = (text) => (/[$\\]/.test(text) ? new Bokeh.Models.PlainText({ text }) : text);

const dotScale = (count) => clamp(1.95 - 0.25 * Math.log(count), 0.4, 1.15);

/** The runs of indices at which `values` is not null. @param {unknown[]} values */
export function runs(values) {
  const found = [];
  values.forEach((value, k) => {
    if (value === null) return;
    if (!k || values[k - 1] === null) found.push([]);
    found.at(-1).push(k);
  });
  return found;
}

/** A range with a little room round the values. A single value gets one in proportion to its size. @param {number[]} values */
export function rangeOf(values) {
  const [low, high] = values.reduce(([a, b], value) => (value === null ? [a, b] : [Math.min(a, value), Math.max(b, value)]), [Infinity, -Infinity]);
  const room = 0.04 * (high - low) || Math.abs(low) / 2 || 1;
  return low > high ? [-1, 1] : [low - room, high + room];
}

export class Figure {
  element = html("div", { class: "figure" }, html("style", {}, STYLE));
  /** @type {Axes} */ axes = null;
  /** @type {Mark[]} */ marks = [];
  #watchers = [new ResizeObserver(() => this.#resized()), new MutationObserver(() => this.#update())];
  #listening = new AbortController();
  #nextTask = new MessageChannel();
  #embedding = null;
  #refits = 0;
  em = 14; // the size of the type, in pixels
  font = "";
  size = [0, 0];
  #hovered = false;

  /** @param {{tools?: string[], tapped?: (event: any) => void, laidOut?: () => void}} options `tools` names those of Bokeh's to keep. */
  constructor(options = {}) {
    this.options = options;
    this.#nextTask.port1.onmessage = () => this.#fill();
    this.#watchers[0].observe(this.element);
    this.#watchers[1].observe(document.documentElement, { attributeFilter: ["data-theme"] });
    systemDark.addEventListener("change", () => this.#update(), { signal: this.#listening.signal });
    for (const type of ["pointerenter", "pointerleave"]) this.element.addEventListener(type, () => this.#hover(type === "pointerenter"));
  }

  /** Puts the view back to the axes' ranges. @param {Axes} axes @param {Mark[]} marks */
  show(axes, marks) {
    [this.axes, this.marks, this.#refits] = [axes, marks, 0];
    this.#update();
  }

  /** Keeps the user's zoom. @param {Mark[]} marks */
  draw(marks) {
    this.marks = marks;
    if (this.view) this.#changing();
  }

  /** The plot's frame in pixels from `origin`, with the scales `X` and `Y` and their inverses. @param {{left: number, top: number}} origin */
  frame(origin = { left: 0, top: 0 }) {
    const [box, { bbox }, { x_range: xs, y_range: ys }] = [this.element.getBoundingClientRect(), this.view.frame, this.view.model];
    const [left, top] = [box.left - origin.left + bbox.left, box.top - origin.top + bbox.top];
    const [right, bottom] = [left + bbox.width, top + bbox.height];
    const linear = (from, to, start, end) => (value) => start + ((value - from) / (to - from)) * (end - start);
    const scales = { X: linear(xs.start, xs.end, left, right), Y: linear(ys.start, ys.end, bottom, top) };
    return { left, right, top, bottom, ...scales, xAt: linear(left, right, xs.start, xs.end), yAt: linear(bottom, top, ys.start, ys.end) };
  }

  async remove() {
    for (const watcher of this.#watchers) watcher.disconnect();
    this.#listening.abort();
    this.#nextTask.port1.close();
    this.element.remove();
    await this.#embedding;
    if (this.view) Bokeh.documents.splice(Bokeh.documents.indexOf(this.view.model.document), 1)[0].views_manager.clear();
    this.view = null;
  }

  /** The least room for the vertical axis. @param {number} pixels */
  set margin(pixels) {
    if (this.view && this.view.model.min_border_left !== pixels) this.#changing().min_border_left = pixels;
  }

  // Bokeh paints at once on some changes, and fails if it paints or gets data while still taking in the last. So all
  // the changes of one task are drawn together, after it.
  #changing() {
    const plot = this.view.model;
    if (!plot.hold_render) this.#nextTask.port2.postMessage(null);
    plot.hold_render = true;
    return plot;
  }

  #resized() {
    const { fontSize, fontFamily } = getComputedStyle(this.element);
    [this.em, this.font, this.size, this.#refits] = [parseFloat(fontSize), fontFamily, [this.element.clientWidth, this.element.clientHeight], 0];
    if (this.size.every(Boolean)) this.#embedding ??= this.#embed();
    this.#update();
  }

  async #embed() {
    const views = await Bokeh.embed.embed_item(item, this.element).catch((error) => (this.element.isConnected ? Promise.reject(error) : null));
    const view = views?.roots.find((each) => each.frame);
    if (!view) return;
    const [{ model: plot }, { tools, tapped, laidOut }] = [view, this.options];
    const [{ toolbar }, [below]] = [plot, plot.below];
    if (tools || matchMedia("(pointer: coarse)").matches) toolbar.active_drag = null; // so that a finger scrolls the page
    if (tools) toolbar.tools = toolbar.tools.filter((tool) => tools.includes(tool.type));
    if (tapped) plot.on_event("tap", tapped);
    plot.on_change([plot.properties.inner_width, plot.properties.inner_height], () => {
      if (this.axes?.square && this.#refits++ < 4) this.#update(); // other ticks may take other room, so this could go on for ever
      laidOut?.();
    });
    this.numbers = [below, plot.left[0]].map(({ ticker, formatter, major_label_policy }) => ({ ticker, formatter, major_label_policy }));
    this.everyLabel = new Bokeh.Models.AllLabels();
    this.view = view;
    this.#update();
    laidOut?.();
  }

  #update() {
    if (!this.view || !this.axes || !this.size.every(Boolean)) return;
    const [plot, { frame }, { ranges, square, grid = true, title = "", dense }, { em }] = [this.#changing(), this.view, this.axes, this];
    this.palette = palettes[document.documentElement.dataset.theme || (systemDark.matches ? "dark" : "light")];
    const { card, ink, line } = this.palette;
    const sizes = [frame.bbox.width, frame.bbox.height];
    const unit = Math.max(...ranges.map(([low, high], k) => (high - low) / sizes[k]));
    [plot.x_range, plot.y_range].forEach((range, k) => {
      const [start, end] = square && unit < Infinity ? [-1, 1].map((side) => (ranges[k][0] + ranges[k][1] + side * unit * sizes[k]) / 2) : ranges[k];
      range.setv({ start, end, reset_start: start, reset_end: end });
      this.#setAxis(k ? plot.left[0] : plot.below[0], k);
    });
    plot.setv({ background_fill_color: card, border_fill_color: card, min_border_right: Math.round(0.8 * em) });
    plot.title.setv({ text: plain(title), visible: Boolean(title), text_color: ink, text_font: this.font, text_font_size: `${em}px`, standoff: 2 });
    plot.center.find((each) => each.dimension === 1).setv({ visible: grid, grid_line_color: line });
    plot.renderers.find(({ name }) => name === "text").glyph.setv({ text_font: this.font, text_font_size: `${0.92 * em}px` });
    plot.renderers.find(({ name }) => name === "dots").level = dense ? "underlay" : "glyph";
  }

  #setAxis(axis, k) {
    const [{ em, font, palette }, ticks, label, room] = [this, this.axes.ticks?.[k], this.axes.labels?.[k] ?? "", this.size[k]];
    const scale = JSON.stringify(ticks ?? Boolean(!k && this.axes.dates));
    if (axis.tags[0] !== scale) {
      const { DatetimeTicker, DatetimeTickFormatter: Dates, FixedTicker } = Bokeh.Models;
      const dates = () => ({ ticker: new DatetimeTicker(), formatter: new Dates({ ...DATES, days: "%e %b", months: "%b %Y", context: new Dates(DAY) }) });
      const named = () => ({ ...this.numbers[k], ticker: new FixedTicker({ ticks: ticks.map(([at]) => at) }) });
      const words = new Map(ticks?.map(([at, text]) => [at, plain(text)]));
      axis.setv({ tags: [scale], major_label_overrides: words, ...(ticks ? named() : scale === "true" ? dates() : this.numbers[k]) });
    }
    const span = this.axes.ranges[k][1] - this.axes.ranges[k][0];
    this.numbers[k].formatter.use_scientific = span > 1e5 || span < 1e-3;
    if (!ticks) axis.ticker.desired_num_ticks = clamp(Math.round(k ? (room - 2 * em) / (3.2 * em) : room / (6 * em)), 3, 9);
    const crowded = !k && ticks?.length <= 16 && ticks.length * Math.max(...ticks.map(([, text]) => text.length)) * 0.68 * em > room - 3 * em;
    axis.setv({
      axis_label: label ? plain(label) : null,
      axis_label_text_font_size: `${Math.min(em, (room - 2 * em) / (0.55 * label.length || 1))}px`,
      major_label_text_font_size: `${em}px`,
      major_label_orientation: crowded ? 0.9 : "horizontal",
      major_label_policy: crowded ? this.everyLabel : this.numbers[k].major_label_policy,
      ...{ axis_label_text_font: font, major_label_text_font: font, axis_label_text_color: palette.muted, major_label_text_color: palette.muted },
      ...(k ? {} : { axis_line_color: ticks?.length === 0 ? null : palette.wire, major_tick_line_color: ticks?.length > 40 ? null : palette.wire }),
    });
  }

  // An area or a line is one row of its kind's source. A point is a row by itself.
  #fill() {
    const [low, high] = this.axes.ranges[1];
    const near = (y) => clamp(y, low - 1e4 * (high - low), high + 1e4 * (high - low)); // or the canvas would not fill it
    const marks = this.marks.map((mark) => (mark.kind === "arrow" ? this.#arrow(mark) : mark));
    for (const { name: kind, tags, glyph, data_source: source } of this.view.model.renderers.filter(({ tags }) => tags.length)) {
      const data = { [glyph.x ? "x" : "xs"]: [], [glyph.x ? "y" : "ys"]: [], text: [], name: [], colour: [], opacity: [], size: [] };
      const [across, up] = Object.values(data);
      for (const { x, y, texts, name = "", colour, opacity, scale = kind === "dots" ? dotScale(x.length) : 1 } of marks.filter((mark) => mark.kind === kind)) {
        const parts = runs(x.map((value, k) => (y[k] === null ? null : value)));
        const add = (xs, ys, text = "") => {
          across.push(xs);
          up.push(ys);
          data.text.push(text);
          data.name.push(name);
          data.colour.push(this.palette[colour]);
          data.opacity.push(opacity ?? tags[0].opacity);
          data.size.push((tags[0].size * scale * this.em) / 14);
        };
        if (glyph.x) for (const k of parts.flat()) add(x[k], y[k], texts?.[k]);
        else if (glyph.type === "MultiLine" && parts.length) add(...[x, y].map((values) => values.map((value) => value ?? NaN)));
        else if (parts.length) add(...[(k) => x[k], (k) => near(y[k])].map((at) => parts.map((run) => [run.map(at)])));
      }
      source.data = data;
    }
    if (this.#hovered) this.#hover(true);
    this.view.model.hold_render = false;
    this.element.classList.add("drawn");
  }

  #arrow(mark) {
    const { X, Y, xAt, yAt } = this.frame();
    const [x, y] = [X(mark.x.at(-1)), Y(mark.y.at(-1))];
    const angle = Math.atan2(y - Y(mark.y.at(-2)), x - X(mark.x.at(-2)));
    const head = (at, tip, along) => [null, at(tip - 9 * along(angle + 0.45)), at(tip), at(tip - 9 * along(angle - 0.45))];
    return { ...mark, kind: "line", x: [...mark.x, ...head(xAt, x, Math.cos)], y: [...mark.y, ...head(yAt, y, Math.sin)] };
  }

  // The tooltips are worked out only while the pointer is on the plot. A place along a named axis is no number.
  #hover(hovered) {
    this.#hovered = hovered && !this.options.tools;
    if (!this.#hovered || !this.view || !this.axes) return;
    const [xTicks, yTicks] = this.axes.ticks ?? [];
    const text = (label, x, y) => `${label ? `${label}: ` : ""}${xTicks ? numberText(y, 4) : `(${numberText(x, 6)}, ${numberText(y, 4)})`}`;
    const own = ({ kind, label = "", x, y }) =>
      yTicks || !/^(line|dashed|dots|crosses)$/.test(kind) ? [] : x.map((at, k) => [at, y[k], text(label, at, y[k])]);
    const tips = this.marks.flatMap((mark) => mark.tips?.() ?? own(mark)).filter((tip) => !tip.includes(null));
    const [x, y, words] = [0, 1, 2].map((column) => tips.map((tip) => tip[column]));
    this.view.model.renderers.find(({ name }) => name === "tips").data_source.data = { x, y, text: words };
  }
}
