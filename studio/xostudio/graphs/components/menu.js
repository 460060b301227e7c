// The buttons for the model as a whole: new, open, save, share, export, undo, the theme and help.
import { html, iconButton, popover, presentButton, textButton, typing } from "xostudio/assets/dom.js";
import { helpTable } from "xostudio/graphs/components/help.js";
import { fileChooser, helpButton, historyButtons, saveFile, shortcut, themeButton } from "xostudio/shell/frame.js";
import { LINK, resume } from "xostudio/graphs/components/bookmarks.js";
import { recentWork } from "xostudio/shell/storage.js";

const RECENT_ICON = "M12 3a9 9 0 1 0 0 18a9 9 0 1 0 0 -18v2a7 7 0 1 1 0 14a7 7 0 1 1 0 -14zM11 7h2v4.5l3.2 2l-1 1.7L11 12.6z";
const EXPORTS = {
  html: "Animation as one HTML file",
  svg: "Graph as SVG",
  png: "Graph as PNG",
  tikz: "Graph as TikZ",
  csv: "Estimates as CSV",
  python: "Model as a Python script",
};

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
  const input = fileChooser(upload, listen);

  const reopen = ({ id, name, text }) => send("open_kept", id, name, text, 0, false);
  const choice = (panel, action, ...words) => {
    const button = textButton("", () => (panel.hidePopover(), action()), { class: "choice" });
    button.append(...words);
    return button;
  };
  const recent = iconButton("Recent work", RECENT_ICON, () => {
    const when = (work) => new Date(work.when).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    const choices = recentWork().map((work) => choice(recents, () => reopen(work), html("span", {}, work.title), html("small", {}, when(work))));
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
    const copy = textButton(
      "Copy",
      async () => {
        address.select();
        const done = await navigator.clipboard?.writeText(address.value).then(
          () => true,
          () => false,
        );
        copy.textContent = done || document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
      },
      { class: "main" },
    );
    const local = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname) ? " It opens wherever a studio runs at this address." : "";
    sharing.replaceChildren(html("p", {}, `The link itself holds the model and this step; nothing is stored.${local}`), html("form", {}, address, copy));
  }

  const exporter = textButton("Export");
  const exports = popover(exporter, "Exports");
  const picture = (kind) => window.dispatchEvent(new CustomEvent("xograph-picture", { detail: { kind, stem: status().stem } }));
  for (const [kind, words] of Object.entries(EXPORTS)) {
    exports.append(choice(exports, () => (kind === "svg" || kind === "png" ? picture(kind) : send("export", kind)), words));
  }

  const history = historyButtons(send, listen);
  listen("keydown", (event) => {
    if (shortcut(event) !== "s") return;
    event.preventDefault();
    if (typing(event)) event.composedPath()[0].blur(); // which commits the field
    send("save");
  });

  const theme = themeButton(model, listening.signal);

  model.on("status", () => history.enable(status()));
  model.on("msg:custom", ({ link, download: file }) => {
    if (link) showLink(link);
    if (file) saveFile(file);
  });
  model.on("remove", () => listening.abort());
  resume(model, listen);

  const fresh = textButton("New", () => send("open_example", "blank"), { title: "Start on an empty canvas" });
  const open = textButton("Open", () => input.click(), { "aria-label": "Open a file…", title: "Open a model file" });
  const words = [fresh, open, textButton("Save", () => send("save")), share, sharing, exporter, exports];
  return html(
    "div",
    { class: "menu" },
    ...words,
    recent,
    recents,
    ...history.buttons,
    presentButton(),
    theme,
    ...helpButton("Gestures and keys", helpTable()),
    input,
  );
}
