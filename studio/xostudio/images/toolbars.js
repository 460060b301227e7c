// The two toolbars above the image panes.
import { html, iconButton, textButton, toolButton } from "xostudio/assets/dom.js";
import { COMMON_ICONS } from "xostudio/assets/icons.js";

const BRUSH_ICONS = {
  Move: "M10 2v16M2 10h16M7.5 4.5L10 2l2.5 2.5M7.5 15.5L10 18l2.5-2.5M4.5 7.5L2 10l2.5 2.5M15.5 7.5L18 10l-2.5 2.5",
  Brush: "M17.5 2.5l-10 8l2 2zM7 11.5c-3 0-2 4-4.5 5.5c4 1 6.5 0 6.5-3.5",
  Eraser: "M12 3l5.5 5.5l-8.5 8.5h-3.5l-3.5-3.5zM6.5 9l5.5 5.5M9 17h9",
};
const TOOL_TIPS = { Move: "Drag to pan; click to choose a row", Brush: "Paint holes", Eraser: "Bring painted pixels back" };

export class Toolbars {
  tool = "Move";
  order = "rings";
  lastDraw = 0;

  /** @param {import("xostudio/images/stage.js").Stage} stage */
  constructor(stage) {
    this.stage = stage;
    this.modes = [textButton("Restore", () => stage.send("sweep", "")), textButton("Sweep", () => stage.send("sweep", this.order))];
    this.orders = html("div", { class: "choices", role: "group", "aria-label": "Order of the sweep" });
    this.place = html("span", { class: "place", "data-role": "pixel" });
    const zoomer = (name, icon, factor) => iconButton(name, COMMON_ICONS[icon], () => stage.viewport.magnify(factor));
    const zoom = html("div", { class: "zoom" }, zoomer("Zoom out", "out", 1 / 1.6), zoomer("Zoom in", "in", 1.6), zoomer("Fit to view", "fit", 0));
    this.top = html("div", { class: "top" }, html("nav", { class: "modes", "aria-label": "View" }, ...this.modes), this.orders, this.place, zoom);

    this.tools = Object.entries(BRUSH_ICONS).map(([name, icon]) => toolButton(name, TOOL_TIPS[name], icon, () => this.use(name)));
    this.width = html("input", { type: "range", min: 4, max: 80, value: 22, "aria-label": "Brush size", title: "Brush size" });
    this.width.addEventListener("input", () => this.use(this.tool === "Move" ? "Brush" : this.tool));
    this.clear = textButton("Clear holes", () => stage.send("clear_holes"));
    this.truth = textButton("Original", () => stage.toggleTruth(), { title: "Show the image as it was before it was spoilt" });
    const toggleSample = () => stage.send("draw", stage.about.draw ? 0 : this.lastDraw + 1);
    this.sample = textButton("Posterior sample", toggleSample, { title: "Show one image that the data and the prior allow" });
    this.another = textButton("Another", () => stage.send("draw", this.lastDraw + 1), { title: "Draw another sample" });
    const groups = [html("div", {}, ...this.tools, this.width, this.clear), html("div", {}, this.truth, this.sample, this.another)];
    this.below = html("div", { class: "tools", role: "toolbar", "aria-label": "Image tools" }, ...groups);
  }

  get brush() {
    return this.tool === "Move" || this.below.hidden ? null : { width: Number(this.width.value), erases: this.tool === "Eraser" };
  }

  // The pointer becomes a ring of the brush's size.
  use(tool) {
    this.tool = tool;
    for (const button of this.tools) button.ariaPressed = String(button.textContent === tool);
    const half = Number(this.width.value) / 2 + 2;
    const ring = (colour, width) => `<circle cx="${half}" cy="${half}" r="${half - 2}" fill="none" stroke="${colour}" stroke-width="${width}"/>`;
    const picture = `<svg xmlns="http://www.w3.org/2000/svg" width="${2 * half}" height="${2 * half}">${ring("black", 3)}${ring("white", 1.2)}</svg>`;
    const cursor = this.brush ? `url("data:image/svg+xml,${encodeURIComponent(picture)}") ${half} ${half}, crosshair` : "crosshair";
    this.stage.element.style.setProperty("--cursor", cursor);
  }

  /** @param {ImageResult} shown @param {boolean} showsTruth */
  show({ order, orders, draw, painted, truth }, showsTruth) {
    [this.order, this.lastDraw] = [order || this.order, draw || this.lastDraw];
    for (const [k, button] of this.modes.entries()) button.ariaPressed = String(Boolean(k) === Boolean(order));
    if (this.orders.textContent !== Object.values(orders).join("")) {
      const buttons = Object.entries(orders).map(([name, words]) => textButton(words, () => name && this.stage.send("sweep", name), { value: name }));
      this.orders.replaceChildren(...buttons);
    }
    for (const button of this.orders.querySelectorAll("button")) button.ariaPressed = String(button.value === order || this.orders.children.length === 1);
    [this.orders.hidden, this.below.hidden] = [!order, Boolean(order)];
    [this.clear.disabled, this.truth.disabled, this.another.disabled] = [!painted, !truth, !draw];
    [this.truth.ariaPressed, this.sample.ariaPressed] = [String(showsTruth), String(draw > 0)];
    this.use(this.tool);
  }
}
