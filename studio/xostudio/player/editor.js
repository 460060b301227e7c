// The editor: the selection and the commands on it. Buttons, keys and gestures all come here; the server makes the edits.
import { originOf, runShortcut, typing } from "xostudio/assets/dom.js";

const NUDGE = 10;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export class Editor {
  /** @type {"connect" | "select" | null} */
  tool = null;
  selections = 0;

  /** @param {import("xostudio/player/player.js").Player} player @param {(action: string, ...rest: unknown[]) => void} send @param {() => void} changed */
  constructor(player, send, changed) {
    this.player = player;
    this.camera = player.camera;
    this.marks = player.marks;
    this.send = send;
    this.changed = changed;
    this.marks.selected = new Set();
  }

  toModel() {
    this.player.transport.seek(0, 0);
  }

  load() {
    const { drawing } = this.player;
    this.drawing = drawing;
    const kept = [...this.marks.selected].filter((key) => drawing.numbers.has(key));
    Object.assign(this.marks, { selected: new Set(kept), edge: null });
    if (!drawing.numbers.has(this.marks.cursor)) this.marks.cursor = null;
  }

  /** @param {Marks} marks */
  mark(marks = {}) {
    this.player.mark(marks);
    this.changed();
  }

  get keys() {
    return [...this.marks.selected];
  }

  // The server's own choice, such as a node that it has just made. A later choice by the user wins.
  selectFromServer(keys, heard) {
    if (heard < this.selections) return;
    const selected = new Set(keys.filter((key) => this.drawing.numbers.has(key)));
    const same = [...selected].join() === this.keys.join();
    this.mark({ selected, picked: same ? this.marks.picked : [] });
  }

  /** @param {NodeKey[]} keys @param {Marks} marks */
  select(keys, marks = {}) {
    this.mark({ selected: new Set(keys), edge: null, picked: [], ...marks });
    if (marks.picked) this.send("pick", marks.picked, keys, ++this.selections);
    else this.send("select", keys, ++this.selections);
  }

  toggle(key) {
    this.select(this.marks.selected.has(key) ? this.keys.filter((other) => other !== key) : [...this.keys, key]);
  }

  // While the user edits, the view stays where it is.
  edit(action, ...rest) {
    this.toModel();
    this.camera.manual = true;
    this.send(action, ...rest);
  }

  addVariable(at) {
    this.toModel();
    this.edit("add_variable", at ?? this.freeSpot());
  }

  addObservation() {
    this.toModel();
    this.edit("add_observation", this.freeSpot());
  }

  // The first place in view with room for an observation beside it, reading along rows.
  freeSpot() {
    const [x, y, scale] = this.camera.view;
    const [across, down] = this.camera.size.map((side) => Math.max(side / 2 / scale - 70, 0));
    const spots = this.drawing.keys.map((key) => this.drawing.spot(key));
    for (let top = y - down / 2; top <= y + down; top += 140) {
      for (let left = x - across; left <= x + across; left += 140) {
        if (spots.every(([a, b]) => Math.hypot(a - left, b - top) > 85)) return [left, top];
      }
    }
    return [x, y];
  }

  connect() {
    if (this.keys.length > 1) return this.edit("connect", this.keys);
    this.use("connect");
    if (this.tool) this.player.say("Tap or click one node and then another to join them, or drag between them.");
  }

  use(tool) {
    this.toModel();
    this.tool = this.tool === tool ? null : tool;
    if (this.tool === "select") this.player.say("Drag a box round the nodes to select, or tap them one by one.");
    this.mark(tool === "connect" ? { from: null } : {});
  }

  remove() {
    const { animation, keys } = this.drawing;
    if (this.marks.edge === null) return this.edit("delete");
    this.edit("disconnect", ...animation.edges[this.marks.edge].map((glyph) => keys[animation.glyphs[glyph].node].slice(2)));
  }

  nudge(direction) {
    this.toModel();
    const places = new Map(this.keys.map((key) => [key, this.drawing.spot(key).map((value, axis) => value + NUDGE * direction[axis])]));
    this.drawing.shift(places);
    this.mark();
    this.unsent = { ...this.unsent, ...Object.fromEntries(places) };
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.flush(), 400);
  }

  // A run of nudges is one move.
  flush() {
    const places = this.unsent;
    this.unsent = null;
    if (places) this.edit("move", places);
  }

  walk(step) {
    const { keys, numbers } = this.drawing;
    if (!keys.length) return;
    const now = numbers.get(this.marks.cursor ?? this.keys.at(-1)) ?? (step > 0 ? -1 : 0);
    const cursor = keys.at((now + step) % keys.length);
    this.mark({ cursor });
    this.camera.aim(this.drawing.subject(numbers.get(cursor)), 200);
    this.player.say(`${cursor[0] === "x" ? "Variable" : "Observation"} ${cursor.slice(2)}: Enter selects it, and Shift+Enter adds it to the selection.`);
  }

  key(event) {
    const origin = originOf(event);
    if (typing(event) || origin.tagName === "SELECT" || (origin.type === "range" && event.key in ARROWS) || event.altKey) return;
    const { cursor } = this.marks;
    const [name, arrow] = [event.key.length === 1 ? event.key.toLowerCase() : event.key, ARROWS[event.key]];
    const onCanvas = origin === this.camera.surface;
    const withControl = {
      a: () => this.select(this.drawing.keys),
      d: () => this.edit("duplicate"),
      [arrow && name]: () => this.camera.pan(arrow.map((step) => -60 * step)),
    };
    const alone = {
      v: () => this.addVariable(),
      o: () => this.addObservation(),
      c: () => this.connect(),
      b: () => this.use("select"),
      l: () => this.send("tidy"),
      m: () => this.edit("merge"),
      F2: () => this.send("start_renaming"),
      Delete: () => this.remove(),
      Backspace: () => this.remove(),
      ...(onCanvas && { ArrowDown: () => this.walk(1), ArrowUp: () => this.walk(-1) }),
      ...(onCanvas && cursor && { Enter: () => (event.shiftKey ? this.toggle(cursor) : this.choose(cursor)) }),
      ...(arrow && event.shiftKey && this.keys.length && { [name]: () => this.nudge(arrow) }),
    };
    if (name === "Escape" && origin.tagName !== "BUTTON") {
      this.tool = null;
      this.select([], { cursor: null });
    }
    runShortcut(event, (event.ctrlKey || event.metaKey ? withControl : alone)[name]);
  }

  // A plain click on a node, or Enter.
  choose(key, treeNode) {
    const { from } = this.marks;
    if (this.tool === "connect" && from && from !== key) {
      this.marks.from = null;
      this.edit("connect", [from, key]);
    } else if (this.drawing.pose === 3 && treeNode !== undefined) this.select([key], { picked: [treeNode] });
    else this.select([key], { from: key });
  }
}
