// The row of tabs, and the open tab's content.
import { html, iconButton, textButton } from "xostudio/assets/dom.js";
import { connect } from "xostudio/shell/connection.js";
import { markupIn } from "xostudio/shell/markup.js";

const ENLARGE = "M7 10l5 -5.5l5 5.5zM7 14l5 5.5l5 -5.5z";
const PEEK = 24; // pixels of a note below the figures, which show that there is more

/** @param {{ model: PanelModel<{ markup: string }> }} component */
export function render({ model }) {
  const tabs = html("div", { role: "tablist" });
  const body = html("div", { class: "content", role: "tabpanel", "data-role": "side-panel" });
  const send = connect(model, ["markup"], draw);
  const fill = markupIn(body, send);
  let subject;

  function open(tab) {
    Object.assign(document.querySelector(".widen input"), { checked: false });
    send(["tab", tab]);
  }

  function draw() {
    const panel = JSON.parse(model.markup);
    if (!tabs.children.length) tabs.append(...panel.tabs.map((name) => textButton(name, () => open(name), { role: "tab" })));
    for (const tab of tabs.children) tab.ariaSelected = String(tab.textContent === panel.tab);
    fill(panel.body);
    if (subject !== panel.subject) body.scrollTop = 0;
    subject = panel.subject;
    document.body.dataset.tab = panel.tab;
    measure();
  }

  // The page makes the Model tab tall enough for its figures.
  function measure() {
    const last = /** @type {HTMLElement} */ (body.querySelector("[data-role=facts] > :is(.figures, ol)"));
    if (!last?.offsetParent) return;
    document.body.style.setProperty("--facts", `${last.offsetTop + last.offsetHeight + (last.nextSibling?.textContent ? PEEK : 0)}px`);
  }

  const watcher = new ResizeObserver(() => requestAnimationFrame(measure));
  watcher.observe(tabs);
  model.on("remove", () => watcher.disconnect());
  draw();

  const enlarge = iconButton("Enlarge this panel", ENLARGE, () => enlarge.setAttribute("aria-pressed", `${document.body.classList.toggle("enlarged")}`));
  enlarge.ariaPressed = "false";
  return html("div", { class: "side" }, html("div", { class: "tabs" }, tabs, enlarge), body);
}
