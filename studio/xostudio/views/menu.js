// The buttons for the model as a whole: new, open, save, share, export, undo, the theme and help.
import { download, html, iconButton, popover, textButton, typing } from "../canvas/elements.js";
import { helpTable } from "./help.js";
import { keep, keepStep, keepTheme, keptTheme, recentWork, tabStep, tabWork } from "./store.js";

const ICONS = {
  undo: "M9 4L3 9.5L9 15v-4.4h5.5a3.4 3.4 0 0 1 0 6.8H10v2.2h4.5a5.6 5.6 0 0 0 0 -11.2H9z",
  redo: "M15 4l6 5.5l-6 5.5v-4.4H9.5a3.4 3.4 0 0 0 0 6.8H14v2.2H9.5a5.6 5.6 0 0 1 0 -11.2H15z",
  recent: "M12 3a9 9 0 1 0 0 18a9 9 0 1 0 0 -18v2a7 7 0 1 1 0 14a7 7 0 1 1 0 -14zM11 7h2v4.5l3.2 2l-1 1.7L11 12.6z",
  theme: "M12 3a9 9 0 1 0 0 18a9 9 0 1 0 0 -18v2a7 7 0 0 1 0 14z",
  help: "M7.5 9a4.5 4.3 0 1 1 7 3.6c-1 .7 -1.3 1 -1.3 2.4h-2.4c0 -2.4 .8 -3.3 2.2 -4.3a2.1 2 0 1 0 -3.1 -1.7zM10.6 17h2.8v2.8h-2.8z",
};
const EXPORTS = { svg: "Graph as SVG", png: "Graph as PNG", tikz: "Graph as TikZ", csv: "Estimates as CSV", python: "Model as a Python script" };
const LINK = "#model=";

export function render({ model }) {
  const send = (...action) => model.send_msg({ do: action });
  const status = () => JSON.parse(model.status);
  const listening = new AbortController();
  const listen = (type, action) => window.addEventListener(type, action, { signal: listening.signal });

  function upload(file) {
    if (!file) return;
    const reply = (data) => send("open_file", file.name, file.size, data);
    if (file.size > model.limit) return reply(null);
    const reader = new FileReader();
    reader.onload = () => reply(reader.result.split("base64,")[1] ?? "");
    reader.onerror = () => reply(null);
    reader.readAsDataURL(file);
  }
  const input = html("input", { type: "file", hidden: "" });
  input.addEventListener("change", () => {
    upload(input.files[0]);
    input.value = ""; // so that the same file, once corrected, can be chosen again
  });
  listen("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
  listen("drop", (event) => {
    if (event.dataTransfer.files.length) event.preventDefault();
    upload(event.dataTransfer.files[0]);
  });

  const reopen = ({ id, name, text }, step, onArrival) => send("open_kept", id, name, text, step, onArrival);
  const choice = (panel, action, ...words) => {
    const button = textButton("", () => (panel.hidePopover(), action()), { class: "choice" });
    button.append(...words);
    return button;
  };
  const recent = iconButton("Recent work", ICONS.recent, () => {
    const when = (work) => new Date(work.when).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    const choices = recentWork().map((work) => choice(recents, () => reopen(work, 0, false), html("span", {}, work.title), html("small", {}, when(work))));
    recents.replaceChildren(html("p", {}, "This browser keeps the last eight models that you have drawn or changed."), ...choices);
  });
  const recents = popover(recent, "Recent work");

  const share = textButton("Share", () => (sharing.replaceChildren("Making the link…"), send("share")));
  const sharing = popover(share, "Sharing");
  function showLink({ code }) {
    if (!code) {
      const save = textButton("Save the file", () => send("save"), { class: "main" });
      return sharing.replaceChildren(html("p", {}, "This model is too large for a link. Share its file instead."), html("form", {}, save));
    }
    const address = html("input", { readonly: "", "aria-label": "Link", value: location.origin + location.pathname + LINK + code });
    const copy = textButton("Copy", async () => {
      address.select();
      const done = await navigator.clipboard?.writeText(address.value).then(() => true, () => false);
      copy.textContent = done || document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
    }, { class: "main" });
    const local = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname) ? " It opens wherever a studio runs at this address." : "";
    sharing.replaceChildren(html("p", {}, `The link itself holds the model and this step; nothing is stored.${local}`), html("form", {}, address, copy));
  }

  const exporter = textButton("Export");
  const exports = popover(exporter, "Exports");
  const picture = (kind) => window.dispatchEvent(new CustomEvent("xograph-picture", { detail: { kind, stem: status().stem } }));
  for (const [kind, words] of Object.entries(EXPORTS)) {
    exports.append(choice(exports, () => (kind === "svg" || kind === "png" ? picture(kind) : send("export", kind)), words));
  }

  const [undo, redo] = ["Undo", "Redo"].map((name) => iconButton(name, ICONS[name.toLowerCase()], () => send(name.toLowerCase())));
  listen("keydown", (event) => {
    const key = (event.ctrlKey || event.metaKey) && !event.altKey && event.key.toLowerCase();
    const action = { s: "save", ...(!typing(event) && { y: "redo", z: event.shiftKey ? "redo" : "undo" }) }[key];
    if (!action) return;
    event.preventDefault();
    if (typing(event)) event.composedPath()[0].blur(); // which commits the field
    send(action);
  });

  const setTheme = (theme) => (document.documentElement.dataset.theme = model.theme = theme);
  const theme = iconButton("Light or dark", ICONS.theme, () => keepTheme(setTheme(model.theme === "dark" ? "light" : "dark")));
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const followSystem = () => setTheme(keptTheme() ?? (dark.matches ? "dark" : "light"));
  dark.addEventListener("change", followSystem, { signal: listening.signal });
  followSystem();
  const help = iconButton("Help", ICONS.help, () => {});

  // The address and the browser's store keep in step, so that a reload opens the same thing.
  function update() {
    const { example, work, past, future } = status();
    [undo.disabled, redo.disabled] = [!past, !future];
    history.replaceState(null, "", example ? `?example=${example}` : location.pathname);
    if (!keep(work)) notice.textContent = "The browser cannot keep this model through a reload. Save it.";
    else notice.textContent = "";
  }
  const openLink = () => location.hash.startsWith(LINK) && (send("open_link", location.hash.slice(LINK.length)), true);
  function arrive() {
    [undo.disabled, redo.disabled] = [true, true];
    if (openLink() || location.search.includes("example=")) return;
    const own = tabWork();
    const work = own ?? (model.resumes && recentWork()[0]);
    if (work) reopen(work, own ? tabStep() : 0, true);
  }
  const notice = html("p", { class: "warning", role: "alert", "data-role": "warning" });
  model.document.on_event("connection_lost", () => {
    notice.textContent = "The studio has stopped or is out of reach. Your work is kept: start it again, then reload this page.";
  });
  model.on("status", update);
  model.on("msg:custom", ({ link, download: file }) => {
    if (link) showLink(link);
    if (file) download(file.name, new Blob([Uint8Array.from(atob(file.data), (letter) => letter.charCodeAt(0))]));
  });
  model.on("remove", () => listening.abort());
  listen("hashchange", openLink);
  arrive();
  listen("xograph-step", ({ detail }) => status().work && keepStep(detail));

  const fresh = textButton("New", () => send("open_example", "blank"), { title: "Start on an empty canvas" });
  const open = textButton("Open", () => input.click(), { "aria-label": "Open a file…", title: "Open a model file" });
  const words = [fresh, open, textButton("Save", () => send("save")), share, sharing, exporter, exports];
  return html("div", { class: "menu" }, ...words, recent, recents, undo, redo, theme, help, popover(help, "Gestures and keys", helpTable()), input, notice);
}
