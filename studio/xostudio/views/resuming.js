// The address and the browser's store keep in step with the open model, so that a reload opens the same thing.
import { warn, watchConnection } from "./frame.js";
import { keep, keepStep, recentWork, tabStep, tabWork } from "./store.js";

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

  if (!openLink() && !location.search.includes("example=")) {
    const own = tabWork();
    const work = own ?? (model.resumes && recentWork()[0]);
    if (work) send("open_kept", work.id, work.name, work.text, own ? tabStep() : 0, true);
  }
  listen("xograph-step", ({ detail }) => status().work && keepStep(detail));
}
