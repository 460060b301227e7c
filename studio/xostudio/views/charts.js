// The charts, laid over the plot of bands. That one is Bokeh's, so its view here has a description and no chart.
import { Charting } from "../plots/charting.js";

export function render({ model }) {
  const clicked = (variable, { shiftKey }) => model.send_msg({ do: ["ask_about", variable, 0, shiftKey] });
  const charting = new Charting({ pointed: (variable) => (model.hovered = variable), clicked });
  const step = () => charting.step(...(model.document.get_model_by_name("clock")?.tags ?? [0]));

  // The address names a plot that is not the model's first, so that a reload opens it again.
  function load() {
    const view = JSON.parse(model.view);
    document.body.classList.toggle("charted", view.charts.length > 0);
    charting.load(view);
    step();
    const address = new URL(location);
    if (view.chosen) address.searchParams.set("plot", view.title);
    else address.searchParams.delete("plot");
    history.replaceState(null, "", address);
  }

  window.addEventListener("xograph-step", step);
  model.on("view", load);
  model.on("spotlight", () => charting.light([model.spotlight]));
  model.on("remove", () => (charting.watcher.disconnect(), window.removeEventListener("xograph-step", step)));
  load();
  return charting.element;
}
