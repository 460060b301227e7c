// What a mouse, a pen or fingers do on a picture: point, pan, pinch and paint.
import { svg } from "xostudio/assets/dom.js";

const CLICK = 5; // the most that a pointer moves in one, in the screen's pixels
const MOST_POINTS = 4000;
const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

class Stroke {
  // The brush keeps its size on the screen, so zooming in makes it finer. It always covers a pixel.
  constructor(pane, { width, erases }) {
    const { canvas, plate } = pane;
    Object.assign(this, { pane, erases, points: [], radius: Math.max((width * canvas.width) / plate.offsetWidth / 2, 0.71) });
    this.preview = pane.marks.appendChild(svg("path", { class: erases ? "stroke erasing" : "stroke", "stroke-width": 2 * this.radius }));
  }

  extend(event) {
    const [[x, y], { width, height }] = [this.pane.locate(event), this.pane.canvas];
    if (this.points.length < MOST_POINTS) this.points.push([x * width, y * height].map((value) => Math.round(10 * value) / 10));
    this.preview.setAttribute("d", `M${this.points[0]}L${this.points.join("L")}`);
  }
}

// `stage` has the `lens` and the `brush`, and is told of `hover`, `choose`, `nudge` and `paint`.
export function watchTouches(pane, stage) {
  const [{ view }, pointers] = [pane, new Map()];
  let stroke, pressed;
  const middle = (events) => Object.fromEntries(["clientX", "clientY"].map((key) => [key, (events[0][key] + events.at(-1)[key]) / 2]));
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
    if (stage.brush) (stroke = new Stroke(pane, stage.brush)).extend(event);
    else pressed = event;
  });
  view.addEventListener("pointermove", (event) => {
    if (stroke) stroke.extend(event);
    else if (pointers.has(event.pointerId)) {
      const [before, after] = [[...pointers.values()], [...pointers.set(event.pointerId, event).values()]];
      stage.lens.shift(pane.locate(middle(before)), pane.locate(middle(after)));
      if (after.length === 2) stage.lens.magnify(apart(...after) / (apart(...before) || 1), pane.locate(middle(after)));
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
  view.addEventListener("lostpointercapture", (event) => (pointers.delete(event.pointerId), abandon()));
  view.addEventListener("pointerleave", () => stage.hover(null));
  view.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      stage.lens.magnify(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : event.ctrlKey ? 0.01 : 0.002)), pane.locate(event));
    },
    { passive: false },
  );
  view.addEventListener("keydown", (event) => event.key in ARROWS && stage.nudge(ARROWS[event.key]) && event.preventDefault());
}
