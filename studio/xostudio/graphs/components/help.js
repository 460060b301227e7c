// The gestures and keys, for the Help button.
import { html } from "xostudio/assets/dom.js";

const HELP = [
  ["Add a variable", "Double-click the canvas, or V"],
  ["Observe the selected variables", "O"],
  ["Connect", "Drag a node onto another, or select both and press C"],
  ["Move", "Drag, or Shift and an arrow"],
  ["Select", "Click; Shift-click adds; Shift-drag draws a box; Ctrl+A"],
  ["Go through the nodes", "↑ and ↓ on the canvas; Enter selects, Shift+Enter adds"],
  ["Rename, duplicate, delete", "F2, Ctrl+D, Delete"],
  ["Merge by hand, lay out", "M, L"],
  ["Pan", "Drag the canvas, or Ctrl and an arrow"],
  ["Zoom", "Wheel, pinch, + and −; F fits, 0 resets"],
  ["Step and play", "← and →, Home, End, Space; 1 to 5 go to a stage"],
  ["Turn a lesson's paragraphs", "N, Shift+N"],
  ["Present", "P or Shift+F5. Then Page Up, Page Down or the arrows go on and back, by one step with Shift; B blanks; G hides the plot; Escape ends it"],
  ["Undo, redo, save", "Ctrl+Z, Ctrl+Y, Ctrl+S"],
];

export function helpTable() {
  return html("table", {}, ...HELP.map(([what, how]) => html("tr", {}, html("th", {}, what), html("td", {}, how))));
}
