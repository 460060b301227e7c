// Pointer gestures on an image pane: hover, pan, pinch and paint.
import { svg } from "xostudio/assets/dom.js";

/** @import { Pane } from "xostudio/images/pane.js" */

const CLICK = 5; // the most that a pointer moves in one, in the screen's pixels
const MOST_POINTS = 4000;
const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

class Stroke {
  points = [];

  /** The brush keeps its size on the screen, so zooming in makes it finer. It always covers a pixel. @param {Pane} pane */
  constructor(pane, { width, erases }) {
    this.pane = pane;
    this.erases = erases;
    this.radius = Math.max((width * pane.canvas.width) / pane.picture.offsetWidth / 2, 0.71);
    this.preview = pane.marks.appendChild(svg("path", { class: erases ? "stroke erasing" : "stroke", "stroke-width": 2 * this.radius }));
  }

  extend(event) {
    const [[x, y], { width, height }] = [this.pane.locate(event), this.pane.canvas];
    if (this.points.length < MOST_POINTS) this.points.push([x * width, y * height].map((value) => Math.round(10 * value) / 10));
    this.preview.setAttribute("d", `M${this.points[0]}L${this.points.join("L")}`);
  }
}

/** @param {Pane} pane @param {import("xostudio/images/stage.js").Stage} stage */
export function watchPointers(pane, stage) {
  const [{ view }, pointers] = [pane, new Map()];
  let stroke, pressed;
  const middle = (one, other) => ({ clientX: (one.clientX + other.clientX) / 2, clientY: (one.clientY + other.clientY) / 2 });
  const apart = (one, other) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);

  function abandon() {
    stroke?.preview.remove();
    stroke = pressed = null;
  }

  view.addEventListener("pointerdown", (event) => {
    if (event.button > 1) return;
    view.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
    abandon();
    if (pointers.size > 1 || event.button) return;
    if (stage.toolbars.brush) stroke = new Stroke(pane, stage.toolbars.brush);
    else pressed = event;
    stroke?.extend(event);
  });
  view.addEventListener("pointermove", (event) => {
    if (stroke) stroke.extend(event);
    else if (pointers.has(event.pointerId)) {
      const [before, after] = [[...pointers.values()], [...pointers.set(event.pointerId, event).values()]];
      const [from, to] = [before, after].map((events) => pane.locate(middle(events[0], events.at(-1))));
      stage.viewport.shift(from, to);
      if (after.length === 2) stage.viewport.magnify(apart(after[0], after[1]) / (apart(before[0], before[1]) || 1), pane.locate(middle(after[0], after[1])));
      if (pressed && apart(pressed, event) > CLICK) pressed = null;
    }
    if (pointers.has(event.pointerId)) pointers.set(event.pointerId, event);
    stage.hover(pane.locate(event));
  });
  view.addEventListener("pointerup", (event) => {
    if (stroke) stage.paint(stroke);
    if (pressed) stage.choose(pane.locate(event));
    stroke = pressed = null;
  });
  view.addEventListener("lostpointercapture", (event) => {
    pointers.delete(event.pointerId);
    abandon();
  });
  view.addEventListener("pointerleave", () => stage.hover(null));
  view.addEventListener("wheel", (event) => {
    event.preventDefault();
    stage.viewport.magnify(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : event.ctrlKey ? 0.01 : 0.002)), pane.locate(event));
  });
  view.addEventListener("keydown", (event) => event.key in ARROWS && stage.nudge(ARROWS[event.key]) && event.preventDefault());
}
