// Pointer gestures that edit the graph: clicking, dragging nodes and edges, and box selection.
import { originOf } from "xostudio/assets/dom.js";
import { Panning } from "xostudio/player/panning.js";
import { RADIUS } from "xostudio/player/symbols.js";

const DOUBLE_TAP = 400; // milliseconds
const NO_DRAG = { target: null, wire: null, dragging: false };

export class Gestures extends Panning {
  /** @param {import("xostudio/player/editor.js").Editor} editor */
  constructor(editor) {
    super(editor.player.surface, editor.camera);
    this.editor = editor;
    this.surface.addEventListener("dblclick", (event) => this.pointerType === "touch" || this.doubleClick(event));
  }

  begin(event) {
    this.editor.flush();
    /** @type {Partial<CanvasPart>} */
    this.hit = originOf(event).closest(".glyph, .token, .handle, .box") ?? {};
    this.key = this.editor.drawing.keys[this.hit.graphNode];
    this.origin = this.camera.toWorld(event);
    this.pointerType = event.pointerType;
    return { ...this.drag(event), click: (end) => this.click(end) };
  }

  drag({ button, shiftKey }) {
    const { editor, hit, key } = this;
    const editable = key && editor.drawing.pose === 0 && button === 0;
    if (hit.handleOf || (editable && editor.tool === "connect")) return this.dragEdge(hit.handleOf ?? key);
    if (editable) return this.dragNodes(key);
    return button === 0 && (shiftKey || editor.tool === "select") ? this.dragBox(shiftKey) : super.begin();
  }

  click(event) {
    const { editor, hit, key, lastTap } = this;
    const { drawing } = editor;
    const again = event.pointerType === "touch" && event.timeStamp - lastTap?.timeStamp < DOUBLE_TAP;
    this.lastTap = again ? null : event;
    if (again && Math.hypot(event.clientX - lastTap.clientX, event.clientY - lastTap.clientY) < 30) return this.doubleClick(event);
    const line = drawing.lineAt(this.origin, 9 / this.camera.view[2]);
    if (hit.offered) editor.send("send", ...hit.route);
    else if (hit.route) editor.select([], { picked: hit.route });
    else if (hit.handleOf) editor.player.say("Drag this handle to another node to join them, or to empty canvas for a new node.");
    else if (key && (event.shiftKey || event.ctrlKey || event.metaKey || editor.tool === "select")) editor.toggle(key);
    else if (key) editor.choose(key, hit.treeNode);
    else if (drawing.pose === 3 && "treeNode" in hit) editor.select([], { picked: [hit.treeNode] });
    else if (drawing.pose === 3 && line >= 0) editor.select([], { picked: drawing.routeAbove(line) });
    else editor.select([], { edge: drawing.pose === 0 && line >= 0 ? line : null, cursor: null, from: null });
  }

  doubleClick(event) {
    const { editor, hit, key } = this;
    if (key) editor.send("start_renaming");
    else if (!hit.tagName) editor.addVariable(editor.drawing.pose === 0 ? this.camera.toWorld(event) : undefined);
  }

  /** @param {Point} point @param {NodeKey} [but] */
  nodeAt([x, y], but) {
    const { drawing } = this.editor;
    const near = (key) => Math.hypot(drawing.spot(key)[0] - x, drawing.spot(key)[1] - y) < RADIUS + 6;
    return drawing.keys.find((key) => key !== but && near(key));
  }

  // Dragging a node moves it, with the rest of the selection. Over another node it springs back, and offers an edge.
  dragNodes(key) {
    const { editor } = this;
    const keys = editor.marks.selected.has(key) ? editor.keys : [key];
    const homes = new Map(keys.map((each) => [each, editor.drawing.spot(each)]));
    const moved = (point) => new Map(keys.map((each) => [each, homes.get(each).map((value, axis) => Math.round(value + point[axis] - this.origin[axis]))]));
    const targetAt = (point) => (keys.length === 1 ? this.nodeAt(point, key) : undefined);
    const finish = (places) => {
      editor.drawing.shift(places);
      editor.mark(NO_DRAG);
    };
    return {
      move: (point) => {
        const target = targetAt(point);
        editor.drawing.shift(target ? homes : moved(point));
        editor.mark({ target, wire: target && [homes.get(key), editor.drawing.spot(target)], dragging: true });
      },
      drop: (point) => {
        const target = targetAt(point);
        finish(target ? homes : moved(point));
        if (target) editor.edit("connect", [key, target]);
        else editor.edit("move", Object.fromEntries(moved(point)));
      },
      cancel: () => finish(homes),
    };
  }

  dragEdge(key) {
    const { editor } = this;
    const home = editor.drawing.spot(key);
    const cancel = () => editor.mark(NO_DRAG);
    return {
      move: (point) => editor.mark({ target: this.nodeAt(point, key), wire: [home, point], dragging: true }),
      drop: (point) => {
        const target = this.nodeAt(point, key);
        cancel();
        if (target) editor.edit("connect", [key, target]);
        else if (!this.nodeAt(point)) editor.edit("branch", key, point);
      },
      cancel,
    };
  }

  dragBox(adding) {
    const { editor, origin } = this;
    const inside = (point) => (key) => editor.drawing.spot(key).every((value, axis) => (value - origin[axis]) * (value - point[axis]) <= 0);
    return {
      move: (point) => editor.mark({ box: [origin, point] }),
      drop: (point) => editor.select([...new Set([...(adding ? editor.keys : []), ...editor.drawing.keys.filter(inside(point))])], { box: null }),
      cancel: () => editor.mark({ box: null }),
    };
  }
}
