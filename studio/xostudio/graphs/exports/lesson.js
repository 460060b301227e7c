// The lesson reader of a handout. Every answer has been worked out already. The style is the page's own, so the markup is too.
import CONTROL_STYLE from "xostudio/assets/controls.css";
import { html, runShortcut, textButton } from "xostudio/assets/dom.js";
import LESSON_STYLE from "xostudio/graphs/components/lesson.css";

const SIGNS = { exercise: "?", challenge: "!", right: "✓", wrong: "✗" };
const HINTS = {
  challenge: "A challenge needs the drawing tools. Open this model in xograph studio to try it.",
  exercise: "This exercise does not fit the model as it stands.",
};
const ALIKE = 1e-9; // of a number's size, within which a difference is rounding

// NaN unless it is one number. A comma is a decimal point.
function typedNumber(text) {
  const bare = text.replace(/[±%\s]/g, "");
  const plain = bare.replaceAll("−", "-").replace(",", ".");
  return /^[-+]?[\d.]+(e[-+]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
}

/** @param {ExerciseAnswer} answer @param {string} said */
function isRight({ choices, right, value, tolerance }, said) {
  const near = (scale) => Math.abs(typedNumber(said) / scale - value) <= tolerance * (1 + ALIKE);
  return choices.includes(said) ? right.includes(said) : value !== null && (near(1) || (said.includes("%") && near(100)));
}

/** @param {Passage} passage */
function prose({ runs }) {
  return html("p", {}, ...runs.map(([text, style, live]) => html(style || "span", live ? { class: "live" } : {}, text)));
}

export class Reader {
  place = -1;
  guesses = new Map();
  element = html("div");
  counter = html("small");
  list = html("ol");

  // Both callbacks show what a passage speaks of, but `mark` does not move the timeline.
  /** @param {Paragraph[]} paragraphs @param {Record<"present" | "mark", (passage: Passage) => void>} callbacks */
  constructor(paragraphs, { present, mark }) {
    this.paragraphs = paragraphs;
    this.present = present;
    this.mark = mark;
    this.back = textButton("Previous", () => this.turnTo(this.place - 1), { "aria-label": "Previous paragraph" });
    this.on = textButton("Next", () => this.turnTo(this.place + 1), { class: "main", "aria-label": "Next paragraph" });
    const head = html("div", { class: "head" }, html("h2", {}, "Lesson ", this.counter));
    const foot = html("div", { class: "foot" }, html("div", { class: "buttons" }, this.back, this.on));
    this.column = html("div", { class: "lesson", "data-role": "lesson", "data-mode": "reading" }, head, this.list, foot);
    this.element.attachShadow({ mode: "open" }).append(html("style", {}, CONTROL_STYLE + LESSON_STYLE), this.column);
    this.draw();
  }

  turnTo(place, show = this.present) {
    const paragraph = this.paragraphs[place];
    if (!paragraph) return;
    this.place = place;
    this.draw();
    show(this.guesses.has(place) ? paragraph.explanation : paragraph.body);
  }

  // A clicker cannot type, so it shows an exercise's answer before it goes on.
  click(direction) {
    if (direction > 0 && this.paragraphs[this.place]?.answer && !this.guesses.has(this.place)) this.guess(null);
    else this.turnTo(this.place + direction);
  }

  // Stepping turns to the paragraph that belongs to the step.
  follow(position) {
    const place = this.paragraphs[this.place]?.starts.findLast(([start]) => start <= position)?.[1];
    if (place !== undefined && place !== this.place) this.turnTo(place, this.mark);
  }

  guess(said) {
    this.guesses.set(this.place, said);
    this.turnTo(this.place);
  }

  draw() {
    const { list, place, paragraphs } = this;
    const focused = list.matches(":focus-within");
    const items = paragraphs.map((paragraph, k) => this.item(paragraph, k));
    list.replaceChildren(...items);
    this.counter.textContent = place < 0 ? "" : `${place + 1} of ${paragraphs.length}`;
    [this.back.disabled, this.on.disabled] = [place <= 0, place === paragraphs.length - 1];
    const open = items[place];
    if (open) list.scrollTop = Math.min(open.offsetTop, Math.max(list.scrollTop, open.offsetTop + open.offsetHeight - list.clientHeight));
    if (focused) open.querySelector("button").focus({ preventScroll: true });
  }

  /** @param {Paragraph} paragraph @param {number} k */
  item(paragraph, k) {
    const said = this.guesses.get(k);
    const state = typeof said === "string" ? (isRight(paragraph.answer, said) ? "right" : "wrong") : paragraph.kind;
    const heading = textButton(html("span", {}, paragraph.title), () => this.turnTo(k), { class: "heading" });
    heading.prepend(html("span", { class: `sign ${state}`, "aria-hidden": "true" }, SIGNS[state] ?? k + 1));
    if (state !== "prose") heading.append(html("span", { class: "unseen" }, ` (${state})`));
    if (k !== this.place) return html("li", {}, heading);
    heading.ariaCurrent = "step";
    const content = html("div", { class: "paragraph", "data-role": "paragraph", id: "open" }, prose(paragraph.body));
    const { kind, answer } = paragraph;
    if (kind === "exercise" && answer) content.append(...(said === undefined ? this.question(answer) : this.verdict(paragraph, state, said)));
    else if (kind in HINTS) content.append(html("p", { class: "hint" }, HINTS[kind]));
    heading.setAttribute("aria-describedby", content.id);
    return html("li", {}, heading, content);
  }

  /** A sandboxed frame submits no form, so the button and the key are heard directly. @param {ExerciseAnswer} answer */
  question({ choices, typed }) {
    const choice = (text) => textButton(typed ? `It is ${text}` : text, () => this.guess(text));
    const buttons = html("div", { class: "choices", role: "group" }, ...choices.map(choice));
    if (!typed) return [buttons];
    const field = html("input", { type: "text", autocomplete: "off", maxlength: 40, "aria-label": "Your prediction", placeholder: "Your prediction" });
    const mistake = html("p", { class: "mistake", role: "alert", "data-role": "mistake" });
    const check = () => {
      const said = field.value.trim();
      if (choices.includes(said) || Number.isFinite(typedNumber(said))) this.guess(said);
      else [field.ariaInvalid, mistake.textContent] = ["true", "That is not one number. Write it as 2.5, say."];
    };
    field.addEventListener("keydown", (event) => event.key === "Enter" && runShortcut(event, check));
    return [html("form", {}, field, html("div", { class: "buttons" }, textButton("Check", check, { class: "main" })), mistake), buttons];
  }

  verdict({ answer, explanation }, state, said) {
    const words = `${SIGNS[state]} ${state === "right" ? "Right" : "Not quite"}`;
    const judged = said === null ? "" : html("b", { class: state }, words, html("small", {}, ` You said “${said}”. `));
    const again = textButton("Ask again", () => {
      this.guesses.delete(this.place);
      this.turnTo(this.place);
    });
    return [html("div", { class: "verdict", "data-role": "verdict" }, judged, answer.finding), prose(explanation), html("div", { class: "buttons" }, again)];
  }
}
