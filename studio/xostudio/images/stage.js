// The images page's Panel component: the input, estimate and error panes, a row's profile and the sweep's timeline.
import { clamp, html, motion } from "xostudio/assets/dom.js";
import { coarseAt, coloured, figure, gradient, layered, shaded } from "xostudio/images/colormaps.js";
import { watchPointers } from "xostudio/images/gestures.js";
import { Pane } from "xostudio/images/pane.js";
import { Profile } from "xostudio/images/profile.js";
import { sweptTo, tinted } from "xostudio/images/replay.js";
import { Toolbars } from "xostudio/images/toolbars.js";
import { Viewport } from "xostudio/images/viewport.js";
import { Transport } from "xostudio/player/transport.js";
import { connect, listener } from "xostudio/shell/connection.js";

const PLANES = /** @type {const} */ (["fine", "coarse", "truth", "mean", "sd", "sample", "patches"]);
const WIDE = 1.7; // the shape from which two pictures fill a row

// Bokeh's own kind of array cannot be sliced.
function asFloat32Array(array) {
  return array && new Float32Array(array.buffer, array.byteOffset, array.length);
}

function legendEntry(kind, words) {
  return html("span", { class: "keyed" }, html("i", { class: kind }), words);
}

export class Stage {
  showsTruth = false;

  /** @param {PanelModel<ImagePlanes & { about: string }>} model @param {import("xostudio/shell/connection.js").Send} request */
  constructor(model, request) {
    this.model = model;
    this.request = request;
    this.panes = ["input", "estimate", "error"].map((name) => new Pane(name, (pane) => this.enlarge(pane)));
    this.profile = new Profile((share) => this.hover(share === null ? null : [share, this.point[0]]));
    this.toolbars = new Toolbars(this);
    this.transport = new Transport({ go: (position) => this.step(position), speed: 2 });
    this.caption = html("p", { class: "caption", "data-role": "caption", "aria-live": "polite" });
    this.timeline = html("div", { class: "timeline" }, this.caption, this.transport.bar);
    this.grid = html("div", { class: "pictures" }, ...this.panes.map((pane) => pane.element), this.profile.element);
    this.element = html("div", { class: "player empty" }, this.toolbars.top, this.toolbars.below, this.grid, this.timeline);
    this.viewport = new Viewport(this.element, { pane: () => this.enlarged ?? this.panes[0], moved: () => this.showRow() });
    for (const pane of this.panes) watchPointers(pane, this);
  }

  step(position) {
    this.transport.display(position);
    this.draw();
  }

  send(...action) {
    return this.request(action);
  }

  load() {
    const [before, { model, transport }] = [this.about, this];
    /** @type {ImageResult} */
    const about = { ...JSON.parse(model.about), ...Object.fromEntries(PLANES.map((name) => [name, asFloat32Array(model[name])])) };
    this.about = about;
    const { rows, columns, frames, source, order } = about;
    if (`${about.point}` !== `${before?.point}` || source !== before.source) this.point = about.point;
    this.showsTruth &&= Boolean(about.truth);
    this.element.classList.remove("empty");
    this.element.classList.toggle("sweeping", Boolean(frames));
    this.element.style.setProperty("--shape", String(columns / rows));
    this.grid.classList.toggle("wide", columns / rows >= WIDE);
    if (!frames) transport.pause();
    else if (order !== before?.order || JSON.stringify(frames) !== JSON.stringify(before.frames)) {
      transport.load({ frames, stages: ["Model", "Filter", "Smooth"] });
      transport.display(0);
      if (motion(1)) transport.playOrPause();
    }
    this.draw();
    if (source === before?.source) this.viewport.constrain();
    else this.viewport.reset();
  }

  draw() {
    const [{ about, showsTruth }, [input, estimate, error], { position }] = [this, this.panes, this.transport];
    const swept = about.frames && sweptTo(about, position);
    const shown = swept || about;
    this.shown = shown;
    const { frames, black, white, top, draw } = shown;
    const seen = shaded(showsTruth ? shown.truth : layered(shown), shown);
    input.show(showsTruth ? "Original" : "Input", frames ? tinted(seen, swept.marks, this.tones()) : seen);
    estimate.show(frames ? "Estimate so far" : shown.sample ? `Sample ${draw}` : "Estimate", shaded(shown.sample ?? shown.mean, shown));
    error.show(frames ? "Error so far" : "Error sd", coloured(shown.sd, shown));
    const sweepKeys = frames ? [legendEntry("filtered", "filtered"), legendEntry("smoothed", "smoothed")] : [];
    input.key.replaceChildren(legendEntry("hatched", frames ? "none" : "no reading, or unknown"), ...sweepKeys);
    const limits = [black, white].map((value) => figure(value, (white - black) / 100));
    estimate.showScale(gradient(["000", "fff"]), limits);
    const ticks = [0, 1, 2, 3, 4].map((k) => `${Number(((k * top) / 4).toPrecision(3))}${frames && k === 4 ? "+" : ""}`);
    const roomy = ticks.filter((_, k) => k % 2 === 0 || ticks.every((text) => text.length < 5));
    error.showScale(gradient(shown.colours), shown.sd.some(Number.isFinite) || frames ? roomy : []);
    if (frames) {
      const { stage, caption } = frames[position];
      if (this.caption.textContent !== caption) this.caption.textContent = caption;
      this.caption.dataset.stage = stage;
    }
    this.toolbars.show(shown, showsTruth);
    if (this.viewport.across) this.showRow();
  }

  // A canvas cannot use the palette's variables, so they are read from elements that do.
  tones() {
    const tone = (name) => {
      this.panes[0].picture.style.color = `var(--${name})`;
      return getComputedStyle(this.panes[0].picture).color.match(/\d+/g).slice(0, 3).map(Number);
    };
    return { f: tone("filter"), s: tone("smooth") };
  }

  /** The row and the column at these shares of the height and the width. @param {number[]} shares */
  pixel([down, across]) {
    const { rows, columns } = this.about;
    return [clamp(Math.floor(down * rows), 0, rows - 1), clamp(Math.floor(across * columns), 0, columns - 1)];
  }

  showRow() {
    this.profile.show(this.shown, this.pixel(this.point)[0], this.viewport.across);
    this.showPixel();
  }

  showPixel() {
    const [{ shown }, [row, column]] = [this, this.pixel(this.hovered ?? this.point)];
    const { channels, columns } = shown;
    const [pixel, each] = [row * columns + column, [0, 1, 2].slice(0, channels)];
    const text = (values) => !values.some(Number.isNaN) && values.map((value) => figure(value, shown.step * (channels > 1 ? 10 : 1))).join(", ");
    const read = (plane) => text(each.map((c) => plane[pixel * channels + c]));
    const [coarse, sd] = [text(each.map((c) => coarseAt(shown, row, column, c))), shown.sd[pixel]];
    const readouts = [
      this.showsTruth ? read(shown.truth) || "unknown" : read(shown.fine) || (coarse ? `coarse ${coarse}` : "no reading"),
      read(shown.sample ?? shown.mean) || "unknown",
      Number.isNaN(sd) ? "unknown" : `± ${figure(sd, sd / 10)}`,
    ];
    this.panes.forEach((pane, k) => {
      pane.readout.textContent = readouts[k];
      pane.mark(this.profile.row, [row, column]);
    });
    this.toolbars.place.textContent = `row ${row}, column ${column}`;
    this.profile.mark(column);
  }

  hover(at) {
    this.hovered = at?.every((share) => share >= 0 && share <= 1) ? [at[1], at[0]] : null;
    this.showPixel();
  }

  /** @param {Point} shares */
  choose([across, down]) {
    [this.point, this.hovered] = [[down, across].map((share) => clamp(share, 0, 1)), null];
    this.showRow();
    clearTimeout(this.choosing);
    this.choosing = setTimeout(() => this.send("point", this.point), 150);
  }

  // Says whether the key was used. In a sweep the arrows step instead.
  nudge([down, across]) {
    const [{ rows, columns, frames }, [row, column]] = [this.about, this.pixel(this.point)];
    if (!frames) this.choose([(column + across + 0.5) / columns, (row + down + 0.5) / rows]);
    return !frames;
  }

  paint({ points, radius, erases, preview }) {
    this.showsTruth = false;
    this.send("paint", points, radius, erases).then(() => preview.remove());
  }

  toggleTruth() {
    this.showsTruth = !this.showsTruth;
    this.draw();
  }

  enlarge(chosen) {
    this.enlarged = chosen === this.enlarged ? null : chosen;
    this.grid.classList.toggle("single", Boolean(this.enlarged));
    for (const pane of this.panes) {
      pane.element.hidden = Boolean(this.enlarged) && pane !== chosen;
      pane.enlarger.ariaPressed = String(pane === this.enlarged);
    }
    this.viewport.constrain();
  }
}

export function render({ model }) {
  // The planes of one answer are set one by one.
  let pending = false;
  const flush = () => {
    pending = false;
    if (model.about) stage.load();
  };
  const load = () => {
    if (!pending) queueMicrotask(flush);
    pending = true;
  };
  const stage = new Stage(model, connect(model, ["about", ...PLANES], load));
  model.on("after_render", load);
  const resizing = new ResizeObserver(() => stage.about && stage.viewport.constrain());
  resizing.observe(stage.grid);
  listener(model)("keydown", (event) => stage.about?.frames && stage.transport.key(event));
  model.on("remove", () => {
    resizing.disconnect();
    stage.transport.pause();
  });
  return stage.element;
}
