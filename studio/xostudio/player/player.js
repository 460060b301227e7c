// What shows an animation, on the page or in a handout: the canvas, its key, the caption and the timeline.
import DRAWING_STYLE from "xostudio/player/drawing.css";
import { html, iconButton, svg } from "xostudio/assets/dom.js";
import { Annotations } from "xostudio/player/annotations.js";
import { Camera } from "xostudio/player/camera.js";
import { Drawing } from "xostudio/player/drawing.js";
import { COMMON_ICONS } from "xostudio/assets/icons.js";
import { legend } from "xostudio/player/legend.js";
import { Overview } from "xostudio/player/overview.js";
import { patterns } from "xostudio/player/symbols.js";
import { Transport } from "xostudio/player/transport.js";

const FOLLOW_ICON = "M11 3h2v3h-2zM11 18h2v3h-2zM3 11h3v2H3zM18 11h3v2h-3zM8.5 12a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0 -7 0";
const LETTER = 11; // the mean width of a caption's letters, in pixels

export class Player {
  // `stepped(position)` is told each step, and `pointed(node)` the graph node under the pointer, or -1.
  constructor({ stepped, pointed }) {
    Object.assign(this, { stepped, world: svg("g"), marks: {}, annotations: new Annotations() });
    const about = { role: "img", "aria-label": "The graph. The caption says what it shows at each step." };
    const surface = (this.surface = svg("svg", { class: "surface", "data-role": "canvas", tabindex: 0, ...about }, patterns(), this.world));
    const camera = (this.camera = new Camera(surface, this.world, (view) => this.overview.follow(view)));
    this.overview = new Overview((x) => camera.take([x, ...camera.view.slice(1)]));
    this.key = html("div", { class: "legend" });
    // In a shadow root of its own, the drawing is spared the page's style rules on every animation frame.
    const canvas = html("div", { class: "canvas" });
    canvas.attachShadow({ mode: "open" }).append(html("style", {}, DRAWING_STYLE), this.overview.element, surface, this.key);
    this.caption = html("p", { class: "caption", "data-role": "caption", "aria-live": "polite", "aria-atomic": "true", tabindex: 0 });
    this.transport = new Transport(
      (position, milliseconds) => this.show(position, milliseconds),
      () => this.speak(),
    );
    const zoom = [
      iconButton("Zoom out", COMMON_ICONS.out, () => camera.zoom(1 / 1.5)),
      iconButton("Zoom in", COMMON_ICONS.in, () => camera.zoom(1.5)),
      iconButton("Fit the whole graph", COMMON_ICONS.fit, () => camera.fit()),
      iconButton("Reset the view", FOLLOW_ICON, () => camera.follow()),
    ];
    this.top = html("div", { class: "top" }, this.transport.stages, html("div", { class: "zoom" }, ...zoom));
    this.middle = html("div", { class: "middle" }, canvas);
    this.element = html("div", { class: "player" }, this.top, this.middle, this.caption, this.transport.bar);
    this.watcher = new ResizeObserver(([{ contentRect }]) => ((this.width = contentRect.width), this.fit()));
    this.watcher.observe(this.element);
    const point = (node) => node === this.drawing.hovered || (this.drawing.hover(node), pointed(node));
    surface.addEventListener("pointerover", (event) => point(event.target.closest(".glyph")?.graphNode ?? -1));
    surface.addEventListener("pointerleave", () => point(-1));
  }

  // A call of `show` must follow.
  load(animation) {
    this.drawing?.stop();
    this.drawing = new Drawing(this.world, animation, this.marks);
    this.keyed = null;
    this.transport.load(animation);
  }

  show(position, milliseconds, forward = position > this.transport.position) {
    const { drawing, camera, transport, caption } = this;
    const frame = drawing.animation.frames[position];
    if (frame.pose !== (drawing.pose ?? frame.pose)) camera.manual = false;
    drawing.show(position, milliseconds, forward);
    camera.aim(this.surround(), milliseconds);
    transport.display(position);
    // While the animation plays, a screen reader hears the first caption of each stage, and the one that it stops on.
    caption.ariaLive = transport.playing && caption.dataset.stage === frame.stage ? "off" : "polite";
    caption.dataset.stage = frame.stage;
    this.say(frame.caption);
    this.announce();
  }

  // Changes what is pointed out.
  mark(marks) {
    Object.assign(this.marks, marks);
    this.drawing.paint();
    this.surround();
  }

  // Draws what goes with the nodes, and returns what the camera should show.
  surround() {
    const subject = this.drawing.subject();
    this.annotations.draw(this.drawing);
    this.overview.draw(subject.whole, this.drawing.variables());
    return subject;
  }

  // Brings the first of these nodes into view, unless others are at work.
  look([key]) {
    const { drawing, camera } = this;
    const idle = !drawing.frame.active.length || drawing.frame === drawing.animation.frames.at(-1);
    if (drawing.numbers.has(key) && idle) camera.aim(drawing.subject(drawing.numbers.get(key)), 250);
  }

  speak() {
    if (this.caption.ariaLive !== "off") return;
    this.caption.ariaLive = "polite";
    this.say(this.caption.textContent);
  }

  say(text) {
    this.caption.replaceChildren(text);
    this.fit();
  }

  // A caption that would take more than two lines is set smaller.
  fit() {
    this.caption.classList.toggle("long", this.caption.textContent.length * LETTER * this.camera.magnified > 2 * (this.width || Infinity));
  }

  // The plot and the legend follow the step, and whether the first frame shows the answer.
  announce() {
    const [{ animation, frame, position }, { answer }] = [this.drawing, this.marks];
    if (this.keyed !== frame.stage + answer) this.key.replaceChildren(...legend(animation, frame.stage, answer));
    this.keyed = frame.stage + answer;
    this.stepped(position);
    window.dispatchEvent(new CustomEvent("xograph-step", { detail: position }));
  }

  // Pointing at the plot brings that node into view, and leaving the plot brings the action back.
  light(node) {
    if (this.surface.matches(":hover") || node >= this.drawing.animation.nodes.length) return;
    this.drawing.hover(node);
    this.camera.aim(this.drawing.subject(node), 250);
  }
}
