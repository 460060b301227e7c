// The player, which shows an animation on the page or in a handout: the canvas, its legend, the caption and the timeline.

import { html, iconButton, originOf, svg } from "xostudio/assets/dom.js";
import { COMMON_ICONS } from "xostudio/assets/icons.js";
import { Annotations } from "xostudio/player/annotations.js";
import { Camera } from "xostudio/player/camera.js";
import DRAWING_STYLE from "xostudio/player/drawing.css";
import { Drawing } from "xostudio/player/drawing.js";
import { legend } from "xostudio/player/legend.js";
import { Overview } from "xostudio/player/overview.js";
import { patterns } from "xostudio/player/symbols.js";
import { Transport } from "xostudio/player/transport.js";

const FOLLOW_ICON = "M11 3h2v3h-2zM11 18h2v3h-2zM3 11h3v2H3zM18 11h3v2h-3zM8.5 12a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0 -7 0";
const LETTER = 11; // the mean width of a caption's letters, in pixels

export class Player {
  /** @type {Marks} */
  marks = {};
  world = svg("g");
  annotations = new Annotations();

  /** @param {{ stepped: (position: number) => void, pointed: (node: number) => void }} listeners `node` is -1 when the pointer is on none */
  constructor({ stepped, pointed }) {
    this.stepped = stepped;
    const about = { role: "img", "aria-label": "The graph. The caption says what it shows at each step." };
    this.surface = svg("svg", { class: "surface", "data-role": "canvas", tabindex: 0, ...about }, patterns(), this.world);
    this.camera = new Camera(this.surface, this.world, (view) => this.overview.follow(view));
    const { surface, camera } = this;
    this.overview = new Overview((x) => camera.setView([x, ...camera.view.slice(1)]));
    this.legend = html("div", { class: "legend" });
    // In a shadow root of its own, the drawing is spared the page's style rules on every animation frame.
    const canvas = html("div", { class: "canvas" });
    canvas.attachShadow({ mode: "open" }).append(html("style", {}, DRAWING_STYLE), this.overview.element, surface, this.legend);
    this.caption = html("p", { class: "caption", "data-role": "caption", "aria-live": "polite", "aria-atomic": "true", tabindex: 0 });
    this.transport = new Transport({ go: (position, milliseconds) => this.show(position, milliseconds), paused: () => this.readCaption() });
    const zoom = [
      iconButton("Zoom out", COMMON_ICONS.out, () => camera.zoom(1 / 1.5)),
      iconButton("Zoom in", COMMON_ICONS.in, () => camera.zoom(1.5)),
      iconButton("Fit the whole graph", COMMON_ICONS.fit, () => camera.fit()),
      iconButton("Reset the view", FOLLOW_ICON, () => camera.follow()),
    ];
    this.top = html("div", { class: "top" }, this.transport.stages, html("div", { class: "zoom" }, ...zoom));
    this.middle = html("div", { class: "middle" }, canvas);
    this.element = html("div", { class: "player" }, this.top, this.middle, this.caption, this.transport.bar);
    this.watcher = new ResizeObserver(([{ contentRect }]) => this.fitCaption(contentRect.width));
    this.watcher.observe(this.element);
    const point = (node) => {
      if (node === this.drawing.hovered) return;
      this.drawing.hover(node);
      pointed(node);
    };
    surface.addEventListener("pointerover", (event) => point(/** @type {CanvasPart} */ (originOf(event).closest(".glyph"))?.graphNode ?? -1));
    surface.addEventListener("pointerleave", () => point(-1));
  }

  /** A call of `show` must follow. @param {GraphAnimation} animation */
  load(animation) {
    this.drawing?.stop();
    this.drawing = new Drawing(this.world, animation, this.marks);
    this.legendShown = null;
    this.transport.load(animation);
  }

  /** @param {number} position @param {number} milliseconds */
  show(position, milliseconds, forward = position > this.transport.position) {
    const { drawing, camera, transport, caption } = this;
    const frame = drawing.animation.frames[position];
    if (frame.pose !== (drawing.pose ?? frame.pose)) camera.manual = false;
    drawing.show(position, milliseconds, forward);
    camera.aim(this.drawOverlays(), milliseconds);
    transport.display(position);
    // While the animation plays, a screen reader hears the first caption of each stage, and the one that it stops on.
    caption.ariaLive = transport.playing && caption.dataset.stage === frame.stage ? "off" : "polite";
    caption.dataset.stage = frame.stage;
    this.say(frame.caption);
    this.announce();
  }

  /** Changes what is highlighted. @param {Marks} marks */
  mark(marks) {
    Object.assign(this.marks, marks);
    this.drawing.paint();
    this.drawOverlays();
  }

  // Draws what goes with the nodes, and returns what the camera should show.
  drawOverlays() {
    const subject = this.drawing.subject();
    this.annotations.draw(this.drawing);
    this.overview.draw(subject.whole, this.drawing.variables());
    return subject;
  }

  /** Brings the first of these nodes into view, unless others are at work. @param {NodeKey[]} keys */
  look([key]) {
    const { drawing, camera } = this;
    const idle = !drawing.frame.active.length || drawing.frame === drawing.animation.frames.at(-1);
    if (drawing.numbers.has(key) && idle) camera.aim(drawing.subject(drawing.numbers.get(key)), 250);
  }

  readCaption() {
    if (this.caption.ariaLive !== "off") return;
    this.caption.ariaLive = "polite";
    this.say(this.caption.textContent);
  }

  say(text) {
    this.caption.replaceChildren(text);
    this.fitCaption();
  }

  // A caption that would take more than two lines is set smaller.
  fitCaption(width = this.width) {
    this.width = width;
    this.caption.classList.toggle("long", this.caption.textContent.length * LETTER * this.camera.magnified > 2 * (width || Infinity));
  }

  // The plot and the legend follow the step, and whether the first frame shows the answer.
  announce() {
    const [{ animation, frame, position }, { answer }] = [this.drawing, this.marks];
    if (this.legendShown !== frame.stage + answer) this.legend.replaceChildren(...legend(animation, frame.stage, answer));
    this.legendShown = frame.stage + answer;
    this.stepped(position);
    window.dispatchEvent(new CustomEvent("xograph-step", { detail: position }));
  }

  /** Pointing at the plot brings that node into view, and leaving the plot brings the action back. @param {number} node */
  light(node) {
    if (this.surface.matches(":hover") || node >= this.drawing.animation.nodes.length) return;
    this.drawing.hover(node);
    this.camera.aim(this.drawing.subject(node), 250);
  }
}
