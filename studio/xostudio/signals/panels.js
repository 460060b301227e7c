// The server's picture as figures above one another, along one time axis.
import { clamp, download } from "xostudio/assets/dom.js";
import { bandMarks, columnMark } from "xostudio/charts/bands.js";
import { Figure, runs } from "xostudio/charts/figure.js";

const DENSE = 4; // pixels a point, below which marks are drawn fine

/** The picture's arrays come as the bytes of their numbers. @param {string} text */
export function parsePicture(text) {
  return JSON.parse(text, (key, value) => {
    if (!["x", "y", "mean", "sd"].includes(key)) return value;
    const letters = atob(value);
    const bytes = new Uint8Array(letters.length);
    for (let k = 0; k < bytes.length; k++) bytes[k] = letters.charCodeAt(k);
    return [...new Float64Array(bytes.buffer)].map((number) => (Number.isNaN(number) ? null : number));
  });
}

// `width` is the panel's, in units of its type, and `spacing` the pixels for each point.
function panelMarks({ window: [start, end], step, hidden, pins, end: now }, { x, bands, dots, draws, limit, range }, first, width, spacing) {
  const [em, scale] = [(end - start) / width, spacing < DENSE ? 0.6 : 1];
  const shade = (spans, style) => columnMark(spans, range, { kind: "area", ...style });
  const upright = (times, style) => ({ x: times.flatMap((time) => [time, time, null]), y: times.flatMap(() => [...range, null]), ...style });
  const words = (text, times) => ({
    kind: "text",
    colour: "muted",
    x: times,
    y: times.map(() => 0.95 * range[1] + 0.05 * range[0]),
    texts: times.map(() => text),
  });
  const gaps = runs(bands.at(-1)?.mean.map((value) => (value === null ? 0 : null)) ?? []);
  const unknown = gaps.map((run) => [Math.max(x[run[0]] - step / 2, start), Math.min(x[run.at(-1)] + step / 2, end)]);
  const ahead = now !== null && now < end ? [now] : [];
  const dotScale = clamp(0.38 + spacing / 13, 0.4, 1) * (first ? 1 : 0.85);
  return [
    shade(
      ahead.map((time) => [time, end]),
      { colour: "well", opacity: 1 },
    ),
    upright(ahead, { kind: "dotted", colour: "wire", scale: 0.7 }),
    words("forecast", first ? ahead.map((time) => Math.min(Math.max(time, start) + 2.4 * em, end - 2.2 * em)) : []),
    shade(hidden, { colour: "shading", opacity: 0.16 }),
    upright(hidden.flat(), { kind: "thin", colour: "shading", scale: 1.4 }),
    shade(unknown, { kind: "hatched", colour: "wire" }),
    {
      ...words(
        "unknown",
        unknown.filter(([from, to]) => to - from > 6 * em).map(([from, to]) => (from + to) / 2),
      ),
      colour: "ink",
    },
    columnMark(limit ? [[start, end]] : [], [-limit, limit], { kind: "area", colour: "filter", opacity: 0.14 }),
    ...bands.flatMap(({ style, mean, sd }) => bandMarks(style, { x, mean, sd, half: Math.min(step / 4, (end - start) / 100), scale })),
    ...draws.map((draw) => ({ ...draw, name: "sample", kind: "thin", colour: "aggregate", opacity: 0.65, scale: 0.9 })),
    ...dots.map((each) => ({
      ...each,
      colour: "muted",
      opacity: 0.8,
      ...(each.name === "hidden" ? { kind: "rings", scale: 0.6 * dotScale } : { kind: "dots", scale: dotScale }),
    })),
    { kind: "diamonds", colour: "ink", x: first ? pins.map(([time]) => time) : [], y: pins.map(([, value]) => value), scale: 1.2 },
  ];
}

export class Panels {
  picture = null;
  /** @type {Figure[]} */ figures = [];

  /** @param {HTMLElement} element that holds them @param {() => void} moved told when their frames have */
  constructor(element, moved) {
    this.element = element;
    this.moved = moved;
  }

  // Where each panel lies in the element, once all are drawn.
  get frames() {
    const origin = this.element.getBoundingClientRect();
    return this.figures.every(({ view }) => view) ? this.figures.map((figure, k) => ({ ...figure.frame(origin), panel: this.picture.panels[k] })) : [];
  }

  show(picture) {
    const [panels, fresh] = [picture?.panels ?? [], picture?.title !== this.picture?.title];
    const [pixels, em] = [this.element.clientWidth, parseFloat(getComputedStyle(this.element).fontSize)];
    this.picture = picture;
    if (fresh) this.margin = Math.round(3 * em);
    for (const figure of this.figures.splice(panels.length)) figure.remove();
    panels.forEach((panel, k) => {
      this.figures[k] ??= new Figure({ tools: [], laidOut: () => this.align() });
      const [figure, last] = [this.figures[k], k === panels.length - 1];
      if (!figure.element.isConnected) this.element.append(figure.element);
      const title = k ? panel.title[0].toUpperCase() + panel.title.slice(1) : panel.title;
      const spacing = pixels / Math.max(panel.x.length, ...panel.dots.map((each) => each.x.length));
      const axes = {
        ranges: [picture.window, panel.range ?? [-1, 1]],
        ticks: [last ? null : [], panel.range ? null : []],
        labels: [last ? picture.across : ""],
      };
      figure.element.dataset.panel = title;
      figure.element.style.flex = `${k ? 1 : 3.2} 0 ${last ? (picture.across ? 5 : 3.6) : 1.9}em`;
      figure.show(
        { ...axes, title, dates: Boolean(picture.dates), dense: spacing < 1 },
        panelMarks(picture, { ...panel, range: axes.ranges[1] }, !k, pixels / em, spacing),
      );
    });
    this.align();
  }

  // The frames share a left edge. It only moves right while a series is open, so that a slider does not shake them.
  align() {
    const views = this.figures.map(({ view }) => view).filter(Boolean);
    this.margin = Math.max(this.margin, ...views.map(({ frame, model }) => (frame.bbox.left > model.min_border_left ? frame.bbox.left : 0)));
    for (const figure of this.figures) figure.margin = this.margin;
    this.moved();
  }

  save() {
    const parts = this.figures.map(({ view }) => view.export().canvas);
    const whole = new OffscreenCanvas(
      parts[0].width,
      parts.reduce((sum, { height }) => sum + height, 0),
    );
    let top = 0;
    for (const part of parts) {
      whole.getContext("2d").drawImage(part, 0, top);
      top += part.height;
    }
    whole.convertToBlob().then((blob) => download("plot.png", blob));
  }
}
