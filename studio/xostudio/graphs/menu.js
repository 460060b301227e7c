// The menu of the graphs page. To the common items it adds New, Save, Share, Recent work and Present.
import { html, iconButton, originOf, popover, presentButton, textButton, typing } from "xostudio/assets/dom.js";
import { LINK, resume } from "xostudio/graphs/resume.js";
import { choice, Menu, shortcut } from "xostudio/shell/menu.js";
import { recentWork } from "xostudio/shell/storage.js";

const RECENT_ICON = "M12 3a9 9 0 1 0 0 18a9 9 0 1 0 0 -18v2a7 7 0 1 1 0 14a7 7 0 1 1 0 -14zM11 7h2v4.5l3.2 2l-1 1.7L11 12.6z";

function recentItem(menu) {
  const when = (work) => new Date(work.when).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const reopen = ({ id, name, text }) => menu.send("open_stored", id, name, text, 0, false);
  const button = iconButton("Recent work", RECENT_ICON, () => {
    const choices = recentWork().map((work) => choice(panel, () => reopen(work), html("span", {}, work.title), html("small", {}, when(work))));
    panel.replaceChildren(html("p", {}, "This browser keeps the last eight models that you have drawn or changed."), ...choices);
  });
  const panel = popover(button, "Recent work");
  return [button, panel];
}

function shareItem(menu) {
  const button = textButton("Share", () => {
    panel.replaceChildren("Making the link…");
    menu.send("share");
  });
  const panel = popover(button, "Sharing");
  const show = (words, ...controls) => panel.replaceChildren(html("p", {}, words), html("form", {}, ...controls));
  const save = textButton("Save the file", () => menu.send("save"), { class: "main" });
  menu.model.on("msg:custom", ({ link }) => {
    if (!link) return;
    if (!link.code) return show("This model is too large for a link. Share its file instead.", save);
    const address = html("input", { readonly: "", "aria-label": "Link", value: location.origin + location.pathname + LINK + link.code });
    const copy = textButton("Copy", null, { class: "main" });
    copy.addEventListener("click", async () => {
      address.select();
      const failed = !navigator.clipboard || (await navigator.clipboard.writeText(address.value).catch(() => true));
      copy.textContent = !failed || document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
    });
    const local = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname) ? " It opens wherever a studio runs at this address." : "";
    show(`The link itself holds the model and this step; nothing is stored.${local}`, address, copy);
  });
  return [button, panel];
}

/** @param {{ model: PanelModel<import("xostudio/graphs/resume.js").Params, { picture?: object, receipt?: number }> }} component */
export function render({ model }) {
  const menu = new Menu(model);
  menu.listen("keydown", (event) => {
    if (shortcut(event) !== "s") return;
    event.preventDefault();
    if (typing(event)) originOf(event).blur(); // which commits the field
    menu.send("save");
  });
  model.on("msg:custom", ({ picture }) => picture && window.dispatchEvent(new CustomEvent("xograph-picture", { detail: picture })));
  const fresh = textButton("New", () => menu.send("open_example", "blank"), { title: "Start on an empty canvas" });
  const files = [fresh, menu.open(undefined, { title: "Open a model file" }), textButton("Save", () => menu.send("save")), shareItem(menu), menu.exports()];
  const element = menu.element(...files, recentItem(menu), menu.history(), presentButton(), menu.theme(), menu.help("Gestures and keys"));
  resume(model, menu);
  return element;
}
