// The player: stages and tools above, the canvas, then the caption and the timeline. DRAWING_STYLE is drawing.css.
import { download, html, iconButton, svg } from "./elements.js";
import { Camera } from "./camera.js";
import { Drawing } from "./drawing.js";
import { Editor } from "./editor.js";
import { Gestures } from "./gestures.js";
import { legend } from "./legend.js";
import { Overview } from "./overview.js";
import { snapshot } from "./snapshot.js";
import { patterns } from "./symbols.js";
import { Tools } from "./tools.js";
import { Transport } from "./transport.js";

const ZOOM_ICONS = {
  in: "M11 5h2v6h6v2h-6v6h-2v-6H5v-2h6z",
  out: "M5 11h14v2H5z",
  fit: "M4 4h6v2H6v4H4zM14 4h6v6h-2V6h-4zM4 14h2v4h4v2H4zM18 14h2v6h-6v-2h4z",
  follow: "M11 3h2v3h-2zM11 18h2v3h-2zM3 11h3v2H3zM18 11h3v2h-3zM8.5 12a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0 -7 0",
};

export function render({ model }) {
  const world = svg("g");
  const about = { role: "application", "aria-label": "The graph. The up and down arrows go through its nodes." };
  const surface = svg("svg", { class: "surface", "data-role": "canvas", tabindex: 0, ...about }, patterns(), world);
  const key = html("div", { class: "legend" });
  const camera = new Camera(surface, world, (view) => overview.follow(view));
  const overview = new Overview((x) => camera.take([x, ...camera.view.slice(1)]));
  // In a shadow root of its own, the drawing is spared the page's style rules on every animation frame.
  const canvas = html("div", { class: "canvas" });
  canvas.attachShadow({ mode: "open" }).append(html("style", {}, DRAWING_STYLE), overview.element, surface, key);
  const caption = html("p", { class: "caption", "data-role": "caption", "aria-live": "polite" });
  const transport = new Transport(show);
  const still = matchMedia("(prefers-reduced-motion: reduce)");
  const editor = new Editor({ camera, send, say, toModel: () => transport.seek(0, 0), changed: () => tools.update() });
  const tools = new Tools(editor);
  new Gestures(surface, camera, editor);
  let drawing, keyed;

  function send(...action) {
    model.send_msg({ do: action, position: transport.position });
  }

  function say(text) {
    caption.textContent = text;
    caption.classList.toggle("long", text.length * 10 > 2 * (camera.size?.[0] || Infinity));
  }

  function show(position, wanted, forward = position > transport.position) {
    const milliseconds = still.matches ? 0 : wanted;
    const frame = drawing.film.frames[position];
    if (frame.pose !== (drawing.pose ?? frame.pose)) camera.manual = false;
    drawing.show(position, milliseconds, forward);
    editor.annotations.draw(drawing);
    const subject = drawing.subject();
    overview.draw(subject.whole, drawing.variables());
    camera.aim(subject, milliseconds);
    transport.display(position);
    say(frame.caption);
    caption.dataset.stage = frame.stage;
    model.position = position;
    announce();
  }

  // The plot and the legend follow the step, and whether the first frame shows the answer.
  function announce() {
    const [{ position }, { stage }, { answer }] = [transport, drawing.frame, editor.marks];
    if (keyed !== stage + answer) key.replaceChildren(...legend(drawing.film, stage, answer));
    keyed = stage + answer;
    model.document.get_model_by_name("clock").tags = [position, Boolean(answer)];
    window.dispatchEvent(new CustomEvent("xograph-step", { detail: position }));
  }

  function annotate() {
    editor.mark(JSON.parse(model.overlay));
    announce();
  }

  function load() {
    const { film, start, cues } = JSON.parse(model.film);
    if (cues.fit === true || film.frames[start].pose !== drawing?.pose) camera.manual = false;
    const before = drawing;
    before?.stop();
    drawing = new Drawing(world, film);
    keyed = null;
    editor.load(drawing);
    Object.assign(editor.marks, JSON.parse(model.overlay));
    transport.load(film);
    show(start, cues.animate ? 600 : 0, cues.animate);
    tools.update();
    obey(cues, before);
  }

  // What the server asks for once. Unless `fit` is true, it widens the view only for nodes that are new or have moved.
  function obey({ select, heard, seek, fit }, before = drawing) {
    if (seek !== undefined) transport.seek(seek);
    if (select) editor.adopt(select, heard);
    const outside = (node) => !camera.sees([...drawing.spot(node), ...drawing.spot(node)]);
    if (!camera.size || drawing.pose !== 0) return;
    const fresh = (node) => !before.numbers.has(node) || `${before.spot(node)}` !== `${drawing.spot(node)}`;
    if (fit === true || (fit && camera.manual && drawing.keys.filter(fresh).some(outside))) camera.follow();
    else if (select?.length === 1 && editor.keys.length && outside(select[0])) camera.aim(drawing.subject(drawing.numbers.get(select[0])), 250);
  }

  function point(node) {
    if (node === model.hovered && node === drawing.hovered) return;
    drawing.hover(node);
    model.hovered = node;
  }

  model.on("film", load);
  model.on("overlay", annotate);
  model.on("msg:custom", (cues) => obey(cues));
  // Pointing at the plot brings that node into view, and leaving the plot brings the action back.
  model.on("spotlight", () => {
    if (surface.matches(":hover") || model.spotlight >= drawing.film.nodes.length) return;
    drawing.hover(model.spotlight);
    camera.aim(drawing.subject(model.spotlight), still.matches ? 0 : 250);
  });
  surface.addEventListener("pointerover", (event) => point(event.target.closest(".glyph")?.graphNode ?? -1));
  surface.addEventListener("pointerleave", () => point(-1));
  const listening = new AbortController();
  const listen = (type, action) => window.addEventListener(type, action, { signal: listening.signal });
  listen("keydown", (event) => editor.key(event));
  listen("keydown", (event) => transport.key(event));
  listen("xograph-picture", async ({ detail: { kind, stem } }) => download(`${stem}.${kind}`, await snapshot(world, kind)));
  model.on("remove", () => {
    listening.abort();
    transport.pause();
    camera.watcher.disconnect();
  });
  load();

  const zoom = html(
    "div",
    { class: "zoom" },
    iconButton("Zoom out", ZOOM_ICONS.out, () => camera.zoom(1 / 1.5)),
    iconButton("Zoom in", ZOOM_ICONS.in, () => camera.zoom(1.5)),
    iconButton("Fit the whole graph", ZOOM_ICONS.fit, () => camera.fit()),
    iconButton("Reset the view", ZOOM_ICONS.follow, () => camera.follow()),
  );
  const top = html("div", { class: "top" }, transport.stages, zoom);
  return html("div", { class: "player" }, top, tools.element, canvas, caption, transport.bar);
}
