// The camera: the pan and zoom of the drawing. It follows the action until the user drags or zooms.
import { between, clamp, originOf, runShortcut, tween, unclaimed } from "xostudio/assets/dom.js";

const MARGIN = 24;
const LARGEST = 1.5;
const LEGIBLE = 0.66; // a graph that fits only below this scale is followed instead of shown whole
const BUSHY = 0.5; // the same for one that is not long, whose branches move at once
const FOLLOWING = 1;

export class Camera {
  view = [0, 0, 1]; // the centre's x and y, and the scale
  manual = false;
  magnified = 1;
  stop = () => {};

  /** @param {SVGSVGElement} surface @param {SVGGElement} world @param {(inView: Box) => void} moved */
  constructor(surface, world, moved) {
    this.surface = surface;
    this.world = world;
    this.moved = moved;
    this.watcher = new ResizeObserver(([{ contentRect }]) => {
      this.size = [contentRect.width, contentRect.height];
      this.magnified = parseFloat(getComputedStyle(document.documentElement).fontSize) / 16; // the drawing keeps pace with the type
      this.manual ? this.moveTo(this.view, 0) : this.aim(this.subject, 0);
    });
    this.watcher.observe(surface);
    surface.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
  }

  /** @param {{ whole: Box, parts: Box[], empty?: boolean }} subject the drawing, and its active parts, the main one first @param {number} milliseconds */
  aim(subject, milliseconds) {
    this.subject = subject;
    if (!subject || !this.size?.[0]) return;
    const { whole, parts } = subject;
    if (this.manual && (!parts.length || this.sees(parts[0]))) return;
    const [legible, following] = [LEGIBLE * this.magnified, FOLLOWING * this.magnified];
    const fit = subject.empty ? following : this.scaleFor(whole);
    const long = whole[2] - whole[0] > 5 * (whole[3] - whole[1]);
    if (!this.manual && (fit >= (long ? legible : BUSHY) || (!parts.length && !long))) return this.moveTo([...middle(whole), fit], milliseconds);
    const all = parts.length ? union(parts) : [whole[0], whole[1], whole[0], whole[3]];
    const part = !this.manual && this.scaleFor(all) >= legible ? all : (parts[0] ?? all);
    const scale = this.manual ? this.view[2] : Math.min(this.scaleFor(part), clamp(this.scaleFor([0, whole[1], 1, whole[3]]), legible, following));
    const centre = middle(part).map((value, axis) => {
      const reach = (this.size[axis] / 2 - MARGIN) / scale;
      const [low, high] = [whole[axis] + reach, whole[axis + 2] - reach];
      return low < high ? clamp(value, low, high) : (low + high) / 2;
    });
    this.moveTo([...centre, scale], milliseconds);
  }

  sees(box) {
    const margin = MARGIN * Math.max(this.view[2], 1);
    return middle(box).every((value, axis) => Math.abs(value - this.view[axis]) * this.view[2] < this.size[axis] / 2 - margin);
  }

  /** @param {Box} box */
  scaleFor([left, top, right, bottom]) {
    const [width, height] = this.size.map((side) => Math.max(side - 2 * MARGIN, 1));
    return Math.min(width / (right - left), height / (bottom - top), LARGEST * this.magnified);
  }

  follow() {
    this.manual = false;
    this.aim(this.subject, 250);
  }

  fit() {
    const { whole } = this.subject;
    if (this.scaleFor(whole) >= LEGIBLE * this.magnified) return this.follow();
    this.manual = true;
    this.moveTo([...middle(whole), this.scaleFor(whole)], 250);
  }

  zoom(factor, about = [0, 0]) {
    const [[x, y, old], [dx, dy]] = [this.view, about];
    const scale = clamp(old * factor, Math.min(this.scaleFor(this.subject.whole), 0.2), 4);
    this.setView([x + dx / old - dx / scale, y + dy / old - dy / scale, scale]);
  }

  setView(view) {
    this.manual = true;
    this.moveTo(view, 0);
  }

  moveTo(target, milliseconds) {
    this.stop();
    const from = this.view;
    this.stop = tween(`${from}` === `${target}` ? 0 : milliseconds, (share) => {
      this.view = between(from, target, share);
      const [x, y, scale] = this.view;
      this.world.setAttribute("transform", `translate(${this.size[0] / 2} ${this.size[1] / 2}) scale(${scale}) translate(${-x} ${-y})`);
      const [dx, dy] = this.size.map((side) => side / 2 / scale);
      this.moved([x - dx, y - dy, x + dx, y + dy]);
    });
  }

  // From the pointer's place on the page to its place in the drawing.
  toWorld({ clientX, clientY }) {
    return this.fromCentre([clientX, clientY]).map((offset, axis) => this.view[axis] + offset / this.view[2]);
  }

  /** @param {Point} onPage */
  fromCentre([x, y]) {
    const box = this.surface.getBoundingClientRect();
    return [x - box.left - box.width / 2, y - box.top - box.height / 2];
  }

  /** @param {number[]} step in the screen's pixels */
  pan([dx, dy]) {
    const [x, y, scale] = this.view;
    this.setView([x - dx / scale, y - dy / scale, scale]);
  }

  key(event) {
    const closer = () => this.zoom(1.25);
    const action = { f: () => this.fit(), 0: () => this.follow(), "+": closer, "=": closer, "-": () => this.zoom(0.8) }[event.key.toLowerCase()];
    if (unclaimed(event) && originOf(event).tagName !== "SELECT") runShortcut(event, action);
  }

  // Within another page, such as a notebook, the wheel scrolls that page until the canvas has been clicked.
  wheel(event) {
    if (window !== window.top && !event.ctrlKey && !this.surface.matches(":focus")) return;
    event.preventDefault();
    const pointer = this.fromCentre([event.clientX, event.clientY]);
    this.zoom(Math.exp(-clamp(event.deltaY, -100, 100) / 400), pointer);
  }
}

/** @param {Box} box */
function middle([left, top, right, bottom]) {
  return [(left + right) / 2, (top + bottom) / 2];
}

/** @param {Box[]} boxes */
export function union(boxes) {
  const outer = (a, b) => a.map((value, k) => (k < 2 ? Math.min : Math.max)(value, b[k]));
  return boxes.length ? boxes.reduce(outer) : [0, 0, 1, 1];
}
