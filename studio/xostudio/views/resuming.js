// The address and the browser's store keep in step with the open model, so that a reload opens the same thing.
import { warn, watchConnection } from "./frame.js";
import { keep, keepBookmark, keepStep, recentWork, tabBookmark, tabStep, tabWork } from "./store.js";

export const LINK = "#model=";

export function resume(model, listen) {
  const send = (...action) => model.send_msg({ do: action });
  const status = () => JSON.parse(model.status);
  const openLink = () => location.hash.startsWith(LINK) && (send("open_link", location.hash.slice(LINK.length)), true);
  let kept = true;

  model.on("status", () => {
    const { example, work } = status();
    const query = new URLSearchParams(location.search);
    if (example) query.set("example", example);
    else query.delete("example");
    history.replaceState(null, "", query.size ? `?${query}` : location.pathname);
    kept = keep(work);
    warn(kept ? "" : "The browser cannot keep this model through a reload. Save it.");
  });
  listen("hashchange", openLink);
  watchConnection(model, () => kept);

  // A tab comes back to its own work however it arrives, but to its place in an example only by a reload or Back.
  const named = location.search.includes("example=");
  const returning = performance.getEntriesByType("navigation")[0]?.type !== "navigate";
  const [linked, bookmark] = [openLink(), tabBookmark()];
  const own = !linked && !named && tabWork();
  const work = own || (!linked && !named && model.resumes && recentWork()[0]);
  if (work) send("open_kept", work.id, work.name, work.text, own ? tabStep() : 0, true);
  if (bookmark && (own || (returning && !linked))) send("resume", bookmark, tabStep());
  else {
    keepBookmark(JSON.parse(model.bookmark));
    keepStep(0);
  }
  model.on("bookmark", () => keepBookmark(JSON.parse(model.bookmark)));
  listen("xograph-step", ({ detail }) => keepStep(detail));
}
