// The legend under the canvas. It lists only what the current stage of this animation can show.
import { html, svg } from "xostudio/assets/dom.js";
import { arrowhead, body, token } from "xostudio/player/symbols.js";

const MESSAGES = { filter: "filter", merge: "merge", backward: "backward filter", smooth: "smoother" };
const FINITE_WORDS = { estimated: "most likely", exact: "certain", unknown: "tied", smooth: "trace-back" };
const LOOKS = ["estimated", "exact", "partly-exact", "unknown", "partly-unknown"];

function entry(text, size, ...marks) {
  const box = `${-size} ${-size} ${2 * size} ${2 * size}`;
  return html("span", {}, svg("svg", { viewBox: box, "aria-hidden": "true" }, ...marks), text);
}

function node(text, kind, classes = "") {
  return entry(text, 28, svg("g", { class: `glyph ${kind} ${classes}` }, ...body(kind)));
}

function line(text, classes) {
  return entry(text, 14, svg("path", { class: classes, d: "M-14 0H14" }));
}

/** @param {GraphAnimation} animation @param {string} stage @param {boolean} answer whether the first frame shows it */
export function legend(animation, stage, answer) {
  const word = (look) => (animation.finite && FINITE_WORDS[look]) || look.replace("-", " ");
  const frames = animation.frames.filter((frame) => frame.stage === stage);
  const conflict = animation.conflicts.length ? [node("contradiction", "o", "conflict")] : [];
  if (stage !== "Filter" && stage !== "Smooth") {
    const entries = [node("variable", "x"), node("observation", "o"), ...conflict];
    const answered = stage === "Model" && answer ? LOOKS.slice(1).filter((look) => animation.answer.includes(look)) : [];
    entries.push(...answered.map((look) => node(word(look), "x", `smoothed ${look}`)));
    if (animation.nodes.some((each) => each.missing)) entries.push(node("missing reading", "o", "missing"));
    if (frames.some((frame) => frame.cycles.length)) entries.push(line("cycle", "edge lit"));
    if (frames.some((frame) => frame.fills[1])) entries.push(line("fill edge", "fill new"));
    if (stage === "Aggregate" && animation.glyphs.some((glyph) => glyph.copy)) entries.push(node("copy", "x", "copy"));
    return entries;
  }
  const kinds = new Set(frames.flatMap((frame) => frame.moves.map((move) => move[0])));
  const looks = new Set(animation.looks.map((look) => look[3]));
  const phase = stage === "Filter" ? "filtered" : "smoothed";
  const sent = Object.keys(MESSAGES).filter((kind) => kinds.has(kind));
  return [
    ...sent.map((kind) => entry((animation.finite && FINITE_WORDS[kind]) || MESSAGES[kind], 15, token(kind))),
    ...(animation.compiles && stage === "Smooth" && kinds.size
      ? [entry("compiled", 14, svg("path", { class: "branch filter", d: "M-14 0H4" }), svg("g", { transform: "translate(14)" }, arrowhead()))]
      : []),
    ...(animation.byHand ? [entry("may be sent", 15, token("offer"))] : []),
    ...(stage === "Smooth" && looks.has("estimated") ? [node("filtered", "x", "filtered")] : []),
    ...LOOKS.filter((look) => looks.has(look)).map((look) => node(look === "estimated" && !animation.finite ? phase : word(look), "x", `${phase} ${look}`)),
    ...conflict,
    ...(animation.looks.length && !animation.finite ? [html("span", {}, "± is one standard deviation")] : []),
  ];
}
