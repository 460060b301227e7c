// The menu in every page's header, and the items that pages share: Open, Export, Undo, Redo, the theme and Help.
import { download, html, iconButton, popover, textButton, typing } from "xostudio/assets/dom.js";
import { COMMON_ICONS } from "xostudio/assets/icons.js";
import { listener, requester, watchConnection } from "xostudio/shell/connection.js";
import { stored } from "xostudio/shell/storage.js";

const ICONS = {
  undo: "M9 4L3 9.5L9 15v-4.4h5.5a3.4 3.4 0 0 1 0 6.8H10v2.2h4.5a5.6 5.6 0 0 0 0 -11.2H9z",
  redo: "M15 4l6 5.5l-6 5.5v-4.4H9.5a3.4 3.4 0 0 0 0 6.8H14v2.2H9.5a5.6 5.6 0 0 1 0 -11.2H15z",
  help: "M7.5 9a4.5 4.3 0 1 1 7 3.6c-1 .7 -1.3 1 -1.3 2.4h-2.4c0 -2.4 .8 -3.3 2.2 -4.3a2.1 2 0 1 0 -3.1 -1.7zM10.6 17h2.8v2.8h-2.8z",
};
const PIECE = 2 ** 19; // bytes of a file in one message

/** @typedef {{ exports: Record<string, unknown[]>, help: Record<string, string>, accept: string, limit: number, can_undo: boolean, can_redo: boolean }} MenuParams */

/** The letter pressed with Ctrl or Cmd, if any. @param {KeyboardEvent} event */
export function shortcut(event) {
  return (event.ctrlKey || event.metaKey) && !event.altKey ? event.key.toLowerCase() : "";
}

/** A button in a popover, which closes it. @param {HTMLElement} panel @param {() => void} action @param {...(Node | string)} words */
export function choice(panel, action, ...words) {
  const button = html("button", { type: "button", class: "choice" }, ...words);
  for (const each of [() => panel.hidePopover(), action]) button.addEventListener("click", each);
  return button;
}

function base64(blob) {
  return new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), { onload: () => resolve(`${reader.result}`.split("base64,")[1] ?? ""), onerror: reject });
    reader.readAsDataURL(blob);
  });
}

/** Each method named for an item returns its elements. A page's script passes these and its own to `element`. */
export class Menu {
  /** Whether the browser has stored the open work, so that a reload would bring it back. */
  isStored = true;
  #uploads = Promise.resolve();

  /** @param {PanelModel<MenuParams, { download?: { name: string, data: ArrayBuffer }, receipt?: number }>} model */
  constructor(model) {
    this.model = model;
    this.request = requester(model);
    this.listen = listener(model);
    model.on("msg:custom", ({ download: file }) => file && download(file.name, new Blob([file.data])));
    watchConnection(model, () => this.isStored);
  }

  send(...action) {
    return this.request({ do: action });
  }

  /** Sends the file in pieces, one file at a time, and then calls `open`. A file that cannot be read just arrives short. */
  upload(file, open = () => this.send("open_file", file.name, file.size), progress = (_share) => {}) {
    this.#uploads = this.#uploads.then(async () => {
      for (let start = 0; file.size <= this.model.limit && start < (file.size || 1); start += PIECE) {
        progress(start / (file.size || 1));
        const piece = await base64(file.slice(start, start + PIECE)).catch(() => null);
        if (piece === null) break;
        await this.request({ start, piece });
      }
      await open();
    });
  }

  /** `take` gets each file that is chosen, or dropped on the page. */
  open(take = (file) => this.upload(file), attributes = {}) {
    const input = html("input", { type: "file", hidden: "", accept: this.model.accept });
    input.addEventListener("change", () => {
      if (input.files.length) take(input.files[0]);
      input.value = ""; // so that the same file, once corrected, can be chosen again
    });
    this.listen("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
    this.listen("drop", (event) => {
      if (!event.dataTransfer.files.length) return;
      event.preventDefault();
      take(event.dataTransfer.files[0]);
    });
    return [textButton("Open", () => input.click(), { "aria-label": "Open a file…", ...attributes }), input];
  }

  exports() {
    const button = textButton("Export");
    const panel = popover(button, "Exports");
    panel.append(...Object.entries(this.model.exports).map(([words, action]) => choice(panel, () => this.send(...action), words)));
    return panel.children.length ? [button, panel] : [];
  }

  history() {
    const [undo, redo] = [iconButton("Undo", ICONS.undo, () => this.send("undo")), iconButton("Redo", ICONS.redo, () => this.send("redo"))];
    this.listen("keydown", (event) => {
      const action = !typing(event) && { y: "redo", z: event.shiftKey ? "redo" : "undo" }[shortcut(event)];
      if (!action) return;
      event.preventDefault();
      this.send(action);
    });
    const enable = () => {
      [undo.disabled, redo.disabled] = [!this.model.can_undo, !this.model.can_redo];
    };
    this.model.on(["can_undo", "can_redo"], enable);
    enable();
    return [undo, redo];
  }

  theme() {
    const [chosen, dark] = [stored("localStorage", "theme"), matchMedia("(prefers-color-scheme: dark)")];
    const root = document.documentElement;
    const followSystem = () => root.setAttribute("data-theme", chosen.get() ?? (dark.matches ? "dark" : "light"));
    dark.addEventListener("change", followSystem);
    followSystem();
    return iconButton("Light or dark", COMMON_ICONS.theme, () => {
      root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
      chosen.set(root.dataset.theme);
    });
  }

  help(name = "How to") {
    const button = iconButton("Help", ICONS.help, () => {});
    const rows = Object.entries(this.model.help).map(([what, how]) => html("tr", {}, html("th", {}, what), html("td", {}, how)));
    return rows.length ? [button, popover(button, name, html("table", {}, ...rows))] : [];
  }

  element(...items) {
    return html("div", { class: "menu" }, ...items.flat());
  }
}

/** The menu of a page that has no items of its own, and stores no work. @param {{ model: PanelModel<MenuParams> }} component */
export function render({ model }) {
  const menu = Object.assign(new Menu(model), { isStored: false });
  return menu.element(model.limit ? menu.open() : [], menu.exports(), menu.history(), menu.theme(), menu.help());
}
