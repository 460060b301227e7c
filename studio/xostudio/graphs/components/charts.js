// The plot and its legend on the graphs page.
import { keepInAddress } from "xostudio/assets/dom.js";
import { nodeNumbers, viewLegend } from "xostudio/charts/legend.js";
import { ViewElement } from "xostudio/charts/view.js";
import { clock } from "xostudio/player/component.js";

/** @param {{model: PanelModel<{view: string, numbers: any[], spotlight: number[], hovered: number}>}} context */
export function render({ model }) {
  const [charts, readout] = [new ViewElement(), document.querySelector(".readout")];
  charts.dataset.role = "charts";
  charts.pointed = (variable) => Object.assign(model, { hovered: variable });
  charts.clicked = (...place) => model.send_msg({ do: ["ask_about", ...place] });
  const step = () => charts.step(clock.position, clock.answering);
  let legend;

  // The legend gives way to the numbers of the node under the pointer.
  const read = () => readout.replaceChildren(...(model.numbers.length ? nodeNumbers(model.numbers[0], model.numbers[1], model.numbers[2]) : legend));

  // The address names a plot that is not the model's first, so that a reload opens it again.
  function load() {
    const view = JSON.parse(model.view);
    document.body.classList.toggle("banded", Boolean(view.charts[0].table));
    charts.load(view);
    legend = viewLegend(view);
    read();
    keepInAddress("plot", view.chosen ? view.title : null);
  }

  clock.addEventListener("change", step);
  model.on("view", load);
  model.on("numbers", read);
  model.on("spotlight", () => charts.light(model.spotlight));
  model.on("remove", () => clock.removeEventListener("change", step));
  step();
  load();
  return charts;
}
