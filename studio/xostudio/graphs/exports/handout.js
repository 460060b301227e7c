// A handout: the player, the plots and the lesson, linked to each other and to nothing else.
import { html, iconButton, presentButton, unclaimed } from "xostudio/assets/dom.js";
import { COMMON_ICONS } from "xostudio/assets/icons.js";
import { nodeNumbers, viewLegend } from "xostudio/charts/legend.js";
import { ViewElement } from "xostudio/charts/view.js";
import { Reader } from "xostudio/graphs/exports/lesson.js";
import { Panning } from "xostudio/player/panning.js";
import { Player } from "xostudio/player/player.js";
import { Presenter } from "xostudio/player/presenter.js";

const { scenes, lesson } = JSON.parse(document.getElementById("data").textContent);
const player = new Player({ stepped, pointed: point });
const presenter = new Presenter(player);
const charts = new ViewElement();
const reader = new Reader(lesson, { present, mark });
const readout = html("div", { class: "readout", "data-role": "readout" });
const [chooser, level] = [html("select", { "aria-label": "Plot" }), html("small", {}, "95%")];
let [scene, hovered, key] = [null, -1, []];

function stepped(position) {
  charts.step(position, false);
  if (hovered >= 0) point(hovered);
  reader.follow(position);
}

// An observation lights the variables that it observes.
function point(node) {
  const { animation, position } = player.drawing;
  const observed = animation.edges
    .map((edge) => edge.map((glyph) => animation.glyphs[glyph].node))
    .filter(([, o]) => o === node)
    .map(([x]) => x);
  const known = scene.values.filter(([frame, variable]) => variable === node && frame <= position).map((value) => value.slice(2));
  hovered = node;
  charts.light([node, ...observed]);
  const names = observed.map((x) => animation.nodes[x].name);
  readout.replaceChildren(...(node < 0 ? key : nodeNumbers(animation.nodes[node], known, names)));
}

function choose(...wanted) {
  const view = [...wanted, scene.first].map((title) => scene.plots.find((plot) => plot.title === title)).find(Boolean);
  chooser.value = view.title;
  level.hidden = !view.charts[0].table;
  charts.load(view);
  key = viewLegend(view);
  point(-1);
}

function open(next, frame) {
  const [animation, chosen] = [{ ...scenes[0].animation, ...next.animation }, chooser.value];
  [scene, hovered, player.camera.manual] = [next, -1, false];
  document.querySelector(".alert").textContent = scene.alerts.join(" ");
  player.load(animation);
  player.show(Math.min(frame, animation.frames.length - 1), 0);
  chooser.replaceChildren(...scene.plots.map(({ title }) => html("option", { value: title }, title)));
  chooser.hidden = scene.plots.length < 2;
  choose(chosen);
}

function mark({ lit, plot }) {
  player.mark({ lit: Object.fromEntries(lit.map((node) => [node, "noted"])) });
  if (plot) choose(plot, chooser.value);
}

function present(passage) {
  const frame = passage.frame ?? player.transport.position;
  if (scenes[passage.scene] === scene) player.transport.seek(frame);
  else open(scenes[passage.scene], frame);
  mark(passage);
  player.look(passage.lit);
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const dark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = dark ? "light" : "dark";
}

const plot = html("div", { class: "plot", "data-role": "plot" }, charts);
document.querySelector(".stage").append(player.element);
document.querySelector(".estimates").append(html("div", { class: "heading" }, html("h2", {}, "Estimates ", level), chooser), readout, plot);
document.querySelector(".about .heading").append(presentButton(), iconButton("Light or dark", COMMON_ICONS.theme, switchTheme));
document.querySelector(".lesson").append(reader.element);
document.body.dataset.lesson = lesson.length ? "reading" : "";
charts.pointed = (node) => {
  if (node === hovered) return;
  player.light(node);
  point(node);
};
chooser.addEventListener("change", () => choose(chooser.value));
new Panning(player.surface, player.camera);
addEventListener("keydown", (event) => {
  for (const each of [presenter, player.camera, player.transport]) each.key(event);
  if (event.key.toLowerCase() === "n" && unclaimed(event)) reader.turnTo(reader.place + (event.shiftKey ? -1 : 1));
});
addEventListener("xograph-turn", ({ detail }) => reader.click(detail));
addEventListener("xograph-presenting", ({ detail }) => reader.column.classList.toggle("presented", detail));
open(scenes[0], 0);
if (lesson[0]?.body.scene === 0) reader.turnTo(0, mark);
presenter.listen(addEventListener);
