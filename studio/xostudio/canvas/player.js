// The player: stages above, the canvas, then the caption and the timeline. DRAWING_STYLE is drawing.css.
import { html, iconButton, svg } from "./elements.js";
import { Camera } from "./camera.js";
import { Drawing } from "./drawing.js";
import { legend } from "./legend.js";
import { Overview } from "./overview.js";
import { patterns } from "./symbols.js";
import { Transport } from "./transport.js";

const ZOOM_ICONS = {
  in: "M11 5h2v6h6v2h-6v6h-2v-6H5v-2h6z",
  out: "M5 11h14v2H5z",
  fit: "M4 4h6v2H6v4H4zM14 4h6v6h-2V6h-4zM4 14h2v4h4v2H4zM18 14h2v6h-6v-2h4z",
};

export function render({ model }) {
  const world = svg("g");
  const surface = svg("svg", { class: "surface", "data-role": "canvas", tabindex: 0, role: "img", "aria-label": "The graph" }, patterns(), world);
  const key = html("div", { class: "legend" });
  const camera = new Camera(surface, world, (view) => overview.follow(view));
  const overview = new Overview((x) => camera.take([x, ...camera.view.slice(1)]));
  // In a shadow root of its own, the drawing is spared the page's style rules on every animation frame.
  const canvas = html("div", { class: "canvas" });
  canvas.attachShadow({ mode: "open" }).append(html("style", {}, DRAWING_STYLE), overview.element, surface, key);
  const caption = html("p", { class: "caption", "data-role": "caption", "aria-live": "polite" });
  const transport = new Transport(show);
  const still = matchMedia("(prefers-reduced-motion: reduce)");
  let drawing, stage;

  function show(position, wanted) {
    const milliseconds = still.matches ? 0 : wanted;
    const frame = drawing.film.frames[position];
    if (frame.pose !== drawing.pose) camera.manual = false;
    drawing.show(position, milliseconds, position > transport.position);
    const subject = drawing.subject();
    overview.draw(subject.whole, drawing.variables());
    camera.aim(subject, milliseconds);
    transport.display(position);
    caption.textContent = frame.caption;
    caption.dataset.stage = frame.stage;
    caption.classList.toggle("long", frame.caption.length * 10 > 2 * (caption.clientWidth || Infinity));
    if (stage !== frame.stage) key.replaceChildren(...legend(drawing.film, (stage = frame.stage)));
    model.position = position;
  }

  function load() {
    const film = JSON.parse(model.film);
    drawing?.stop();
    drawing = new Drawing(world, film);
    stage = null;
    transport.load(film);
    transport.position = film.start;
    show(film.start, 0);
  }

  function point(node) {
    drawing.hover(node);
    model.hovered = node;
  }

  model.on("film", () => {
    load();
    // The address keeps in step, so that a reload or a bookmark opens the same example.
    const { example } = drawing.film;
    history.replaceState(null, "", example ? `?example=${example}` : location.pathname);
  });
  // Pointing at the plot brings that node into view, and leaving the plot brings the action back.
  model.on("spotlight", () => {
    if (surface.matches(":hover") || model.spotlight >= drawing.film.nodes.length) return;
    drawing.hover(model.spotlight);
    camera.aim(drawing.subject(model.spotlight), still.matches ? 0 : 250);
  });
  surface.addEventListener("pointerover", (event) => point(event.target.closest(".glyph")?.graphNode ?? -1));
  surface.addEventListener("pointerleave", () => point(-1));
  surface.addEventListener("pointerdown", () => surface.focus());
  const onKey = (event) => transport.key(event);
  window.addEventListener("keydown", onKey);
  model.on("remove", () => {
    window.removeEventListener("keydown", onKey);
    transport.pause();
    camera.watcher.disconnect();
  });
  load();

  const zoom = html(
    "div",
    { class: "zoom" },
    iconButton("Zoom out", ZOOM_ICONS.out, () => camera.zoom(1 / 1.5)),
    iconButton("Zoom in", ZOOM_ICONS.in, () => camera.zoom(1.5)),
    iconButton("Reset the view", ZOOM_ICONS.fit, () => camera.follow()),
  );
  return html("div", { class: "player" }, html("div", { class: "top" }, transport.stages, zoom), canvas, caption, transport.bar);
}
