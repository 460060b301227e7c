// The tabs.
import { html, iconButton, textButton } from "xostudio/assets/dom.js";
import { sheetIn } from "xostudio/shell/markup.js";

const ENLARGE = "M7 10l5 -5.5l5 5.5zM7 14l5 5.5l5 -5.5z";
const PEEK = 24; // pixels of a note below the figures, which show that there is more

export function render({ model }) {
  const tabs = html("div", { role: "tablist" });
  const body = html("div", { class: "sheet", role: "tabpanel", "data-role": "sheet" });
  const send = (action, about = {}) => model.send_msg({ do: action, ...about });
  const fill = sheetIn(body, send);
  let subject;

  function open(tab) {
    document.querySelector(".widen input").checked = false;
    send(["tab", tab]);
  }

  function draw() {
    const sheet = JSON.parse(model.sheet);
    if (!tabs.children.length) tabs.append(...sheet.tabs.map((name) => textButton(name, () => open(name), { role: "tab" })));
    for (const tab of tabs.children) tab.ariaSelected = tab.textContent === sheet.tab;
    fill(sheet.body);
    if (subject !== sheet.subject) body.scrollTop = 0;
    subject = sheet.subject;
    document.body.dataset.tab = sheet.tab;
    measure();
  }

  // The page makes the Model tab tall enough for its figures.
  function measure() {
    const last = body.querySelector("[data-role=facts] > :is(.figures, ol)");
    if (!last?.offsetParent) return;
    document.body.style.setProperty("--facts", `${last.offsetTop + last.offsetHeight + (last.nextSibling?.textContent ? PEEK : 0)}px`);
  }

  const watcher = new ResizeObserver(() => requestAnimationFrame(measure));
  watcher.observe(tabs);
  model.on("remove", () => watcher.disconnect());
  model.on("sheet", draw);
  draw();

  const enlarge = iconButton("Enlarge this panel", ENLARGE, () => (enlarge.ariaPressed = document.body.classList.toggle("enlarged")));
  enlarge.ariaPressed = false;
  return html("div", { class: "side" }, html("div", { class: "tabs" }, tabs, enlarge), body);
}
