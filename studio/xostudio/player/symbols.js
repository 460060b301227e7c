// The SVG symbols that the drawing and its legend share. Each kind differs in shape or pattern as well as in colour.
import { svg } from "xostudio/assets/dom.js";

export const RADIUS = 24;
export const HALF_SIDE = 20;

const TOKENS = {
  filter: "M-10 -11L12 0L-10 11Z",
  merge: "M-14 -12L0 -3V-12L15 0L0 12V3L-14 12Z",
  backward: "M-10 -11L12 0L-10 11L-4 0Z",
  offer: "M-11 -11L13 0L-11 11Z",
  smooth: "M-12 0a12 12 0 1 0 24 0a12 12 0 1 0 -24 0",
};

export function patterns() {
  const hatch = { id: "hatch", width: 7, height: 7, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" };
  return svg("defs", {}, svg("pattern", hatch, svg("rect", { width: 7, height: 7 }), svg("path", { d: "M1 0V7" })));
}

/** @param {NodeKind} kind */
export function body(kind) {
  const square = (name, half, rx) => svg("rect", { class: name, x: -half, y: -half, width: 2 * half, height: 2 * half, rx });
  if (kind === "o") return [square("halo", HALF_SIDE + 6, 9), square("body", HALF_SIDE, 4)];
  const half = `M0 ${-RADIUS}A${RADIUS} ${RADIUS} 0 0 1 0 ${RADIUS}Z`;
  return [svg("circle", { class: "halo", r: RADIUS + 6 }), svg("circle", { class: "body", r: RADIUS }), svg("path", { class: "half", d: half })];
}

// With its tip at the origin.
export function arrowhead() {
  return svg("path", { class: "arrowhead", d: "M0 0L-14 -7V7Z" });
}

/** A message's symbol. @param {string} kind */
export function token(kind) {
  const arrow = kind === "smooth" ? [svg("path", { class: "chevron", d: "M-3 -6L4 0L-3 6" })] : [];
  return svg("g", { class: `token ${kind}` }, svg("path", { d: TOKENS[kind] }), ...arrow);
}
