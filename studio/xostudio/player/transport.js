// The timeline's controls: stages, buttons, scrubber, speed and keys.
import { clamp, html, iconButton, motion, originOf, runShortcut, textButton, unclaimed } from "xostudio/assets/dom.js";

const ICONS = {
  first: "M5 5h2.5v14H5zM19 5v14L8.5 12z",
  back: "M15.5 4.5L8 12l7.5 7.5l2-2L12 12l5.5-5.5z",
  on: "M8.5 4.5L16 12l-7.5 7.5l-2-2L12 12L6.5 6.5z",
  last: "M16.5 5H19v14h-2.5zM5 5v14l10.5-7z",
  play: "M7.5 4.5v15L20 12z",
  pause: "M6.5 5h4v14h-4zM13.5 5h4v14h-4z",
};
const SPEEDS = [0.5, 1, 2, 4, 10];
const STAGE_TIME = 24000; // a stage of many frames plays each faster, to last about this long
const FAST_FORWARD = [20, 80]; // the most frames shown on the way to a far one, and the milliseconds of each

export class Transport {
  position = 0;
  timer = null;
  goal = null; // of a fast-forward

  /** @param {{ go: (position: number, milliseconds: number) => void, paused?: () => void, speed?: number }} options `go` is to show a frame */
  constructor({ go, paused, speed = 1 }) {
    this.go = go;
    this.paused = paused;
    this.stages = html("nav", { class: "stages", "aria-label": "Stages" });
    this.first = iconButton("Go to the start", ICONS.first, () => this.seek(0));
    this.back = iconButton("Previous step", ICONS.back, () => this.seek(this.position - 1));
    this.toggle = iconButton("Play", ICONS.play, () => this.playOrPause());
    this.on = iconButton("Next step", ICONS.on, () => this.seek(this.position + 1));
    this.last = iconButton("Go to the end", ICONS.last, () => this.seek(Infinity));
    this.toggle.classList.add("main");
    this.scrubber = html("input", { type: "range", min: 0, "aria-label": "Timeline" });
    this.scrubber.addEventListener("input", () => this.seek(Number(this.scrubber.value), 150));
    this.counter = html("span", { class: "counter", "data-role": "counter" });
    this.speed = html("select", { "aria-label": "Speed", title: "Speed" }, ...SPEEDS.map((s) => html("option", { value: s }, `${s}×`)));
    this.speed.value = String(speed);
    const parts = [this.first, this.back, this.toggle, this.on, this.last, this.scrubber, this.counter, this.speed];
    this.bar = html("div", { class: "transport" }, ...parts);
  }

  /** @param {{ frames: TimelineFrame[], stages: string[] }} timeline */
  load({ frames, stages }) {
    this.pause();
    this.frames = frames;
    this.scrubber.max = String(frames.length - 1);
    this.spans = stages.map((stage) => ({
      stage,
      start: frames.findIndex((frame) => frame.stage === stage),
      count: frames.filter((frame) => frame.stage === stage).length,
    }));
    this.buttons = this.spans.map(({ stage, start }) => textButton(stage, () => this.seek(start), { "data-stage": stage }));
    for (const [k, button] of this.buttons.entries()) button.disabled = !this.spans[k].count;
    const stop = ({ stage, start, count }) => `var(--${stage.toLowerCase()}) 0 ${(100 * (start + count - 0.5)) / Math.max(frames.length - 1, 1)}%`;
    const stops = this.spans.filter(({ count }) => count).map(stop);
    this.stages.replaceChildren(...this.buttons);
    this.scrubber.style.setProperty("--track", `linear-gradient(to right, ${stops})`);
  }

  display(position) {
    const [end, { stage }] = [this.frames.length - 1, this.frames[position]];
    this.position = position;
    this.scrubber.value = String(position);
    this.scrubber.setAttribute("aria-valuetext", `${stage}, step ${position + 1} of ${end + 1}`);
    this.counter.textContent = `${position + 1} / ${end + 1}`;
    for (const button of [this.first, this.back]) button.classList.toggle("spent", position === 0);
    for (const button of [this.on, this.last]) button.classList.toggle("spent", position === end);
    for (const button of this.buttons) button.ariaCurrent = button.dataset.stage === stage ? "step" : "false";
  }

  /** @param {number} position */
  seek(position, milliseconds = 750 / Number(this.speed.value)) {
    this.pause();
    const target = clamp(position, 0, this.frames.length - 1);
    if (target !== this.position) this.go(target, milliseconds);
  }

  // Runs quickly through the frames on the way forward, so that a sweep is still seen to sweep.
  fastForward(goal) {
    const [from, [most, pace]] = [this.position, FAST_FORWARD];
    const count = Math.min(goal - from, most);
    if (!motion(pace) || count < 2) return this.seek(goal);
    this.pause();
    const advance = (k) => {
      [this.timer, this.goal] = k < count ? [setTimeout(() => advance(k + 1), pace), goal] : [null, null];
      this.go(Math.round(from + ((goal - from) * k) / count), k < count ? pace : 400);
    };
    advance(1);
  }

  get playing() {
    return this.timer !== null;
  }

  playOrPause() {
    if (this.playing) return this.pause();
    if (this.frames.length < 2) return;
    this.label("Pause", ICONS.pause);
    const advance = (position) => {
      const { count } = this.spans.find(({ stage }) => stage === this.frames[position].stage);
      const speed = Number(this.speed.value);
      const pace = clamp(STAGE_TIME / count, 330, 2200) / speed;
      this.go(position, Math.min(pace, 1000 / speed));
      if (position === this.frames.length - 1) this.pause();
      else this.timer = setTimeout(() => advance(position + 1), pace);
    };
    advance((this.position + 1) % this.frames.length);
  }

  pause() {
    clearTimeout(this.timer);
    this.timer = this.goal = null;
    this.label("Play", ICONS.play);
    this.paused?.();
  }

  label(name, icon) {
    this.toggle.title = this.toggle.ariaLabel = name;
    this.toggle.querySelector("path").setAttribute("d", icon);
  }

  // Keys work anywhere on the page, except in a control that has its own use for them.
  key(event) {
    const origin = originOf(event);
    const { tagName, type } = origin;
    if (type === "range" && origin !== this.scrubber && /^(Arrow|Home|End)/.test(event.key)) return;
    const sideways = event.key === "ArrowLeft" || event.key === "ArrowRight";
    if (!unclaimed(event)) return;
    if ((tagName === "SELECT" && !sideways) || ((tagName === "BUTTON" || type === "checkbox") && event.key === " ")) return;
    const actions = {
      ArrowRight: () => this.seek(this.position + 1),
      ArrowLeft: () => this.seek(this.position - 1),
      PageDown: () => this.seek(this.position + 1),
      PageUp: () => this.seek(this.position - 1),
      Home: () => this.seek(0),
      End: () => this.seek(Infinity),
      " ": () => this.playOrPause(),
      ...(tagName !== "SELECT" && Object.fromEntries(this.buttons.map((button, k) => [k + 1, () => button.click()]))),
    };
    runShortcut(event, actions[event.key]);
  }
}
