// The zoom and the centre that all the pictures share. The centre is in shares of the image's width and height.
import { clamp } from "xostudio/assets/dom.js";

const LARGEST_PIXEL = 48; // on the screen
const CRISP_PIXEL = 3; // from which pixels are drawn as squares

export class Lens {
  // `pane()` gives one that is on view, to measure by.
  constructor(element, pane, moved) {
    Object.assign(this, { element, pane, moved, zoom: 1, centre: [0.5, 0.5] });
  }

  // The point `at` stays where it is on the screen.
  magnify(factor, at = this.centre) {
    const { plate, canvas } = this.pane();
    const most = Math.max((LARGEST_PIXEL * canvas.width * this.zoom) / plate.offsetWidth, 1);
    const zoom = clamp(this.zoom * factor, 1, most);
    this.centre = this.centre.map((value, k) => at[k] + ((value - at[k]) * this.zoom) / zoom);
    this.zoom = zoom;
    this.settle();
  }

  shift(from, to) {
    this.centre = this.centre.map((value, k) => value + from[k] - to[k]);
    this.settle();
  }

  reset() {
    this.zoom = 1;
    this.settle();
  }

  // Keeps the image from sliding out of the view.
  settle() {
    const [{ style, classList }, { plate, view, canvas }] = [this.element, this.pane()];
    style.setProperty("--zoom", this.zoom);
    const halves = [view.clientWidth / plate.offsetWidth, view.clientHeight / plate.offsetHeight].map((share) => Math.min(share || 1, 1) / 2);
    this.centre = this.centre.map((value, k) => clamp(value, halves[k], 1 - halves[k]));
    this.across = [this.centre[0] - halves[0], this.centre[0] + halves[0]];
    style.setProperty("--centre", this.centre.map((value) => `${-100 * value}%`).join(" "));
    classList.toggle("crisp", plate.offsetWidth >= CRISP_PIXEL * canvas.width);
    this.moved();
  }
}
