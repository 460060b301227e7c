// What every page has: files, undo, the theme, help, and a warning along the bottom.
import { download, html, iconButton, keepInAddress, popover, typing } from "xostudio/assets/dom.js";
import { COMMON_ICONS } from "xostudio/assets/icons.js";
import { keepRenaming, keepTheme, keptRenaming, keptTheme } from "xostudio/shell/storage.js";

const FRAME_ICONS = {
  undo: "M9 4L3 9.5L9 15v-4.4h5.5a3.4 3.4 0 0 1 0 6.8H10v2.2h4.5a5.6 5.6 0 0 0 0 -11.2H9z",
  redo: "M15 4l6 5.5l-6 5.5v-4.4H9.5a3.4 3.4 0 0 0 0 6.8H14v2.2H9.5a5.6 5.6 0 0 1 0 -11.2H15z",
  help: "M7.5 9a4.5 4.3 0 1 1 7 3.6c-1 .7 -1.3 1 -1.3 2.4h-2.4c0 -2.4 .8 -3.3 2.2 -4.3a2.1 2 0 1 0 -3.1 -1.7zM10.6 17h2.8v2.8h-2.8z",
};
const RETRY = 2000; // milliseconds between tries to reach the studio again

// The letter pressed with Ctrl or Cmd, if any.
export function shortcut(event) {
  return (event.ctrlKey || event.metaKey) && !event.altKey && event.key.toLowerCase();
}

export function historyButtons(send, listen) {
  const buttons = ["Undo", "Redo"].map((name) => iconButton(name, FRAME_ICONS[name.toLowerCase()], () => send(name.toLowerCase())));
  listen("keydown", (event) => {
    const action = !typing(event) && { y: "redo", z: event.shiftKey ? "redo" : "undo" }[shortcut(event)];
    if (!action) return;
    event.preventDefault();
    send(action);
  });
  const enable = ({ past, future }) => ([buttons[0].disabled, buttons[1].disabled] = [!past, !future]);
  enable({});
  return { buttons, enable };
}

export function themeButton(model, signal) {
  const setTheme = (theme) => (document.documentElement.dataset.theme = model.theme = theme);
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const followSystem = () => setTheme(keptTheme() ?? (dark.matches ? "dark" : "light"));
  dark.addEventListener("change", followSystem, { signal });
  followSystem();
  return iconButton("Light or dark", COMMON_ICONS.theme, () => keepTheme(setTheme(model.theme === "dark" ? "light" : "dark")));
}

// The button, and its panel.
export function helpButton(name, content) {
  const button = iconButton("Help", FRAME_ICONS.help, () => {});
  return [button, popover(button, name, content)];
}

// A hidden input to click. `take` gets the file that is chosen there or dropped on the page, if there is one.
export function fileChooser(take, listen, accept = "") {
  const input = html("input", { type: "file", hidden: "", accept });
  input.addEventListener("change", () => {
    take(input.files[0]);
    input.value = ""; // so that the same file, once corrected, can be chosen again
  });
  listen("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
  listen("drop", (event) => {
    if (event.dataTransfer.files.length) event.preventDefault();
    take(event.dataTransfer.files[0]);
  });
  return input;
}

export function saveFile({ name, data }) {
  download(name, new Blob([Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0))]));
}

// Returns a function that sends a message, and resolves once the server has dealt with it, for good or ill.
export function requester(model) {
  const waiting = new Map();
  let count = 0;
  model.on("msg:custom", ({ receipt }) => (waiting.get(receipt)?.(), waiting.delete(receipt)));
  return (message) => new Promise((resolve) => (waiting.set(++count, resolve), model.send_msg({ ...message, receipt: count })));
}

// Returns a function that sets the part of the address which names what is open. A reload asks for the address as it
// stood when the reload began, and an answer may change it before the page goes, so such an address is put right here.
export function addressKeeper(name) {
  const current = () => new URLSearchParams(location.search).get(name);
  const reloaded = performance.getEntriesByType("navigation")[0]?.type === "reload";
  const [before, former] = [keptRenaming(name), new Set()];
  if (reloaded && before?.former.includes(current())) keepInAddress(name, before.latest);
  keepRenaming(name, null);
  return (latest) => {
    if (latest === current()) return;
    keepRenaming(name, { former: [...former.add(current())], latest });
    keepInAddress(name, latest);
  };
}

export function warn(text) {
  document.querySelector(".warning").textContent = text;
}

// A network can fail without closing the connection, so the page also asks now and then. Once the connection has
// closed, a fresh page brings back the work that the browser has kept, whichever process of the server answers.
export function watchConnection(model, isKept) {
  document.querySelector(".loading")?.remove();
  let [closed, misses] = [false, 0];
  const complain = () => {
    const next = isKept() ? "Your work is kept, and comes back here as soon as the studio does." : "Reload this page when it is back.";
    warn(`The studio has stopped or is out of reach. ${next}`);
  };
  async function ask() {
    const reached = await fetch("alive", { cache: "no-store", signal: AbortSignal.timeout(3 * RETRY) }).then(
      ({ ok }) => ok,
      () => false,
    );
    if (reached && closed && isKept()) return location.reload();
    if (reached && misses > 1 && !closed) warn("");
    misses = reached ? 0 : misses + 1;
    if (misses > 1) complain();
    setTimeout(ask, closed || misses ? RETRY : 3 * RETRY);
  }
  setTimeout(ask, 3 * RETRY);
  model.document.on_event("connection_lost", () => ((closed = true), complain()));
}
