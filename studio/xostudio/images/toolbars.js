// The two rows of buttons above the pictures.
import { html, iconButton, svg, textButton } from "xostudio/assets/dom.js";
import { COMMON_ICONS } from "xostudio/assets/icons.js";

const BRUSH_ICONS = {
  Move: "M10 2v16M2 10h16M7.5 4.5L10 2l2.5 2.5M7.5 15.5L10 18l2.5-2.5M4.5 7.5L2 10l2.5 2.5M15.5 7.5L18 10l-2.5 2.5",
  Brush: "M17.5 2.5l-10 8l2 2zM7 11.5c-3 0-2 4-4.5 5.5c4 1 6.5 0 6.5-3.5",
  Eraser: "M12 3l5.5 5.5l-8.5 8.5h-3.5l-3.5-3.5zM6.5 9l5.5 5.5M9 17h9",
};
const TOOL_TIPS = { Move: "Drag to pan; click to choose a row", Brush: "Paint holes", Eraser: "Bring painted pixels back" };
const ZOOMS = [
  ["Zoom out", COMMON_ICONS.out, 1 / 1.6],
  ["Zoom in", COMMON_ICONS.in, 1.6],
  ["Fit to view", COMMON_ICONS.fit, 0],
];

export class Bars {
  constructor(stage) {
    Object.assign(this, { stage, tool: "Move", order: "rings", lastDraw: 0 });
    this.modes = [textButton("Restore", () => stage.send("sweep", "")), textButton("Sweep", () => stage.send("sweep", this.order))];
    this.orders = html("div", { class: "choices", role: "group", "aria-label": "Order of the sweep" });
    this.place = html("span", { class: "place", "data-role": "pixel" });
    const zoom = html("div", { class: "zoom" }, ...ZOOMS.map(([name, icon, factor]) => iconButton(name, icon, () => stage.lens.magnify(factor))));
    this.top = html("div", { class: "top" }, html("nav", { class: "modes", "aria-label": "View" }, ...this.modes), this.orders, this.place, zoom);

    this.tools = Object.entries(BRUSH_ICONS).map(([name, icon]) => {
      const button = textButton(name, () => this.use(name), { title: TOOL_TIPS[name] });
      button.prepend(svg("svg", { viewBox: "0 0 20 20", "aria-hidden": "true" }, svg("path", { d: icon })));
      return button;
    });
    this.width = html("input", { type: "range", min: 4, max: 80, value: 22, "aria-label": "Brush size", title: "Brush size" });
    this.width.addEventListener("input", () => this.use(this.tool === "Move" ? "Brush" : this.tool));
    this.clear = textButton("Clear holes", () => stage.send("clear_holes"));
    this.truth = textButton("Original", () => stage.toggleTruth(), { title: "Show the image as it was before it was spoilt" });
    this.sample = textButton("Posterior sample", () => stage.send("draw", stage.about.draw ? 0 : this.lastDraw + 1), {
      title: "Show one image that the data and the prior allow",
    });
    this.another = textButton("Another", () => stage.send("draw", this.lastDraw + 1), { title: "Draw another sample" });
    const groups = [
      [...this.tools, this.width, this.clear],
      [this.truth, this.sample, this.another],
    ];
    this.below = html("div", { class: "tools", role: "toolbar", "aria-label": "Image tools" }, ...groups.map((group) => html("div", {}, ...group)));
  }

  get brush() {
    return this.tool === "Move" || this.below.hidden ? null : { width: Number(this.width.value), erases: this.tool === "Eraser" };
  }

  // The pointer becomes a ring of the brush's size.
  use(tool) {
    this.tool = tool;
    for (const button of this.tools) button.ariaPressed = button.textContent === tool;
    const half = Number(this.width.value) / 2 + 2;
    const ring = (colour, width) => `<circle cx="${half}" cy="${half}" r="${half - 2}" fill="none" stroke="${colour}" stroke-width="${width}"/>`;
    const picture = `<svg xmlns="http://www.w3.org/2000/svg" width="${2 * half}" height="${2 * half}">${ring("black", 3)}${ring("white", 1.2)}</svg>`;
    this.stage.element.style.setProperty(
      "--cursor",
      this.brush ? `url("data:image/svg+xml,${encodeURIComponent(picture)}") ${half} ${half}, crosshair` : "crosshair",
    );
  }

  show({ order, orders, draw, painted, truth }, showsTruth) {
    [this.order, this.lastDraw] = [order || this.order, draw || this.lastDraw];
    this.modes.forEach((button, k) => (button.ariaPressed = Boolean(k) === Boolean(order)));
    if (this.orders.textContent !== Object.values(orders).join("")) {
      this.orders.replaceChildren(
        ...Object.entries(orders).map(([name, words]) => textButton(words, () => name && this.stage.send("sweep", name), { value: name })),
      );
    }
    for (const button of this.orders.children) button.ariaPressed = button.value === order || this.orders.children.length === 1;
    [this.orders.hidden, this.below.hidden] = [!order, Boolean(order)];
    [this.clear.disabled, this.truth.disabled, this.another.disabled] = [!painted, !truth, !draw];
    [this.truth.ariaPressed, this.sample.ariaPressed] = [showsTruth, draw > 0];
    this.use(this.tool);
  }
}
