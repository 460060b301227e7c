// The page's player: a projector with tools to draw, in step with the server.
import { download, keepInAddress } from "./elements.js";
import { Editor } from "./editor.js";
import { Gestures } from "./gestures.js";
import { Presenter } from "./presenter.js";
import { Projector } from "./projector.js";
import { snapshot } from "./snapshot.js";
import { Tools } from "./tools.js";

export function render({ model }) {
  const projector = new Projector({ stepped, pointed: (node) => (model.hovered = node) });
  const { camera, surface, transport } = projector;
  const editor = new Editor({ projector, send, changed: () => tools.update() });
  const tools = new Tools(editor);
  const presenter = new Presenter(projector);
  new Gestures(surface, camera, editor);
  Object.assign(surface, { role: "application", ariaLabel: "The graph. The up and down arrows go through its nodes." });
  projector.top.after(tools.element);

  function send(...action) {
    model.send_msg({ do: action, position: transport.position });
  }

  function stepped(position) {
    model.position = position;
    model.document.get_model_by_name("clock").tags = [position, Boolean(projector.marks.answer)];
  }

  function annotate() {
    editor.mark(JSON.parse(model.overlay));
    projector.announce();
  }

  function load() {
    const { film, start, cues } = JSON.parse(model.film);
    const before = projector.drawing;
    if (cues.fit === true || film.frames[start].pose !== before?.pose) camera.manual = false;
    projector.load(film);
    editor.load(projector.drawing);
    Object.assign(projector.marks, JSON.parse(model.overlay));
    projector.show(start, cues.animate ? 600 : 0, cues.animate);
    tools.update();
    obey(cues, before);
  }

  // What the server asks for once. Unless `fit` is true, it widens the view only for nodes that are new or have moved.
  function obey({ select, heard, seek, fit, look }, before = projector.drawing) {
    const { drawing } = projector;
    if (seek !== undefined) transport.seek(seek);
    if (select) editor.adopt(select, heard);
    const outside = (node) => !camera.sees([...drawing.spot(node), ...drawing.spot(node)]);
    if (look) projector.look(look);
    if (!camera.size || drawing.pose !== 0) return;
    const fresh = (node) => !before.numbers.has(node) || `${before.spot(node)}` !== `${drawing.spot(node)}`;
    if (fit === true || (fit && camera.manual && drawing.keys.filter(fresh).some(outside))) camera.follow();
    else if (select?.length === 1 && editor.keys.length && outside(select[0])) camera.aim(drawing.subject(drawing.numbers.get(select[0])), 250);
  }

  model.on("film", load);
  model.on("overlay", annotate);
  model.on("msg:custom", (cues) => obey(cues));
  model.on("spotlight", () => projector.light(model.spotlight));
  const listening = new AbortController();
  const listen = (type, action) => window.addEventListener(type, action, { signal: listening.signal });
  listen("keydown", (event) => {
    for (const each of [presenter, ...(presenter.on ? [] : [editor]), camera, transport]) if (!event.defaultPrevented) each.key(event);
  });
  listen("xograph-presenting", ({ detail }) => keepInAddress("present", detail ? "" : null));
  listen("xograph-picture", async ({ detail: { kind, stem } }) => download(`${stem}.${kind}`, await snapshot(projector.world, kind)));
  model.on("remove", () => {
    listening.abort();
    transport.pause();
    for (const each of [camera.watcher, projector.watcher, presenter.watcher, presenter.lessons]) each.disconnect();
  });
  load();
  presenter.listen(listen);
  return projector.element;
}
