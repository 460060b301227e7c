// A handout's lesson. Every answer has been worked out already. The style is the page's own, so the markup is too.
import CONTROL_STYLE from "xostudio/assets/controls.css";
import LESSON_STYLE from "xostudio/graphs/components/lesson.css";
import { html, textButton } from "xostudio/assets/dom.js";

const SIGNS = { exercise: "?", challenge: "!", right: "✓", wrong: "✗" };
const ALIKE = 1e-9; // of a number's size, within which a difference is rounding

// NaN unless it is one number. A comma is a decimal point.
function typedNumber(text) {
  const plain = text
    .replace(/[±%\s]/g, "")
    .replaceAll("−", "-")
    .replace(",", ".");
  return /^[-+]?[\d.]+(e[-+]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
}

function isRight({ choices, right, value, tolerance }, said) {
  const near = (scale) => Math.abs(typedNumber(said) / scale - value) <= tolerance * (1 + ALIKE);
  return choices.includes(said) ? right.includes(said) : value !== null && (near(1) || (said.includes("%") && near(100)));
}

function prose({ runs }) {
  const run = ([text, style, live]) => html(style || "span", live ? { class: "live" } : {}, text);
  return html("p", {}, ...runs.map(run));
}

export class Reader {
  // `present(passage)` is to show what a passage speaks of, and `mark(passage)` to do so without moving the timeline.
  constructor(paragraphs, { present, mark }) {
    Object.assign(this, { paragraphs, present, mark, place: -1, guesses: new Map(), element: html("div") });
    [this.counter, this.list] = [html("small"), html("ol")];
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
    list.replaceChildren(...paragraphs.map((paragraph, k) => this.item(paragraph, k)));
    this.counter.textContent = place < 0 ? "" : `${place + 1} of ${paragraphs.length}`;
    [this.back.disabled, this.on.disabled] = [place <= 0, place === paragraphs.length - 1];
    const open = list.children[place];
    if (open) list.scrollTop = Math.min(open.offsetTop, Math.max(list.scrollTop, open.offsetTop + open.offsetHeight - list.clientHeight));
    if (focused) open.firstChild.focus({ preventScroll: true });
  }

  item(paragraph, k) {
    const said = this.guesses.get(k);
    const state = typeof said === "string" ? (isRight(paragraph.answer, said) ? "right" : "wrong") : paragraph.kind;
    const heading = textButton(html("span", {}, paragraph.title), () => this.turnTo(k), { class: "heading" });
    heading.prepend(html("span", { class: `sign ${state}`, "aria-hidden": "true" }, SIGNS[state] ?? k + 1));
    if (state !== "prose") heading.append(html("span", { class: "unseen" }, ` (${state})`));
    if (k !== this.place) return html("li", {}, heading);
    heading.ariaCurrent = "step";
    const hint = (words) => [html("p", { class: "hint" }, words)];
    const rest = {
      prose: () => [],
      challenge: () => hint("A challenge needs the drawing tools. Open this model in xograph studio to try it."),
      exercise: () =>
        !paragraph.answer
          ? hint("This exercise does not fit the model as it stands.")
          : said === undefined
            ? this.question(paragraph.answer)
            : this.verdict(paragraph, state, said),
    }[paragraph.kind]();
    const content = html("div", { class: "paragraph", "data-role": "paragraph", id: "open" }, prose(paragraph.body), ...rest);
    heading.setAttribute("aria-describedby", content.id);
    return html("li", {}, heading, content);
  }

  // A sandboxed frame submits no form, so the button and the key are heard directly.
  question({ choices, typed }) {
    const buttons = html(
      "div",
      { class: "choices", role: "group" },
      ...choices.map((text) => textButton(typed ? `It is ${text}` : text, () => this.guess(text))),
    );
    if (!typed) return [buttons];
    const field = html("input", { type: "text", autocomplete: "off", maxlength: 40, "aria-label": "Your prediction", placeholder: "Your prediction" });
    const mistake = html("p", { class: "mistake", role: "alert", "data-role": "mistake" });
    const check = () => {
      const said = field.value.trim();
      if (choices.includes(said) || Number.isFinite(typedNumber(said))) this.guess(said);
      else [field.ariaInvalid, mistake.textContent] = [true, "That is not one number. Write it as 2.5, say."];
    };
    field.addEventListener("keydown", (event) => event.key === "Enter" && (event.preventDefault(), check()));
    return [html("form", {}, field, html("div", { class: "buttons" }, textButton("Check", check, { class: "main" })), mistake), buttons];
  }

  verdict({ answer, explanation }, state, said) {
    const judged =
      said === null
        ? ""
        : html("b", { class: state }, `${SIGNS[state]} ${state === "right" ? "Right" : "Not quite"}`, html("small", {}, ` You said “${said}”. `));
    const again = textButton("Ask again", () => (this.guesses.delete(this.place), this.turnTo(this.place)));
    return [html("div", { class: "verdict", "data-role": "verdict" }, judged, answer.finding), prose(explanation), html("div", { class: "buttons" }, again)];
  }
}
