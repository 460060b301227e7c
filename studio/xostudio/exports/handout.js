// A handout: the projector and the plots, linked to each other and to nothing else.
import { html, iconButton, presentButton } from "../canvas/elements.js";
import { Panning } from "../canvas/panning.js";
import { Presenter } from "../canvas/presenter.js";
import { Projector } from "../canvas/projector.js";
import { Charting } from "../plots/charting.js";
import { nodeNumbers, plotKey } from "../plots/key.js";

const THEME_ICON = "M12 3a9 9 0 1 0 0 18a9 9 0 1 0 0 -18v2a7 7 0 0 1 0 14z";

const { film, plots, values } = JSON.parse(document.getElementById("data").textContent);
const projector = new Projector({ stepped, pointed: point });
const presenter = new Presenter(projector);
const charting = new Charting({ pointed: (node) => node === hovered || (projector.light(node), point(node)) });
const readout = html("div", { class: "readout", "data-role": "readout" });
const chooser = html("select", { "aria-label": "Plot" }, ...plots.map(({ title }) => html("option", {}, title)));
let [hovered, key] = [-1, []];

function stepped(position) {
  charting.step(position, false);
  if (hovered >= 0) point(hovered);
}

// An observation lights the variables that it observes.
function point(node) {
  hovered = node;
  const observed = film.edges.map((edge) => edge.map((glyph) => film.glyphs[glyph].node)).filter(([, o]) => o === node).map(([x]) => x);
  charting.light([node, ...observed]);
  const known = values.filter(([frame, variable]) => variable === node && frame <= projector.transport.position).map((value) => value.slice(2));
  readout.replaceChildren(...(node < 0 ? key : nodeNumbers(film.nodes[node], known, observed.map((x) => film.nodes[x].name))));
}

function choose(index) {
  chooser.selectedIndex = index;
  charting.load(plots[index]);
  key = plotKey(plots[index]);
  level.hidden = !plots[index].charts[0].table;
  point(-1);
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const dark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = dark ? "light" : "dark";
}

const level = html("small", {}, "95%");
const plot = html("div", { class: "plot", "data-role": "plot" }, charting.element);
document.querySelector(".stage").append(projector.element);
document.querySelector(".estimates").append(html("div", { class: "heading" }, html("h2", {}, "Estimates ", level), chooser), readout, plot);
document.querySelector(".about .heading").append(presentButton(), iconButton("Light or dark", THEME_ICON, switchTheme));
chooser.hidden = plots.length < 2;
chooser.addEventListener("change", () => choose(chooser.selectedIndex));
new Panning(projector.surface, projector.camera);
window.addEventListener("keydown", (event) => [presenter, projector.camera, projector.transport].forEach((each) => each.key(event)));
presenter.listen(addEventListener);
projector.load(film);
projector.show(0, 0);
choose(plots.findIndex(({ first }) => first));
