// The notices above a page: the progress of the action under way, and why the last one failed.
import { html, textButton } from "xostudio/assets/dom.js";

/** @param {{ model: PanelModel<{ busy: string, problem: string }> }} component */
export function render({ model }) {
  const notice = (name, role, button) => {
    const words = html("div", { role, "data-role": name });
    const row = html("div", { class: `buttons ${name}` });
    const draw = () => {
      words.textContent = model[name];
      if (row.hasChildNodes() !== Boolean(model[name])) row.replaceChildren(...(model[name] ? [words, button] : []));
    };
    model.on(name, draw);
    draw();
    return row;
  };
  const [cancel, dismiss] = [textButton("Cancel", () => model.send_msg({ cancel: true })), textButton("Dismiss", () => model.send_msg({ do: ["dismiss"] }))];
  return html("div", {}, notice("busy", "status", cancel), notice("problem", "alert", dismiss));
}
