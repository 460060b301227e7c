// The controls beside a lab's stage.
import { html } from "../canvas/elements.js";
import { sheetIn } from "../views/sheet.js";

export function render({ model }) {
  const body = html("div", { class: "sheet", "data-role": "sheet" });
  const fill = sheetIn(body, (action, about = {}) => model.send_msg({ do: action, ...about }));
  const draw = () => fill(JSON.parse(model.sheet));
  model.on("sheet", draw);
  draw();
  return html("div", { class: "side" }, body);
}
