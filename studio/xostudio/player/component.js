// The player's Panel component: it adds the editing tools, and exchanges state with the server.
import { download, keepInAddress } from "xostudio/assets/dom.js";
import { Editor } from "xostudio/player/editor.js";
import { Gestures } from "xostudio/player/gestures.js";
import { Player } from "xostudio/player/player.js";
import { Presenter } from "xostudio/player/presenter.js";
import { snapshot } from "xostudio/player/snapshot.js";
import { Tools } from "xostudio/player/tools.js";
import { listener } from "xostudio/shell/connection.js";

/** The frame on view, and whether the first frame shows the final estimates. It tells of each "change". */
export const clock = Object.assign(new EventTarget(), { position: 0, answering: false });

/** @param {{ model: PanelModel<{ animation: string, start: number, overlay: string, spotlight: number, position: number, hovered: number }, PlayerEffects> }} context */
export function render({ model }) {
  const player = new Player({ stepped, pointed: (node) => (model.hovered = node) });
  const { camera, surface, transport } = player;
  const editor = new Editor(player, send, () => tools.update());
  const tools = new Tools(editor);
  const presenter = new Presenter(player);
  new Gestures(editor);
  Object.assign(surface, { role: "application", ariaLabel: "The graph. The up and down arrows go through its nodes." });
  player.top.after(tools.element);
  let loaded;

  function send(...action) {
    model.send_msg({ do: action, position: transport.position });
  }

  function stepped(position) {
    model.position = position;
    Object.assign(clock, { position, answering: Boolean(player.marks.answer) }).dispatchEvent(new Event("change"));
  }

  function annotate() {
    editor.mark(JSON.parse(model.overlay));
    player.announce();
  }

  /** @param {PlayerEffects} effects */
  function load(effects = {}) {
    loaded = model.animation;
    /** @type {GraphAnimation} */
    const animation = JSON.parse(loaded);
    const [before, { start }] = [player.drawing, model];
    if (effects.fit === true || animation.frames[start].pose !== before?.pose) camera.manual = false;
    player.load(animation);
    editor.load();
    Object.assign(player.marks, JSON.parse(model.overlay));
    player.show(start, effects.animate ? 600 : 0, effects.animate);
    tools.update();
    applyEffects(effects, before);
  }

  /** Unless `fit` is true, the view widens only for nodes that are new or have moved. @param {PlayerEffects} effects */
  function applyEffects({ select, selections, seek, fit, look }, before = player.drawing) {
    const { drawing } = player;
    if (seek !== undefined) transport.seek(seek);
    if (select) editor.selectFromServer(select, selections);
    const outside = (node) => !camera.sees([...drawing.spot(node), ...drawing.spot(node)]);
    if (look) player.look(look);
    if (!camera.size || drawing.pose !== 0) return;
    const fresh = (node) => !before.numbers.has(node) || `${before.spot(node)}` !== `${drawing.spot(node)}`;
    if (fit === true || (fit && camera.manual && drawing.keys.filter(fresh).some(outside))) camera.follow();
    else if (select?.length === 1 && editor.keys.length && outside(select[0])) camera.aim(drawing.subject(drawing.numbers.get(select[0])), 250);
  }

  model.on("overlay", () => loaded === model.animation && annotate());
  model.on("msg:custom", (effects) => (effects.load ? load(effects) : applyEffects(effects)));
  model.on("spotlight", () => player.light(model.spotlight));
  const listen = listener(model);
  listen("keydown", (event) => {
    for (const each of [presenter, ...(presenter.on ? [] : [editor]), camera, transport]) if (!event.defaultPrevented) each.key(event);
  });
  listen("xograph-presenting", ({ detail }) => keepInAddress("present", detail ? "" : null));
  listen("xograph-picture", async ({ detail: { kind, stem } }) => download(`${stem}.${kind}`, await snapshot(player.world, kind)));
  model.on("remove", () => {
    transport.pause();
    for (const each of [camera.watcher, player.watcher, presenter.watcher, presenter.lessons]) each.disconnect();
  });
  load();
  presenter.listen(listen);
  return player.element;
}
