// Panning and pinch-zooming the drawing, with mouse, pen and fingers alike.

const SLOP = 5; // pixels that a press may wander and still be a click

export class Panning {
  pointers = new Map();

  /** @param {SVGSVGElement} surface @param {import("xostudio/player/camera.js").Camera} camera */
  constructor(surface, camera) {
    this.surface = surface;
    this.camera = camera;
    surface.addEventListener("pointerdown", (event) => this.down(event));
    surface.addEventListener("pointermove", (event) => this.move(event));
    surface.addEventListener("pointerup", (event) => this.up(event));
    surface.addEventListener("pointercancel", (event) => this.up(event));
  }

  /** What a press starts. @returns {{ move(at: Point, step: number[]): void, click?(event: PointerEvent): void, drop?(at: Point): void, cancel?(): void }} */
  begin(_event) {
    return { move: (_, step) => this.camera.pan(step) };
  }

  down(event) {
    if (event.button > 1) return;
    this.surface.focus({ preventScroll: true, focusVisible: false });
    this.surface.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, [event.clientX, event.clientY]);
    this.gesture?.cancel?.();
    this.moved = false;
    this.gesture = this.pointers.size > 1 ? null : this.begin(event);
  }

  move(event) {
    const before = this.pointers.get(event.pointerId);
    if (!before) return;
    const now = [event.clientX, event.clientY];
    const step = now.map((value, axis) => value - before[axis]);
    if (this.pointers.size === 2) {
      const other = [...this.pointers.values()].find((place) => place !== before);
      const span = (place) => Math.hypot(place[0] - other[0], place[1] - other[1]) || 1;
      this.camera.zoom(span(now) / span(before), this.camera.fromCentre(other));
    } else if (this.gesture && (this.moved || Math.hypot(...step) > SLOP)) {
      this.moved = true;
      this.camera.manual = true;
      this.gesture.move(this.camera.toWorld(event), step);
    } else return;
    this.pointers.set(event.pointerId, now);
  }

  up(event) {
    const { gesture } = this;
    if (!this.pointers.delete(event.pointerId) || !gesture) return;
    this.gesture = null;
    if (event.type === "pointercancel") gesture.cancel?.();
    else if (this.moved) gesture.drop?.(this.camera.toWorld(event));
    else gesture.click?.(event);
  }
}
