// The controls beside a lab's stage.
import { html } from "xostudio/assets/dom.js";
import { sheetIn } from "xostudio/shell/markup.js";

export function render({ model }) {
  const body = html("div", { class: "sheet", "data-role": "sheet" });
  const fill = sheetIn(body, (action, about = {}) => model.send_msg({ do: action, ...about }));
  const draw = () => fill(JSON.parse(model.sheet));
  model.on("sheet", draw);
  draw();
  return html("div", { class: "side" }, body);
}
