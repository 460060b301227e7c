// The charts, laid over Bokeh's plot of bands. Of bands they give only the description, unless the page is presenting.
import { keepInAddress } from "../canvas/elements.js";
import { Charting } from "../plots/charting.js";

export function render({ model }) {
  const clicked = (variable, { shiftKey }) => model.send_msg({ do: ["ask_about", variable, 0, shiftKey] });
  const charting = new Charting({ pointed: (variable) => (model.hovered = variable), clicked });
  const step = () => charting.step(...(model.document.get_model_by_name("clock")?.tags ?? [0]));

  // The address names a plot that is not the model's first, so that a reload opens it again.
  function load() {
    const view = JSON.parse(model.view);
    const drawn = !view.charts[0].table || document.documentElement.classList.contains("presenting");
    document.body.classList.toggle("charted", drawn);
    charting.load(drawn ? view : { ...view, charts: [] });
    step();
    keepInAddress("plot", view.chosen ? view.title : null);
  }

  const listening = new AbortController();
  window.addEventListener("xograph-step", step, { signal: listening.signal });
  window.addEventListener("xograph-presenting", load, { signal: listening.signal });
  model.on("view", load);
  model.on("spotlight", () => charting.light([model.spotlight]));
  model.on("remove", () => (charting.watcher.disconnect(), listening.abort()));
  load();
  return charting.element;
}
