// Presentation mode: large type, the whole screen, and a clicker's keys. presenting.css arranges the page round it.
import { html, iconButton, textButton, unclaimed } from "./elements.js";

const LEAVE_ICON = "M6.4 5L12 10.6L17.6 5L19 6.4L13.4 12L19 17.6L17.6 19L12 13.4L6.4 19L5 17.6L10.6 12L5 6.4z";
const CLICKS = { PageDown: 1, ArrowRight: 1, ArrowDown: 1, PageUp: -1, ArrowLeft: -1, ArrowUp: -1 };
const SHORT_STAGE = 12; // steps, which are all key steps

// For each pace, whether a click stops at a frame: the `k`th of the `count` in its stage.
const PACES = {
  "every step": () => true,
  "key steps": (k, count) => count <= SHORT_STAGE || k < 3 || k === count >> 1 || k === count - 1,
  stages: (k, count) => k === count - 1,
};
const BY_PARAGRAPH = "paragraphs";

export class Presenter {
  constructor(projector) {
    Object.assign(this, { projector, on: false, used: false, lesson: null });
    this.pace = html("select", { "aria-label": "A click goes through", title: "A click goes through" });
    this.pace.append(...[...Object.keys(PACES), BY_PARAGRAPH].map((name) => html("option", {}, name)));
    this.pace.value = "key steps";
    this.pace.addEventListener("change", () => (this.teach(this.lesson), this.refocus()));
    this.plot = textButton("Plot", () => (this.switchPlot(), this.refocus()), { "aria-pressed": "true", title: "Show or hide the plot (G)" });
    this.paragraph = html("div", { class: "paragraph", "data-role": "presented", "aria-live": "polite", tabindex: 0 });
    this.curtain = html("div", { class: "curtain", "data-role": "curtain", role: "img", "aria-label": "The screen is blanked. Press any key." });
    this.curtain.addEventListener("click", () => this.curtain.remove());
    const slot = html("div", { class: "slot" });
    projector.top.append(html("div", { class: "presenter" }, this.pace, this.plot, iconButton("Stop presenting", LEAVE_ICON, () => this.switch(false))));
    projector.middle.append(slot);
    projector.caption.before(this.paragraph);
    // The plot is no part of the player, so the page lays it over the room that is kept for it.
    this.watcher = new ResizeObserver(() => {
      const { top, left, width, height } = slot.getBoundingClientRect();
      for (const [side, value] of Object.entries({ top, left, width, height })) document.documentElement.style.setProperty(`--slot-${side}`, `${value}px`);
    });
    this.watcher.observe(slot);
    this.teach(null);
  }

  // The browser grants the whole screen only to a click or a key, and keeps for itself the Escape that ends it.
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
    Object.assign(this, { on, used: true });
    for (const element of [document.documentElement, this.projector.element]) element.classList.toggle("presenting", on);
    this.projector.camera.manual = false;
    this.curtain.remove();
    if (!on && document.fullscreenElement) document.exitFullscreen();
    this.refocus();
    window.dispatchEvent(new CustomEvent("xograph-presenting", { detail: on }));
  }

  // A menu that kept the focus would take the clicker's keys.
  refocus() {
    this.projector.surface.focus({ preventScroll: true, focusVisible: false });
  }

  switchPlot() {
    const hidden = document.documentElement.classList.toggle("plotless");
    this.projector.element.classList.toggle("plotless", hidden);
    this.plot.ariaPressed = !hidden;
  }

  // `lesson` is null, or has the open paragraph's `words` as nodes, and `turn(direction)`.
  teach(lesson) {
    this.lesson = lesson;
    this.pace.lastChild.hidden = this.pace.lastChild.disabled = !lesson;
    if (!lesson && this.pace.value === BY_PARAGRAPH) this.pace.value = "key steps";
    this.paragraph.hidden = this.pace.value !== BY_PARAGRAPH;
    const words = this.paragraph.hidden ? [] : lesson.words;
    if (words.map((node) => node.textContent).join("") !== this.paragraph.textContent) this.paragraph.replaceChildren(...words);
  }

  click(direction, pace) {
    if (pace === BY_PARAGRAPH) return this.lesson.turn(direction);
    const { transport } = this.projector;
    const from = transport.goal ?? transport.position;
    const stops = transport.spans.flatMap(({ start, count }) => Array.from({ length: count }, (_, k) => start + k).filter((at) => PACES[pace](at - start, count)));
    transport.hurry((direction > 0 ? stops.find((at) => at > from) : stops.findLast((at) => at < from)) ?? from);
  }

  // A clicker's start button sends F5, or Shift+F5, and Escape by turns. Until the first start, F5 reloads as ever.
  key(event) {
    const { key, shiftKey } = event;
    const [origin] = event.composedPath();
    if (!unclaimed(event) || key === "Shift") return;
    const inMenu = origin.tagName === "SELECT" && !/^(Page|Arrow(Left|Right)|F5|Escape)/.test(key);
    const action = this.curtain.isConnected ? () => this.curtain.remove() : !inMenu && this.actions(shiftKey)[key.toLowerCase()];
    if (!action) return;
    event.preventDefault();
    action();
  }

  actions(shifted) {
    const starts = { p: () => this.start(), f5: (shifted || this.used) && (() => this.start()) };
    if (!this.on) return starts;
    const { transport } = this.projector;
    const blank = () => (transport.pause(), document.body.append(this.curtain));
    const clicks = Object.entries(CLICKS).map(([key, direction]) => [key.toLowerCase(), () => this.click(direction, shifted ? "every step" : this.pace.value)]);
    const leave = () => this.switch(false);
    return { ...starts, ...Object.fromEntries(clicks), p: leave, escape: leave, b: blank, ".": blank, g: () => this.switchPlot() };
  }
}
