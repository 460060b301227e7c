// Why the last request failed, or that one is being worked on.
import { html, textButton } from "xostudio/assets/dom.js";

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
  const [cancel, dismiss] = ["Cancel", "Dismiss"].map((name) => textButton(name, () => model.send_msg(name)));
  return html("div", {}, notice("busy", "status", cancel), notice("problem", "alert", dismiss));
}
