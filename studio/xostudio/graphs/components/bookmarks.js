// The address and the browser's store keep in step with the open model, so that a reload opens the same thing.
import { addressKeeper, requester, warn, watchConnection } from "xostudio/shell/frame.js";
import { keep, keepBookmark, keepStep, recentWork, tabBookmark, tabStep, tabWork } from "xostudio/shell/storage.js";

export const LINK = "#model=";

export function resume(model, listen) {
  const send = (...action) => model.send_msg({ do: action });
  const status = () => JSON.parse(model.status);
  const openLink = () => location.hash.startsWith(LINK) && (send("open_link", location.hash.slice(LINK.length)), true);
  const [request, address] = [requester(model), addressKeeper("example")];
  let kept = true;

  model.on("status", () => {
    const { example, work } = status();
    kept = keep(work);
    address(example);
    if (location.hash) history.replaceState(null, "", location.pathname + location.search);
    warn(kept ? "" : "The browser cannot keep this model through a reload. Save it.");
  });
  listen("hashchange", openLink);
  watchConnection(model, () => kept);

  // A tab comes back to its own work however it arrives, but to its place in an example only by a reload or Back.
  const named = new URLSearchParams(location.search).get("example");
  const returning = performance.getEntriesByType("navigation")[0]?.type !== "navigate";
  const [linked, bookmark] = [openLink(), tabBookmark()];
  const own = !linked && !named && tabWork();
  const work = own || (!linked && !named && model.resumes && recentWork()[0]);
  if (work) send("open_kept", work.id, work.name, work.text, own ? tabStep() : 0, true);
  else if (!linked && named && named !== model.requested) send("open_example", named);

  // The kept place stays as it is until the page is back there, in case another reload comes first.
  let [resuming, step] = [bookmark && (own || (returning && !linked)), 0];
  const keepPlace = () => resuming || (keepBookmark(JSON.parse(model.bookmark)), keepStep(step));
  if (resuming) request({ do: ["resume", bookmark, tabStep()] }).then(() => ((resuming = false), keepPlace()));
  keepPlace();
  model.on("bookmark", keepPlace);
  listen("xograph-step", ({ detail }) => ((step = detail), keepPlace()));
}
