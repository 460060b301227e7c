// A lab's header: samples, files, exports, undo, help, and the graph behind the picture.
import { html, popover, textButton, typing } from "xostudio/assets/dom.js";
import { addressKeeper, fileChooser, helpButton, historyButtons, requester, saveFile, themeButton, warn, watchConnection } from "xostudio/shell/frame.js";
import { freshKey, keep, keepLabWork, keepStep, labWork } from "xostudio/shell/storage.js";
import { keepFile, keptFile, sendFile, tidyFiles } from "xostudio/shell/upload.js";

function graphDialog({ title, text, page }) {
  const edit = textButton("Open in Graphs", () => {
    keep({ id: freshKey(), name: title, title, text });
    keepStep(0);
    location.assign("./");
  });
  const bar = html(
    "div",
    { class: "buttons" },
    html("h2", {}, "Graph and sweeps"),
    edit,
    textButton("Close", () => dialog.close(), { class: "main" }),
  );
  const frame = html("iframe", { sandbox: "allow-scripts", allow: "fullscreen", title: "Graph and sweeps", srcdoc: page });
  frame.addEventListener("load", () => frame.focus()); // so that the keys step
  const dialog = html("dialog", { "aria-label": "Graph and sweeps" }, bar, frame);
  dialog.addEventListener("close", () => dialog.remove());
  return dialog;
}

export function render({ model }) {
  const lab = JSON.parse(model.about);
  const send = (...action) => model.send_msg({ do: action });
  const listening = new AbortController();
  const listen = (type, action) => window.addEventListener(type, action, { signal: listening.signal });
  const note = html("span", { class: "gap", role: "status" });
  const invite = () => note.replaceChildren(html("span", {}, lab.pastesText ? "Drop a file here, or paste cells" : "Drop or paste an image here"));
  const [request, address] = [requester(model), addressKeeper("sample")];
  let [uploads, kept] = [Promise.resolve(), true];

  // One file at a time. It is kept before it is opened, so that a reload finds whatever the page has shown.
  function upload(file, name = file?.name, key = freshKey(), choices = null) {
    if (!file) return;
    const sendPiece = (start, piece) => request({ start, piece });
    uploads = uploads.then(async () => {
      const fits = file.size <= lab.limit;
      const keeping = fits && !choices && keepFile(key, file);
      if (fits) await sendFile(file, sendPiece, (share) => (note.textContent = `Sending… ${Math.round(100 * share || 0)}%`));
      invite();
      const isKept = await keeping;
      await request({ do: ["open_file", name, file.size, key, choices] });
      if (!keeping) return;
      const opened = JSON.parse(model.status).work?.key === key;
      if (opened) warn(isKept ? "" : "The browser cannot keep this file through a reload.");
      await tidyFiles(key, opened);
    });
  }
  const input = fileChooser(upload, listen, lab.accepts);
  // A spreadsheet puts a picture of its cells on the clipboard too.
  listen("paste", (event) => {
    if (typing(event)) return;
    const cells = lab.pastesText && event.clipboardData.getData("text/plain");
    if (cells) upload(new Blob([cells]), "Pasted cells");
    else upload(event.clipboardData.files[0]);
  });

  const own = html("option", { value: "", hidden: "" });
  const samples = html("select", { "aria-label": "Sample" }, own, ...Object.entries(lab.samples).map(([value, title]) => html("option", { value }, title)));
  samples.addEventListener("change", () => send("open_sample", samples.value));
  const exporter = textButton("Export");
  const exports = popover(exporter, "Exports");
  exports.append(...lab.exports.map((words) => textButton(words, () => (exports.hidePopover(), send("export", words)), { class: "choice" })));
  const steps = historyButtons(send, listen);
  const gestures = Object.entries(lab.help).map(([what, how]) => html("tr", {}, html("th", {}, what), html("td", {}, how)));

  // The address and the browser's store keep in step, so that a reload opens the same thing.
  model.on("status", () => {
    const status = JSON.parse(model.status);
    const { work } = status;
    steps.enable(status);
    if (!work) return;
    [own.textContent, samples.value] = work.key ? [work.name, ""] : ["", work.name];
    kept = keepLabWork(lab.name, work);
    address(work.key ? null : work.name);
  });
  model.on("msg:custom", (cues) => {
    if (cues.download) saveFile(cues.download);
    if (cues.graph) menu.appendChild(graphDialog(cues.graph)).showModal();
  });
  model.on("remove", () => listening.abort());
  watchConnection(model, () => kept);

  async function arrive() {
    const [wanted, work] = [new URLSearchParams(location.search).get("sample"), labWork(lab.name)];
    if (work && !work.key && (wanted ?? work.name) === work.name) return send("open_sample", work.name, work.choices);
    const file = work?.key && !wanted && (await keptFile(work.key));
    if (work?.key && !wanted && !file) warn(`The browser no longer has ${work.name}. Open the file again.`);
    if (file) upload(file, work.name, work.key, work.choices);
    else if (!Object.hasOwn(lab.samples, wanted)) send("open_sample", Object.keys(lab.samples)[0]);
    if (wanted) send("open_sample", wanted);
  }
  invite();
  arrive();

  const open = textButton("Open", () => input.click(), { "aria-label": "Open a file…" });
  const graph = textButton("Graph and sweeps", () => send("graph", model.theme), { class: "graph" });
  const left = [html("label", {}, html("span", {}, "Sample"), samples), open, exporter, exports, ...steps.buttons, themeButton(model, listening.signal)];
  const menu = html("div", { class: "menu" }, ...left, ...helpButton("How to", html("table", {}, ...gestures)), note, graph, input);
  return menu;
}
