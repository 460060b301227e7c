// The minimap above a graph that is wider than the view: one mark for each variable, and a frame round the part in view.
import { clamp, html } from "xostudio/assets/dom.js";

const MOST_MARKS = 120;

export class Overview {
  /** @param {(x: number) => void} look brings that place of the drawing into view */
  constructor(look) {
    this.marks = html("div", { class: "marks" });
    this.frame = html("div", { class: "frame" });
    this.element = html("div", { class: "overview", "aria-hidden": "true" }, this.marks, this.frame);
    const point = (event) => {
      if (!event.buttons) return;
      const { left, width } = this.element.getBoundingClientRect();
      this.element.setPointerCapture(event.pointerId);
      look(this.left + this.width * clamp((event.clientX - left) / width, 0, 1));
    };
    this.element.addEventListener("pointerdown", point);
    this.element.addEventListener("pointermove", point);
  }

  /** @param {Box} whole @param {{ x: number, look: string }[]} variables */
  draw([left, , right], variables) {
    this.left = left;
    this.width = right - left;
    const slots = new Map(variables.map((each) => [Math.round((MOST_MARKS * (each.x - left)) / this.width), each]));
    while (this.marks.children.length < slots.size) this.marks.append(html("i"));
    while (this.marks.children.length > slots.size) this.marks.lastChild.remove();
    [...slots.values()].forEach(({ x, look }, k) => {
      const mark = /** @type {HTMLElement} */ (this.marks.children[k]);
      if (mark.className !== look) mark.className = look;
      mark.style.left = `${(100 * (x - left)) / this.width}%`;
    });
  }

  /** @param {Box} inView */
  follow([left, , right]) {
    const [from, to] = [left, right].map((x) => clamp((x - this.left) / this.width, 0, 1));
    this.element.classList.toggle("needed", to - from < 0.95);
    Object.assign(this.frame.style, { left: `${100 * from}%`, width: `${100 * (to - from)}%` });
  }
}
