// The charts, laid over Bokeh's plot of bands. Of bands they give only the description, unless the page is presenting.
import { keepInAddress, svg } from "xostudio/assets/dom.js";
import { hatching } from "xostudio/charts/axes.js";
import { Charting } from "xostudio/charts/charting.js";
import { nodeNumbers, plotKey } from "xostudio/charts/legend.js";

export function render({ model }) {
  const clicked = (variable, { shiftKey }) => model.send_msg({ do: ["ask_about", variable, 0, shiftKey] });
  const charting = new Charting({ pointed: (variable) => (model.hovered = variable), clicked });
  const step = () => charting.step(...(model.document.get_model_by_name("clock")?.tags ?? [0]));
  const readout = document.querySelector(".readout");
  readout.after(svg("svg", { width: 0, height: 0, "aria-hidden": "true" }, hatching()));
  let key;

  // The key gives way to the numbers of the node under the pointer.
  function read() {
    const numbers = JSON.parse(model.numbers);
    readout.replaceChildren(...(numbers ? nodeNumbers(...numbers) : key));
  }

  // The address names a plot that is not the model's first, so that a reload opens it again.
  function load() {
    const view = JSON.parse(model.view);
    const drawn = !view.charts[0].table || document.documentElement.classList.contains("presenting");
    document.body.classList.toggle("charted", drawn);
    charting.load(drawn ? view : { ...view, charts: [] });
    key = plotKey(view);
    step();
    read();
    keepInAddress("plot", view.chosen ? view.title : null);
  }

  const listening = new AbortController();
  window.addEventListener("xograph-step", step, { signal: listening.signal });
  window.addEventListener("xograph-presenting", load, { signal: listening.signal });
  model.on("view", load);
  model.on("numbers", read);
  model.on("spotlight", () => charting.light([model.spotlight]));
  model.on("remove", () => (charting.watcher.disconnect(), listening.abort()));
  load();
  return charting.element;
}
