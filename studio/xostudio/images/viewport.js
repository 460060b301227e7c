// The viewport: the zoom and the centre that all image panes share. The centre is in shares of the image's width and height.
import { clamp } from "xostudio/assets/dom.js";

const LARGEST_PIXEL = 48; // on the screen
const CRISP_PIXEL = 3; // from which pixels are drawn as squares

export class Viewport {
  zoom = 1;
  centre = [0.5, 0.5];

  /** @param {HTMLElement} element @param {{ pane: () => import("xostudio/images/pane.js").Pane, moved: () => void }} options `pane` gives a visible one */
  constructor(element, { pane, moved }) {
    this.element = element;
    this.pane = pane;
    this.moved = moved;
  }

  // The point `at` stays where it is on the screen.
  magnify(factor, at = this.centre) {
    const { picture, canvas } = this.pane();
    const most = Math.max((LARGEST_PIXEL * canvas.width * this.zoom) / picture.offsetWidth, 1);
    const zoom = clamp(this.zoom * factor, 1, most);
    this.centre = this.centre.map((value, k) => at[k] + ((value - at[k]) * this.zoom) / zoom);
    this.zoom = zoom;
    this.constrain();
  }

  shift(from, to) {
    this.centre = this.centre.map((value, k) => value + from[k] - to[k]);
    this.constrain();
  }

  reset() {
    this.zoom = 1;
    this.constrain();
  }

  // Keeps the image from sliding out of the view.
  constrain() {
    const [{ style, classList }, { picture, view, canvas }] = [this.element, this.pane()];
    style.setProperty("--zoom", String(this.zoom));
    const halves = [view.clientWidth / picture.offsetWidth, view.clientHeight / picture.offsetHeight].map((share) => Math.min(share || 1, 1) / 2);
    this.centre = this.centre.map((value, k) => clamp(value, halves[k], 1 - halves[k]));
    this.across = [this.centre[0] - halves[0], this.centre[0] + halves[0]];
    style.setProperty("--centre", this.centre.map((value) => `${-100 * value}%`).join(" "));
    classList.toggle("crisp", picture.offsetWidth >= CRISP_PIXEL * canvas.width);
    this.moved();
  }
}
