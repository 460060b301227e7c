// Stores the open model and the place in it, in the address and the browser, and opens them again after a reload.
import { warn } from "xostudio/shell/connection.js";
import { addressKeeper, navigationType, recentWork, storeWork, tabBookmark, tabStep, tabWork } from "xostudio/shell/storage.js";

export const LINK = "#model=";

/** @typedef {{ example: string | null, work: import("xostudio/shell/storage.js").Work | null }} Opened */
/** @typedef {import("xostudio/shell/menu.js").MenuParams & { opened: Opened, bookmark: object, resumes: boolean, requested: string }} Params */

/** @param {PanelModel<Params>} model @param {import("xostudio/shell/menu.js").Menu} menu */
export function resume(model, menu) {
  const openLink = () => location.hash.startsWith(LINK) && menu.send("open_link", location.hash.slice(LINK.length));
  const address = addressKeeper("example");

  model.on("opened", () => {
    menu.isStored = storeWork(model.opened.work);
    address(model.opened.example);
    if (location.hash) history.replaceState(null, "", location.pathname + location.search);
    warn(menu.isStored ? "" : "The browser cannot keep this model through a reload. Save it.");
  });
  menu.listen("hashchange", openLink);

  // A tab comes back to its own work however it arrives, but to its place in an example only by a reload or Back.
  const named = new URLSearchParams(location.search).get("example");
  const [linked, bookmark] = [Boolean(openLink()), tabBookmark.get()];
  const own = !linked && !named && tabWork.get();
  const work = own || (!linked && !named && model.resumes && recentWork()[0]);
  if (work) menu.send("open_stored", work.id, work.name, work.text, (own && tabStep.get()) || 0, true);
  else if (!linked && named && named !== model.requested) menu.send("open_example", named);

  // The stored place stays as it is until the page is back there, in case another reload comes first.
  let [resuming, step] = [bookmark && (own || (navigationType() !== "navigate" && !linked)), 0];
  function storePlace() {
    if (resuming) return;
    tabBookmark.set(model.bookmark);
    tabStep.set(step);
  }
  if (resuming) {
    menu.send("resume", bookmark, tabStep.get() ?? 0).then(() => {
      resuming = false;
      storePlace();
    });
  }
  storePlace();
  model.on("bookmark", storePlace);
  menu.listen("xograph-step", ({ detail }) => {
    step = detail;
    storePlace();
  });
}
