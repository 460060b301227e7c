// Presentation mode: large type, the whole screen, and a clicker's keys. presenting.css arranges the page round it.
import { html, iconButton, originOf, runShortcut, textButton, unclaimed } from "xostudio/assets/dom.js";
import { COMMON_ICONS } from "xostudio/assets/icons.js";

const CLICKS = { PageDown: 1, ArrowRight: 1, ArrowDown: 1, PageUp: -1, ArrowLeft: -1, ArrowUp: -1 };
const SHORT_STAGE = 12; // steps, which are all key steps

// For each pace, whether a click stops at a frame: the `k`th of the `count` in its stage.
const PACES = {
  "every step": () => true,
  "key steps": (k, count) => count <= SHORT_STAGE || k < 3 || k === count >> 1 || k === count - 1,
  stages: (k, count) => k === count - 1,
};
const [USUAL_PACE, BY_PARAGRAPH] = ["key steps", "paragraphs"];

export class Presenter {
  on = false;
  used = false;

  /** @param {import("xostudio/player/player.js").Player} player */
  constructor(player) {
    this.player = player;
    this.pace = html("select", { "aria-label": "A click goes through", title: "A click goes through" });
    this.pace.append(...[...Object.keys(PACES), BY_PARAGRAPH].map((name) => html("option", {}, name)));
    this.pace.value = USUAL_PACE;
    this.pace.addEventListener("change", () => this.arrange());
    this.pace.addEventListener("change", () => this.refocus());
    this.plot = textButton("Plot", () => this.switchPlot(), { "aria-pressed": "true", title: "Show or hide the plot (G)" });
    this.plot.addEventListener("click", () => this.refocus());
    this.curtain = html("div", { class: "curtain", "data-role": "curtain", role: "img", "aria-label": "The screen is blanked. Press any key." });
    this.curtain.addEventListener("click", () => this.curtain.remove());
    const stop = iconButton("Stop presenting", COMMON_ICONS.close, () => this.switch(false));
    player.top.append(html("div", { class: "presenter" }, this.pace, this.plot, stop));
    // The plot and the lesson are no part of the player, so the page lays them over the room that it keeps for each.
    this.slots = { plot: html("div", { class: "plot-slot" }), lesson: html("div", { class: "lesson-slot" }) };
    player.middle.append(this.slots.plot);
    player.caption.before(this.slots.lesson);
    this.watcher = new ResizeObserver(() => this.on && this.measure());
    for (const element of [player.middle, this.slots.plot]) this.watcher.observe(element);
    this.lessons = new MutationObserver(() => this.arrange());
    this.lessons.observe(document.body, { attributeFilter: ["data-lesson"] });
  }

  measure() {
    for (const [name, slot] of Object.entries(this.slots)) {
      const box = slot.getBoundingClientRect();
      for (const side of ["top", "left", "width", "height"]) document.documentElement.style.setProperty(`--${name}-${side}`, `${box[side]}px`);
    }
  }

  /** The browser grants the whole screen only to a click or a key, and keeps for itself the Escape that ends it. @param {Listen} listen */
  listen(listen) {
    listen("xograph-present", () => this.start());
    listen("fullscreenchange", () => document.fullscreenElement || this.switch(false));
    if (new URLSearchParams(location.search).has("present")) this.switch(true);
  }

  start() {
    this.switch(true);
    if (document.fullscreenEnabled) document.documentElement.requestFullscreen().catch(() => {});
  }

  switch(on) {
    this.on = on;
    this.used = true;
    this.player.camera.manual = false;
    this.arrange();
    this.curtain.remove();
    if (!on && document.fullscreenElement) document.exitFullscreen();
    this.refocus();
    window.dispatchEvent(new CustomEvent("xograph-presenting", { detail: on }));
  }

  // A menu that kept the focus would take the clicker's keys.
  refocus() {
    this.player.surface.focus({ preventScroll: true, focusVisible: false });
  }

  switchPlot() {
    this.plot.ariaPressed = String(this.plot.ariaPressed !== "true");
    this.arrange();
  }

  arrange() {
    const taught = ["reading", "folded"].includes(document.body.dataset.lesson);
    Object.assign(this.pace.lastChild, { hidden: !taught, disabled: !taught });
    if (!taught && this.pace.value === BY_PARAGRAPH) this.pace.value = USUAL_PACE;
    const states = { presenting: true, plotted: this.plot.ariaPressed === "true", teaching: this.pace.value === BY_PARAGRAPH };
    for (const [name, holds] of Object.entries(states)) {
      for (const element of [document.documentElement, this.player.element]) element.classList.toggle(name, this.on && holds);
    }
  }

  click(direction, pace) {
    if (pace === BY_PARAGRAPH) return window.dispatchEvent(new CustomEvent("xograph-turn", { detail: direction }));
    const { transport } = this.player;
    const from = transport.goal ?? transport.position;
    const stops = transport.spans.flatMap(({ start, count }) => [...Array(count).keys()].filter((k) => PACES[pace](k, count)).map((k) => start + k));
    transport.fastForward((direction > 0 ? stops.find((at) => at > from) : stops.findLast((at) => at < from)) ?? from);
  }

  // A clicker's start button sends F5, or Shift+F5, and Escape by turns. Until the first start, F5 reloads as ever.
  key(event) {
    const { key, shiftKey } = event;
    if (!unclaimed(event) || key === "Shift") return;
    const inMenu = originOf(event).tagName === "SELECT" && !/^(Page|Arrow(Left|Right)|F5|Escape)/.test(key);
    if (this.curtain.isConnected) runShortcut(event, () => this.curtain.remove());
    else if (!inMenu) runShortcut(event, this.actions(shiftKey)[key.toLowerCase()]);
  }

  actions(shifted) {
    const starts = { p: () => this.start(), f5: shifted || this.used ? () => this.start() : undefined };
    if (!this.on) return starts;
    const blank = () => {
      this.player.transport.pause();
      document.body.append(this.curtain);
    };
    const clicks = Object.entries(CLICKS).map(([key, direction]) => [key.toLowerCase(), () => this.click(direction, shifted ? "every step" : this.pace.value)]);
    const leave = () => this.switch(false);
    return { ...starts, ...Object.fromEntries(clicks), p: leave, escape: leave, b: blank, ".": blank, g: () => this.switchPlot() };
  }
}
