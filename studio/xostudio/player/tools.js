// The toolbar for editing the graph. Each button's tip gives its key.
import { html, popover, textButton, toolButton } from "xostudio/assets/dom.js";

const TOOL_ICONS = {
  Variable: "M3 10a7 7 0 1 0 14 0a7 7 0 1 0 -14 0M7 10h6M10 7v6",
  Observation: "M3.5 3.5h13v13h-13zM7 10h6M10 7v6",
  Connect: "M1.5 15a3 3 0 1 0 6 0a3 3 0 1 0 -6 0M7 13l5.5 -5.5M12.5 2h5.5v5.5h-5.5z",
  Select: "M3 6V3h3M9 3h2M14 3h3v3M17 9v2M17 14v3h-3M11 17H9M6 17H3v-3M3 11V9",
  Rename: "M3.5 16.5l1 -4l9 -9l3 3l-9 9zM11.5 5.5l3 3",
  Duplicate: "M7 7h10v10H7zM13 7V3H3v10h4",
  Delete: "M3 5.5h14M7.5 5.5V3h5v2.5M5 5.5L6 17h8l1 -11.5",
};
const STAMP_SIZES = { chain: ["6", "variables"], ring: ["6", "variables"], grid: ["3", "along a side"], tree: ["3", "levels"] };

export class Tools {
  /** @param {import("xostudio/player/editor.js").Editor} editor */
  constructor(editor) {
    const tool = (name, tip, action) => toolButton(name, tip, TOOL_ICONS[name], action);
    this.editor = editor;
    this.connect = tool("Connect", "Join the selected nodes, or drag one node onto another (C)", () => editor.connect());
    this.select = tool("Select", "Select with a box (B, or Shift and drag)", () => editor.use("select"));
    this.rename = tool("Rename", "Rename the selected node (F2)", () => editor.send("start_renaming"));
    this.duplicate = tool("Duplicate", "Duplicate the selection (Ctrl+D)", () => editor.edit("duplicate"));
    this.remove = tool("Delete", "Delete the selected nodes or edge (Delete)", () => editor.remove());
    const [stamp, simulate] = [tool("Stamp", "Insert a chain, ring, grid or tree"), tool("Simulate", "Draw a truth and data from the model")];
    const variable = tool("Variable", "Add a variable (V, or double-click the canvas)", () => editor.addVariable());
    const observation = tool("Observation", "Add an observation of the selected variables (O)", () => editor.addObservation());
    const layOut = tool("Lay out", "Arrange the nodes automatically (L)", () => editor.send("tidy"));
    const parts = [
      html("div", {}, variable, observation, this.connect, this.select),
      html("div", { class: "brief" }, this.rename, this.duplicate, this.remove),
      html("div", {}, stamp, this.stamps(stamp), layOut, simulate, this.simulation(simulate)),
    ];
    this.element = html("div", { class: "tools", role: "toolbar", "aria-label": "Drawing tools" }, ...parts);
  }

  stamps(opener) {
    const forms = Object.entries(STAMP_SIZES).map(([kind, [size, unit]]) => {
      const input = html("input", { value: size, inputmode: "numeric", "aria-label": `Size of the ${kind}` });
      return form(`Insert a ${kind}`, [html("label", {}, input, unit)], () => {
        panel.hidePopover();
        this.editor.edit("stamp", kind, input.value);
      });
    });
    const panel = popover(opener, "Stamps", ...forms);
    return panel;
  }

  simulation(opener) {
    const seed = html("input", { value: 1, inputmode: "numeric" });
    const draw = () => this.editor.send("simulate", seed.value);
    const another = () => {
      seed.value = String((parseInt(seed.value, 10) || 0) + 1);
      draw();
    };
    const words = "Draws a truth from the model, then new readings of it. The plot shows the truth as crosses.";
    const more = [textButton("Another seed", another), textButton("Bring back the real readings", () => this.editor.send("unsimulate"))];
    return popover(opener, "Simulation", html("p", {}, words), form("Draw", [html("label", {}, "Seed", seed)], draw), html("form", {}, ...more));
  }

  update() {
    const { tool, keys, marks } = this.editor;
    this.connect.ariaPressed = String(tool === "connect");
    this.select.ariaPressed = String(tool === "select");
    this.rename.disabled = keys.length !== 1;
    this.duplicate.disabled = !keys.length;
    this.remove.disabled = !keys.length && marks.edge === null;
  }
}

function form(name, fields, submit) {
  const element = html("form", {}, html("button", { class: "main" }, name), ...fields);
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    submit();
  });
  return element;
}
