// The pointer on the canvas: mouse, pen and fingers alike.
import { RADIUS } from "./symbols.js";

const SLOP = 5; // pixels that a press may wander and still be a click
const DOUBLE_TAP = 400; // milliseconds

export class Gestures {
  constructor(surface, camera, editor) {
    Object.assign(this, { surface, camera, editor, fingers: new Map(), gesture: null, lastTap: null });
    surface.addEventListener("pointerdown", (event) => this.down(event));
    surface.addEventListener("pointermove", (event) => this.move(event));
    surface.addEventListener("pointerup", (event) => this.up(event));
    surface.addEventListener("pointercancel", (event) => this.up(event));
    surface.addEventListener("dblclick", (event) => this.start.pointerType === "touch" || this.double(event));
  }

  down(event) {
    if (event.button > 1) return;
    this.surface.focus({ preventScroll: true });
    this.surface.setPointerCapture(event.pointerId);
    this.fingers.set(event.pointerId, [event.clientX, event.clientY]);
    this.gesture?.cancel?.();
    this.editor.flush();
    if (this.fingers.size > 1) return (this.gesture = null);
    const { editor } = this;
    const hit = event.target.closest(".glyph, .token, .handle, .box") ?? {};
    const [key, editable] = [editor.drawing.keys[hit.graphNode], editor.drawing.pose === 0 && event.button === 0];
    Object.assign(this, { start: event, hit, key, moved: false, origin: this.camera.toWorld(event) });
    if (hit.handleOf || (editable && key && editor.tool === "connect")) this.gesture = this.wire(hit.handleOf ?? key);
    else if (editable && key) this.gesture = this.carry(key);
    else if (event.button === 0 && (event.shiftKey || editor.tool === "select")) this.gesture = this.box(event.shiftKey);
    else this.gesture = { move: (_, step) => this.camera.pan(step) };
  }

  move(event) {
    const before = this.fingers.get(event.pointerId);
    if (!before) return;
    const now = [event.clientX, event.clientY];
    const step = now.map((value, axis) => value - before[axis]);
    if (this.fingers.size === 2) {
      const other = [...this.fingers.values()].find((place) => place !== before);
      const span = (place) => Math.hypot(place[0] - other[0], place[1] - other[1]) || 1;
      this.camera.zoom(span(now) / span(before), this.camera.fromCentre(other));
    } else if (this.gesture && (this.moved ||= Math.hypot(...step) > SLOP)) {
      this.camera.manual = true;
      this.gesture.move(this.camera.toWorld(event), step);
    } else return;
    this.fingers.set(event.pointerId, now);
  }

  up(event) {
    const { gesture } = this;
    if (!this.fingers.delete(event.pointerId) || !gesture) return;
    this.gesture = null;
    if (event.type === "pointercancel") gesture.cancel?.();
    else if (this.moved) gesture.drop?.(this.camera.toWorld(event));
    else this.click(event);
  }

  click(event) {
    const { editor, hit, key, lastTap } = this;
    const { drawing } = editor;
    const again = event.pointerType === "touch" && event.timeStamp - lastTap?.timeStamp < DOUBLE_TAP;
    this.lastTap = again ? null : event;
    if (again && Math.hypot(event.clientX - lastTap.clientX, event.clientY - lastTap.clientY) < 30) return this.double(event);
    const line = drawing.lineAt(this.origin, 9 / this.camera.view[2]);
    if (hit.offered) editor.send("send", ...hit.route);
    else if (hit.route) editor.select([], { picked: hit.route });
    else if (hit.handleOf) editor.say("Drag this handle to another node to join them, or to empty canvas for a new node.");
    else if (key && (event.shiftKey || event.ctrlKey || event.metaKey || editor.tool === "select")) editor.toggle(key);
    else if (key) editor.choose(key, hit.treeNode);
    else if (drawing.pose === 3 && "treeNode" in hit) editor.select([], { picked: [hit.treeNode] });
    else if (drawing.pose === 3 && line >= 0) editor.select([], { picked: drawing.routeAbove(line) });
    else editor.select([], { edge: drawing.pose === 0 && line >= 0 ? line : null, cursor: null, from: null });
  }

  double(event) {
    const { editor, hit, key } = this;
    if (key) editor.send("start_renaming");
    else if (!hit.tagName) editor.addVariable(editor.drawing.pose === 0 ? this.camera.toWorld(event) : undefined);
  }

  nodeAt([x, y], but) {
    const { drawing } = this.editor;
    const near = (key) => Math.hypot(drawing.spot(key)[0] - x, drawing.spot(key)[1] - y) < RADIUS + 6;
    return drawing.keys.find((key) => key !== but && near(key));
  }

  // Dragging a node moves it, with the rest of the selection. Over another node it springs back, and offers an edge.
  carry(key) {
    const { editor } = this;
    const keys = editor.marks.selected.has(key) ? editor.keys : [key];
    const homes = keys.map((each) => [each, editor.drawing.spot(each)]);
    const carried = (point) => homes.map(([each, home]) => [each, home.map((value, axis) => Math.round(value + point[axis] - this.origin[axis]))]);
    const targetAt = (point) => (keys.length === 1 ? this.nodeAt(point, key) : undefined);
    const rest = (places) => {
      editor.shift(places);
      editor.mark({ target: null, wire: null, dragging: false });
    };
    return {
      move: (point) => {
        const target = targetAt(point);
        editor.shift(target ? homes : carried(point));
        editor.mark({ target, wire: target && [homes[0][1], editor.drawing.spot(target)], dragging: true });
      },
      drop: (point) => {
        const target = targetAt(point);
        rest(target ? homes : carried(point));
        if (target) editor.edit("connect", [key, target]);
        else editor.edit("move", Object.fromEntries(carried(point)));
      },
      cancel: () => rest(homes),
    };
  }

  wire(key) {
    const { editor } = this;
    const home = editor.drawing.spot(key);
    const cancel = () => editor.mark({ target: null, wire: null, dragging: false });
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

  box(adding) {
    const { editor, origin } = this;
    const inside = (point) => (key) => editor.drawing.spot(key).every((value, axis) => (value - origin[axis]) * (value - point[axis]) <= 0);
    return {
      move: (point) => editor.mark({ box: [origin, point] }),
      drop: (point) => editor.select([...new Set([...(adding ? editor.keys : []), ...editor.drawing.keys.filter(inside(point))])], { box: null }),
      cancel: () => editor.mark({ box: null }),
    };
  }
}
