// Dragging and pinching the view, with mouse, pen and fingers alike.

const SLOP = 5; // pixels that a press may wander and still be a click

export class Panning {
  constructor(surface, camera) {
    Object.assign(this, { surface, camera, fingers: new Map(), gesture: null });
    surface.addEventListener("pointerdown", (event) => this.down(event));
    surface.addEventListener("pointermove", (event) => this.move(event));
    surface.addEventListener("pointerup", (event) => this.up(event));
    surface.addEventListener("pointercancel", (event) => this.up(event));
  }

  // What a press starts. It has `move(point, step)`, and may have `click(event)`, `drop(point)` and `cancel()`.
  begin() {
    return { move: (_, step) => this.camera.pan(step) };
  }

  down(event) {
    if (event.button > 1) return;
    this.surface.focus({ preventScroll: true, focusVisible: false });
    this.surface.setPointerCapture(event.pointerId);
    this.fingers.set(event.pointerId, [event.clientX, event.clientY]);
    this.gesture?.cancel?.();
    this.moved = false;
    this.gesture = this.fingers.size > 1 ? null : this.begin(event);
  }

  move(event) {
    const before = this.fingers.get(event.pointerId);
    if (!before) return;
    const now = [event.clientX, event.clientY];
    const step = now.map((value, axis) => value - before[axis]);
    if (this.fingers.size === 2) {
      const other = [...this.fingers.values()].find((place) => place !== before);
      const span = (place) => Math.hypot(place[0] - other[0], place[1] - other[1]) || 1;
      this.camera.zoom(span(now) / span(before), this.camera.fromCentre(other));
    } else if (this.gesture && (this.moved ||= Math.hypot(...step) > SLOP)) {
      this.camera.manual = true;
      this.gesture.move(this.camera.toWorld(event), step);
    } else return;
    this.fingers.set(event.pointerId, now);
  }

  up(event) {
    const { gesture } = this;
    if (!this.fingers.delete(event.pointerId) || !gesture) return;
    this.gesture = null;
    if (event.type === "pointercancel") gesture.cancel?.();
    else if (this.moved) gesture.drop?.(this.camera.toWorld(event));
    else gesture.click?.(event);
  }
}
