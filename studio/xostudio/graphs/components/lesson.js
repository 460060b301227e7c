// The lesson beside the canvas, and its editor.
import { html, iconButton, originOf, textButton, unclaimed } from "xostudio/assets/dom.js";
import { connect, listener } from "xostudio/shell/connection.js";
import { markupIn } from "xostudio/shell/markup.js";

const FOLD = "M15.5 5.5L9 12l6.5 6.5l1.6-1.6L12.2 12l4.9-4.9zM6 5.5h2.2v13H6z";
const REMINDERS = [
  ["# Title", "A blank line ends a paragraph. *Emphasis*, **strong**."],
  ["{sd(x1)}", "estimate, mean, sd, variance, status, state; filtered sd(x1); chi-square, dof, cycles, largest node, cost"],
  ["@at end of filter", "model, triangulate, aggregate, filter, smooth, end; filtered x1, smoothed x1"],
  ["@light x1, o2", "Also @plot, @tab, @strategy, @smoother and @root"],
  ["@off o1", "Also @exact o1, @noise o1 * 2, @reading o1 = 3 and @set step = 100"],
  ["@ask sd(x1)", "status(x1); change in sd(x1); largest, with lines such as @choice First: sd(x1)"],
  ["@if off o1", "Asks about the model after this change"],
  ["@goal estimable", "tree, smallest tree, consistent, sd(x1) < 0.5; @allow add 1, off 1, exact 1 or controls"],
  ["@answer", "What follows is the explanation"],
];

/** @param {{ model: PanelModel<{ lesson: string }> }} component */
export function render({ model }) {
  const send = connect(model, ["lesson"], draw);
  const list = html("ol", { "aria-live": "polite", "aria-relevant": "additions" });
  const [foot, counter] = [html("div", { class: "foot" }), html("small")];
  const editor = new LessonEditor(send);
  const [fillList, fillFoot] = [list, foot].map((part) => markupIn(part, send));
  const edit = textButton("Edit", () => send(["edit_lesson"]), { class: "link", "aria-label": "Edit the lesson" });
  const fold = iconButton("Fold the lesson away", FOLD, () => {
    fold.ariaPressed = String(fold.ariaPressed === "false");
    arrange();
  });
  const head = html("div", { class: "head" }, html("h2", {}, "Lesson ", counter), edit, fold);
  const column = html("div", { class: "lesson", "data-role": "lesson" }, head, list, editor.element, foot);
  const find = (selector) => /** @type {HTMLElement} */ (list.querySelector(selector));
  let lesson, shown, following, step;

  function arrange() {
    const presented = column.classList.toggle("presented", document.documentElement.classList.contains("presenting"));
    column.dataset.mode = lesson.mode === "reading" && fold.ariaPressed === "true" && !presented ? "folded" : lesson.mode;
    document.body.dataset.lesson = column.dataset.mode;
  }

  function draw() {
    const [before, focused] = [lesson, column.matches(":focus-within")];
    lesson = JSON.parse(model.lesson);
    arrange();
    counter.textContent = lesson.count ? `${lesson.place + 1} of ${lesson.count}` : "";
    fillList(lesson.body ?? []);
    fillFoot(lesson.foot ?? []);
    editor.draw(lesson, before?.mode !== "writing");
    const subject = `${lesson.subject} ${lesson.place} ${list.querySelectorAll(".paragraph > *").length}`;
    if (subject !== shown) reveal();
    if (focused && !column.matches(":focus-within")) find("[aria-current]")?.focus({ preventScroll: true });
    [shown, following] = [subject, false];
    follow(step ?? lesson.step);
  }

  // Only the list scrolls, never the page. The open paragraph's title goes first if not all of it fits.
  // On a tablet the page gives the lesson the height that its paragraph needs.
  function reveal() {
    const paragraph = find(".paragraph");
    if (!paragraph?.offsetParent) return;
    const item = paragraph.parentElement;
    document.body.style.setProperty("--lesson", `${list.offsetTop + paragraph.offsetTop + paragraph.offsetHeight + 4}px`);
    list.scrollTop = Math.min(item.offsetTop, Math.max(list.scrollTop, item.offsetTop + item.offsetHeight - list.clientHeight));
  }

  // A step within the open paragraph's stretch of the timeline costs the server nothing.
  function follow(position) {
    if (following || !lesson.stretch || (position >= lesson.stretch[0] && position < lesson.stretch[1])) return;
    following = true;
    send(["follow_timeline"]);
  }

  list.addEventListener("change", (event) => event.stopPropagation(), { capture: true });
  list.addEventListener("submit", (event) => {
    event.preventDefault();
    send(["predict", lesson.place, originOf(event).querySelector("input").value], { field: "prediction" });
  });
  foot.addEventListener("click", (event) => originOf(event).dataset.line && editor.select(Number(originOf(event).dataset.line)));
  const listen = listener(model);
  listen("xograph-step", ({ detail }) => {
    step = detail;
    follow(step);
  });
  listen("keydown", (event) => {
    const turning = lesson.count && event.key?.toLowerCase() === "n" && unclaimed(event) && originOf(event).tagName !== "SELECT";
    if (turning) send(["turn_by", event.shiftKey ? -1 : 1]);
  });
  listen("xograph-turn", ({ detail }) => send(["turn_by", detail, true]));
  listen("xograph-presenting", arrange);
  const watcher = new ResizeObserver(() => requestAnimationFrame(reveal));
  watcher.observe(list);
  model.on("remove", () => watcher.disconnect());
  fold.ariaPressed = "false";
  draw();
  return column;
}

// Behind the field lies an unseen copy of its text, which wraps alike and so can number and tint the lines.
class LessonEditor {
  constructor(send) {
    this.copy = html("div", { class: "copy", "aria-hidden": "true" });
    this.holder = html("div");
    this.fill = markupIn(this.holder, send);
    this.holder.addEventListener("input", () => this.number());
    const reminders = REMINDERS.flatMap(([form, words]) => [html("dt", {}, form), html("dd", {}, words)]);
    const help = html("details", {}, html("summary", {}, "What a lesson can say"), html("dl", {}, ...reminders));
    this.element = html("div", { class: "editor" }, html("div", { class: "page" }, this.copy, this.holder), help);
  }

  get field() {
    return this.holder.querySelector("textarea");
  }

  draw({ field = [], faulty }, fresh) {
    this.faulty = new Set(faulty);
    this.fill(field);
    if (!this.field) return;
    this.number();
    if (fresh) this.select(0);
  }

  number() {
    const lines = this.field.value.split("\n");
    this.copy.replaceChildren(...lines.map((line, k) => html("div", { class: this.faulty.has(k + 1) ? "faulty" : "" }, line)));
  }

  select(number) {
    const end = (count) => this.field.value.split("\n", count).join("\n").length;
    this.field.focus({ preventScroll: true });
    this.field.setSelectionRange(number > 1 ? end(number - 1) + 1 : 0, end(number));
    this.copy.children[Math.max(number - 1, 0)]?.scrollIntoView({ block: "nearest" });
  }
}
