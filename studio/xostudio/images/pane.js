// An image pane: one picture with its title, readout and legend. Marks over it are drawn in the image's own pixels.
import { html, iconButton, svg } from "xostudio/assets/dom.js";

const ENLARGE_ICON = "M13 3h8v8l-3-3l-4 4l-2-2l4-4zM11 21H3v-8l3 3l4-4l2 2l-4 4z";

export class Pane {
  /** @param {string} name @param {(pane: Pane) => void} enlarge */
  constructor(name, enlarge) {
    this.title = html("h2");
    this.readout = html("output", { "data-role": `${name}-value`, "aria-live": "off" });
    this.enlarger = iconButton(`Enlarge the ${name}`, ENLARGE_ICON, () => enlarge(this));
    this.canvas = html("canvas", { "data-role": `${name}-image`, role: "img" });
    this.rows = ["row under", "row"].map((name) => svg("path", { class: name }));
    this.pixel = svg("rect", { class: "pixel", width: 1, height: 1 });
    this.marks = svg("svg", { preserveAspectRatio: "none", "aria-hidden": "true" }, ...this.rows, this.pixel);
    this.picture = html("div", { class: "picture" }, this.canvas, this.marks);
    this.view = html("div", { class: "view", tabindex: 0 }, this.picture);
    this.key = html("figcaption", { "data-role": `${name}-key` });
    this.element = html("figure", {}, html("header", {}, this.title, this.readout, this.enlarger), this.view, this.key);
  }

  /** @param {string} title @param {ImageData} image */
  show(title, image) {
    const { width, height } = image;
    this.title.textContent = this.canvas.ariaLabel = title;
    Object.assign(this.canvas, { width, height }).getContext("2d").putImageData(image, 0, 0);
    this.marks.setAttribute("viewBox", `0 0 ${width} ${height}`);
  }

  // `ticks` are spread evenly from end to end.
  showScale(gradient, ticks) {
    const labels = html("div", { class: "ticks" }, ...ticks.map((text) => html("span", {}, text)));
    this.key.replaceChildren(html("div", { class: "scale" }, html("div", { class: "ramp", style: `background: ${gradient}` }), labels));
  }

  mark(row, [pixelRow, pixelColumn]) {
    for (const line of this.rows) line.setAttribute("d", `M0 ${row + 0.5}h${this.canvas.width}`);
    this.pixel.setAttribute("x", String(pixelColumn));
    this.pixel.setAttribute("y", String(pixelRow));
  }

  // From a pointer's position to shares of the image's width and height.
  locate({ clientX, clientY }) {
    const { left, top, width, height } = this.picture.getBoundingClientRect();
    return [(clientX - left) / width, (clientY - top) / height];
  }
}
