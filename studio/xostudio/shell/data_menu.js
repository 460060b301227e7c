// The menu of a page that works on one sample or file. It stores that in the browser, and opens it again after a reload.
import { html, textButton, typing } from "xostudio/assets/dom.js";
import { warn } from "xostudio/shell/connection.js";
import { Menu } from "xostudio/shell/menu.js";
import { addressKeeper, freshKey, pruneFiles, stored, storedFile, storeFile, storeWork, tabStep } from "xostudio/shell/storage.js";

/** @typedef {{ store: string, work: { name: string, key: string } | null, samples: string[], noun: string, pastes_text: boolean, has_graph: boolean }} Params */
/** @typedef {{ title: string, text: string, page: string }} Graph a model's file, and its handout */

/** @param {Graph} graph */
function graphDialog({ title, text, page }) {
  const edit = textButton("Open in Graphs", () => {
    storeWork({ id: freshKey(), name: title, title, text });
    tabStep.set(0);
    location.assign("./");
  });
  const close = textButton("Close", () => dialog.close(), { class: "main" });
  const bar = html("div", { class: "buttons" }, html("h2", {}, "Graph and sweeps"), edit, close);
  const frame = html("iframe", { sandbox: "allow-scripts allow-downloads", allow: "fullscreen", title: "Graph and sweeps", srcdoc: page });
  frame.addEventListener("load", () => frame.focus()); // so that the keys step
  const dialog = html("dialog", { "aria-label": "Graph and sweeps" }, bar, frame);
  dialog.addEventListener("close", () => dialog.remove());
  return dialog;
}

/** @param {{ model: PanelModel<import("xostudio/shell/menu.js").MenuParams & Params, { graph?: Graph, receipt?: number }> }} component */
export function render({ model }) {
  const [menu, address, saved] = [new Menu(model), addressKeeper("sample"), stored("sessionStorage", model.store)];
  const note = html("span", { class: "gap", role: "status" });
  const invite = () => note.replaceChildren(html("span", {}, model.pastes_text ? "Drop a file here, or paste cells" : `Drop or paste ${model.noun} here`));

  // A new file is stored before it is opened, so that a reload finds whatever the page has shown.
  function upload(file, name = file.name, key = freshKey(), choices = null) {
    async function open() {
      const isNew = file.size <= model.limit && !choices;
      const isStored = isNew && (await storeFile(key, file));
      invite();
      await menu.send("open_file", name, file.size, key, choices);
      if (!isNew) return;
      const opened = model.work?.key === key;
      if (opened) warn(isStored ? "" : "The browser cannot keep this file through a reload.");
      await pruneFiles(key, opened);
    }
    menu.upload(file, open, (share) => note.replaceChildren(`Sending… ${Math.round(100 * share)}%`));
  }
  // A spreadsheet puts a picture of its cells on the clipboard too.
  menu.listen("paste", (event) => {
    if (typing(event)) return;
    const cells = model.pastes_text && event.clipboardData.getData("text/plain");
    if (cells) upload(new Blob([cells]), "Pasted cells");
    else if (event.clipboardData.files.length) upload(event.clipboardData.files[0]);
  });

  // The address and the browser's storage keep in step, so that a reload opens the same thing.
  model.on("work", () => {
    menu.isStored = saved.set(model.work);
    address(model.work.key ? null : model.work.name);
  });
  model.on("msg:custom", ({ graph }) => graph && element.appendChild(graphDialog(graph)).showModal());

  async function arrive() {
    const [wanted, work] = [new URLSearchParams(location.search).get("sample"), saved.get()];
    if (work && !work.key && (wanted ?? work.name) === work.name) return menu.send("open_sample", work.name, work.choices);
    const file = work?.key && !wanted && (await storedFile(work.key));
    if (work?.key && !wanted && !file) warn(`The browser no longer has ${work.name}. Open the file again.`);
    if (file) upload(file, work.name, work.key, work.choices);
    else if (!model.samples.includes(wanted)) menu.send("open_sample", model.samples[0]);
    if (wanted) menu.send("open_sample", wanted);
  }
  invite();
  arrive();

  const graph = textButton("Graph and sweeps", () => menu.send("graph", document.documentElement.dataset.theme), { class: "graph" });
  const element = menu.element(menu.open(upload), menu.exports(), menu.history(), menu.theme(), menu.help(), note, model.has_graph ? graph : []);
  return element;
}
