// The input, the estimate and the map of errors side by side, with a row's profile and the sweep's timeline below.
import { clamp, html, motion } from "xostudio/assets/dom.js";
import { Transport } from "xostudio/player/transport.js";
import { Bars } from "xostudio/images/toolbars.js";
import { Lens } from "xostudio/images/viewport.js";
import { Pane } from "xostudio/images/pane.js";
import { Profile } from "xostudio/images/profile.js";
import { coarseAt, coloured, figure, gradient, layered, shaded } from "xostudio/images/colormaps.js";
import { sweptTo, tinted } from "xostudio/images/replay.js";
import { watchTouches } from "xostudio/images/gestures.js";

const PLANES = ["fine", "coarse", "truth", "mean", "sd", "sample", "patches"];
const WIDE = 1.7; // the shape from which two pictures fill a row

// Bokeh's own kind of array cannot be sliced.
function plain(array) {
  return array && new Float32Array(array.buffer, array.byteOffset, array.length);
}

function keyed(kind, words) {
  return html("span", { class: "keyed" }, html("i", { class: kind }), words);
}

class Stage {
  constructor(model) {
    Object.assign(this, { model, about: null, hovered: null, showsTruth: false, previews: [] });
    this.panes = ["input", "estimate", "error"].map((name) => new Pane(name, (pane) => this.enlarge(pane)));
    this.profile = new Profile((share) => this.hover(share === null ? null : [share, this.point[0]]));
    this.bars = new Bars(this);
    this.transport = new Transport(
      (position) => (this.transport.display(position), this.draw()),
      () => {},
    );
    this.transport.speed.value = 2;
    this.caption = html("p", { class: "caption", "data-role": "caption", "aria-live": "polite" });
    this.timeline = html("div", { class: "timeline" }, this.caption, this.transport.bar);
    this.grid = html("div", { class: "pictures" }, ...this.panes.map((pane) => pane.element), this.profile.element);
    this.element = html("div", { class: "player empty" }, this.bars.top, this.bars.below, this.grid, this.timeline);
    this.lens = new Lens(
      this.element,
      () => this.enlarged ?? this.panes[0],
      () => this.showRow(),
    );
    for (const pane of this.panes) watchTouches(pane, this);
  }

  get brush() {
    return this.bars.brush;
  }

  send(...action) {
    this.model.send_msg({ do: action });
  }

  load() {
    const [before, { model, transport }] = [this.about, this];
    const about = (this.about = { ...JSON.parse(model.about), ...Object.fromEntries(PLANES.map((name) => [name, plain(model[name])])) });
    const { rows, columns, frames, source, order } = about;
    if (`${about.point}` !== `${before?.point}` || source !== before.source) this.point = about.point;
    this.previews.shift()?.remove();
    this.showsTruth &&= Boolean(about.truth);
    this.element.classList.remove("empty");
    this.element.classList.toggle("sweeping", Boolean(frames));
    this.element.style.setProperty("--shape", columns / rows);
    this.grid.classList.toggle("wide", columns / rows >= WIDE);
    if (!frames) transport.pause();
    else if (order !== before?.order || JSON.stringify(frames) !== JSON.stringify(before.frames)) {
      transport.load({ frames, stages: ["Model", "Filter", "Smooth"] });
      transport.display(0);
      if (motion(1)) transport.playOrPause();
    }
    this.draw();
    if (source === before?.source) this.lens.settle();
    else this.lens.reset();
  }

  draw() {
    const [{ about, showsTruth }, [input, estimate, error], { position }] = [this, this.panes, this.transport];
    const shown = (this.shown = about.frames ? sweptTo(about, position) : about);
    const { frames, black, white, top, draw } = shown;
    const seen = shaded(showsTruth ? shown.truth : layered(shown), shown);
    input.show(showsTruth ? "Original" : "Input", frames ? tinted(seen, shown.marks, this.tones()) : seen);
    estimate.show(frames ? "Estimate so far" : shown.sample ? `Sample ${draw}` : "Estimate", shaded(shown.sample ?? shown.mean, shown));
    error.show(frames ? "Error so far" : "Error sd", coloured(shown.sd, shown));
    const sweepKeys = frames ? [keyed("filtered", "filtered"), keyed("smoothed", "smoothed")] : [];
    input.key.replaceChildren(keyed("hatched", frames ? "none" : "no reading, or unknown"), ...sweepKeys);
    estimate.showScale(
      "linear-gradient(to right, #000, #fff)",
      [black, white].map((value) => figure(value, (white - black) / 100)),
    );
    const ticks = [0, 1, 2, 3, 4].map((k) => `${Number(((k * top) / 4).toPrecision(3))}${frames && k === 4 ? "+" : ""}`);
    const roomy = ticks.filter((_, k) => k % 2 === 0 || ticks.every((text) => text.length < 5));
    error.showScale(gradient(shown.colours), shown.sd.some(Number.isFinite) || frames ? roomy : []);
    if (frames) {
      const { stage, caption } = frames[position];
      if (this.caption.textContent !== caption) this.caption.textContent = caption;
      this.caption.dataset.stage = stage;
    }
    this.bars.show(shown, showsTruth);
    if (this.lens.across) this.showRow();
  }

  // A canvas cannot use the palette's variables, so they are read from elements that do.
  tones() {
    const tone = (name) => {
      this.panes[0].plate.style.color = `var(--${name})`;
      return getComputedStyle(this.panes[0].plate).color.match(/\d+/g).slice(0, 3).map(Number);
    };
    return { f: tone("filter"), s: tone("smooth") };
  }

  // The row and the column at these shares of the height and the width.
  pixel([down, across]) {
    const { rows, columns } = this.about;
    return [clamp(Math.floor(down * rows), 0, rows - 1), clamp(Math.floor(across * columns), 0, columns - 1)];
  }

  showRow() {
    this.profile.show(this.shown, this.pixel(this.point)[0], this.lens.across);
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
    this.bars.place.textContent = `row ${row}, column ${column}`;
    this.profile.mark(column);
  }

  hover(at) {
    this.hovered = at?.every((share) => share >= 0 && share <= 1) ? [at[1], at[0]] : null;
    this.showPixel();
  }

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
    this.previews.push(preview);
    this.showsTruth = false;
    this.send("paint", points, radius, erases);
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
      pane.enlarger.ariaPressed = pane === this.enlarged;
    }
    this.lens.settle();
  }
}

export function render({ model }) {
  const [stage, listening] = [new Stage(model), new AbortController()];
  // The planes of one answer are set one by one.
  let pending = false;
  const load = () => {
    if (!pending) queueMicrotask(() => ((pending = false), model.about && stage.load()));
    pending = true;
  };
  model.on("about", load);
  model.on("after_render", load);
  const resizing = new ResizeObserver(() => stage.about && stage.lens.settle());
  resizing.observe(stage.grid);
  window.addEventListener("keydown", (event) => stage.about?.frames && stage.transport.key(event), { signal: listening.signal });
  model.on("remove", () => (listening.abort(), resizing.disconnect(), stage.transport.pause()));
  return stage.element;
}
