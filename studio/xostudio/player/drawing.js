// The SVG drawing of an animation's graph. `show` draws any frame from any other, so stepping back and scrubbing need nothing more.
import { between, motion, svg, tween } from "xostudio/assets/dom.js";
import { union } from "xostudio/player/camera.js";
import { arrowhead, body, HALF_SIDE, RADIUS, token } from "xostudio/player/symbols.js";

const GATHERED_FROM = { x: 1, o: 2 }; // the first pose in which each kind of node is in its aggregate
const TREE = 3;

export class Drawing {
  /** @type {number | null} */
  pose = null;
  classes = new Map();
  stop = () => {};

  /** @param {SVGGElement} world @param {GraphAnimation} animation @param {Marks} marks */
  constructor(world, animation, marks) {
    this.world = world;
    this.animation = animation;
    this.marks = marks;
    this.edges = animation.edges.map(() => svg("line", { class: "edge" }));
    this.fills = animation.fills.map(([a, b]) => svg("path", { class: "fill", d: this.fillPath(a, b) }));
    this.branches = animation.groups.map((group, g) => group.parent !== null && this.branch(g));
    const inner = new Set(animation.groups.map((group) => group.parent));
    this.arrows = animation.groups.map((group, g) => animation.compiles && group.parent !== null && (group.kind === "x" || inner.has(g)) && this.arrow(g));
    const timed = new Set(animation.glyphs.filter((glyph) => animation.nodes[glyph.node].time).map((glyph) => glyph.group));
    this.boxes = animation.groups.map((group, g) => Object.assign(groupBox(group, group.members === 1 && timed.has(g)), { treeNode: g }));
    this.glyphs = animation.glyphs.map((glyph) => this.glyph(glyph));
    this.tokens = svg("g");
    this.keys = animation.nodes.map(({ kind, name }) => `${kind}:${name}`);
    this.numbers = new Map(this.keys.map((key, node) => [key, node]));
    const layer = (name, elements) => {
      const group = svg("g", { class: name });
      for (const element of elements) if (element) group.append(element);
      return group;
    };
    const layers = { edges: this.edges, fills: this.fills, branches: this.branches, arrows: this.arrows, boxes: this.boxes, glyphs: this.glyphs };
    world.replaceChildren(...Object.entries(layers).map(([name, elements]) => layer(name, elements)), this.tokens);
    this.passed = animation.groups.map(() => []); // for the branch above each tree node: when which message went by
    /** @type {Record<string, number>[]} */
    this.reached = animation.groups.map(() => ({})); // for each tree node: when each stage gets there
    animation.frames.forEach((frame, position) => {
      for (const [g] of frame.active) this.reached[g][frame.stage] = position;
      for (const [kind, source, target] of frame.moves) {
        const inward = animation.groups[source].parent === target;
        if (!inward || frame.stage === "Filter") this.passed[inward ? source : target].push([position, inward ? "filter" : kind]);
      }
    });
  }

  /** @param {Glyph} glyph */
  glyph({ node, copy, label, style, group }) {
    const { name, kind, time } = this.animation.nodes[node];
    const element = svg("g", { [copy ? "data-copy" : "data-node"]: name, "data-kind": kind }, ...body(kind));
    const below = (kind === "x" ? RADIUS : HALF_SIDE) + 12;
    element.append(svg("text", { class: style, y: style === "outside" ? below : 0 }, label), svg("title", {}, name));
    if (time && this.animation.groups[group].members === 1) element.append(svg("text", { class: "time", y: -RADIUS - 18 }, time));
    return Object.assign(element, { graphNode: node, treeNode: group });
  }

  branch(g) {
    const [[x1, y1], [x2, y2]] = [g, this.animation.groups[g].parent].map((end) => this.animation.groups[end].at[TREE]);
    return svg("line", { x1, y1, x2, y2 });
  }

  // The filter has compiled the tree to a directed one, in which each branch points away from the root.
  arrow(g) {
    const { end, at } = branchGeometry(this.animation.groups[this.animation.groups[g].parent], this.animation.groups[g]);
    const element = arrowhead();
    element.style.transform = at(end);
    return element;
  }

  // A fill edge that would pass through other nodes bows round them.
  fillPath(a, b) {
    const { nodes, glyphs } = this.animation;
    const [[x1, y1], [x2, y2]] = [a, b].map((node) => glyphs[nodes[node].glyph].at[0]);
    const [dx, dy, length] = [x2 - x1, y2 - y1, Math.hypot(x2 - x1, y2 - y1)];
    const blocks = (/** @type {Glyph} */ glyph) => {
      const [x, y] = glyph.at[0];
      const along = ((x - x1) * dx + (y - y1) * dy) / length;
      return along > RADIUS && along < length - RADIUS && Math.abs((x - x1) * dy - (y - y1) * dx) < RADIUS * length;
    };
    const [x, y] = (glyphs.length < 400 && glyphs.find(blocks))?.at?.[0] ?? [];
    const bow = x === undefined ? 0 : (((x - x1) * dy - (y - y1) * dx > 0 ? -3.4 : 3.4) * RADIUS) / length;
    return `M${x1} ${y1}Q${(x1 + x2) / 2 + bow * dy} ${(y1 + y2) / 2 - bow * dx} ${x2} ${y2}`;
  }

  show(position, milliseconds, forward) {
    const frame = this.animation.frames[position];
    this.frame = frame;
    this.position = position;
    if (frame.pose !== this.pose) this.move(frame.pose, this.pose === null ? 0 : milliseconds);
    this.paint();
    const offers = frame.offers.map((route) => this.message(["offer", ...route], 0));
    this.tokens.replaceChildren(...frame.moves.map((move) => this.message(move, forward ? milliseconds : 0)), ...offers);
  }

  // Where a node's own glyph stands in this pose.
  spot(key) {
    return this.animation.glyphs[this.animation.nodes[this.numbers.get(key)].glyph].at[this.pose];
  }

  /** Moves nodes at once while they are dragged, ahead of the server's new animation. @param {Map<NodeKey, Point>} places */
  shift(places) {
    for (const glyph of this.animation.glyphs) glyph.at[0] = places.get(this.keys[glyph.node]) ?? glyph.at[0];
    this.move(0, 0);
  }

  /** The number of the edge or branch that passes within `reach` of a point. @param {Point} point @param {number} reach */
  lineAt([x, y], reach) {
    const { glyphs, groups, edges } = this.animation;
    const ends = this.pose === TREE ? groups.map((group) => [group, groups[group.parent] ?? group]) : edges.map((edge) => edge.map((k) => glyphs[k]));
    return ends.findIndex((pair) => {
      const [[x1, y1], [x2, y2]] = pair.map((end) => end.at[this.pose]);
      const share = ((x - x1) * (x2 - x1) + (y - y1) * (y2 - y1)) / ((x2 - x1) ** 2 + (y2 - y1) ** 2);
      return share > 0 && share < 1 && Math.hypot(x1 + share * (x2 - x1) - x, y1 + share * (y2 - y1) - y) < reach;
    });
  }

  // The message on the branch above a tree node: the latest so far, or else the filter's.
  routeAbove(g) {
    const inward = (this.passed[g].findLast(([when]) => when <= this.position)?.[1] ?? "filter") === "filter";
    return inward ? [g, this.animation.groups[g].parent] : [this.animation.groups[g].parent, g];
  }

  hover(node) {
    this.hovered = node;
    this.paint();
  }

  paint() {
    const { animation, frame, position } = this;
    const looks = new Map(animation.conflicts.map((node) => [node, "conflict"]));
    this.looks = looks;
    for (const [when, node, phase, look] of animation.looks) if (when <= position) looks.set(node, `${phase} ${look}`);
    const { selected, cursor, target, edge, picked = [], lit: classes = {}, shades = {}, cycles = [], answer } = this.marks;
    if (answer && position === 0) for (const [node, look] of animation.answer.entries()) looks.set(node, `smoothed ${look}`);
    // A cycle is a round of aggregates, and so of lists of nodes.
    const rounds = position
      ? frame.cycles.map((cycle) => cycle.map((node) => [node]))
      : cycles.map((cycle) => cycle.map((keys) => keys.map((key) => this.numbers.get(key))));
    const lit = new Set(frame.cycles.flat());
    const pairs = (these, those) => these.flatMap((a) => those.flatMap((b) => [`${a} ${b}`, `${b} ${a}`]));
    const links = new Set(rounds.flatMap((round) => round.flatMap((side, k) => pairs(side, round.at(k - 1)))));
    const active = new Map(frame.active);
    const moving = new Map(frame.moves.map(([kind, a, b]) => [animation.groups[a].parent === b ? a : b, kind]));

    animation.glyphs.forEach(({ node, copy, group }, k) => {
      const { kind, missing } = animation.nodes[node];
      // A copy shows its variable's estimate only once the smoother has brought it there.
      const { Filter = Infinity, Smooth = Infinity } = this.reached[group];
      const look = copy && position < Smooth ? position >= Filter && "carried" : looks.get(node);
      const key = this.keys[node];
      const flags = { copy, missing, lit: lit.has(node), hovered: node === this.hovered, shaded: key in shades };
      Object.assign(flags, { selected: selected?.has(key), cursor: key === cursor && !copy, target: key === target, [classes[key]]: key in classes });
      this.style(this.glyphs[k], `glyph ${kind} ${look || ""}`, flags);
      if (flags.shaded) this.glyphs[k].style.setProperty("--shade", `${Math.round(100 * shades[key])}%`);
    });
    animation.edges.forEach(([x, o], k) => {
      this.style(this.edges[k], "edge", { lit: links.has(`${animation.glyphs[x].node} ${animation.glyphs[o].node}`), selected: k === edge });
    });
    for (const [k, fill] of this.fills.entries()) this.style(fill, "fill", { old: k < frame.fills[0], new: k >= frame.fills[0] && k < frame.fills[1] });
    animation.groups.forEach((group, g) => {
      const flags = { formed: frame.pose >= GATHERED_FROM[group.kind], single: group.members === 1, active: active.has(g), selected: picked.join() === `${g}` };
      this.style(this.boxes[g], `box ${group.kind} ${active.get(g) ?? ""}`, flags);
      const trail = this.passed[g].findLast(([when]) => when <= position)?.[1] ?? "";
      if (this.arrows[g]) this.style(this.arrows[g], `arrowhead ${trail}`, { waiting: frame.stage !== "Smooth" || moving.has(g) });
      const onRoute = picked.length === 2 && picked.includes(g) && picked.includes(group.parent);
      if (this.branches[g]) this.style(this.branches[g], `branch ${moving.get(g) ?? trail}`, { moving: moving.has(g), selected: onRoute });
    });
  }

  style(element, base, flags) {
    const classes = [base, ...Object.keys(flags).filter((name) => flags[name])].join(" ");
    if (this.classes.get(element) !== classes) element.setAttribute("class", classes);
    this.classes.set(element, classes);
  }

  // Edges run to a node until it joins an aggregate, and then to the aggregate's centre.
  move(pose, milliseconds) {
    const { glyphs, groups, nodes, edges } = this.animation;
    const anchor = (glyph) => (pose >= GATHERED_FROM[nodes[glyph.node].kind] ? groups[glyph.group] : glyph).at[pose];
    const target = [glyphs.map((glyph) => glyph.at[pose]), glyphs.map(anchor), groups.map((group) => group.at[pose])];
    const from = this.places ?? target;
    this.pose = pose;
    this.world.setAttribute("class", `world pose-${pose} ${this.animation.byHand ? "by-hand" : ""}`);
    this.stop();
    this.stop = tween(`${from}` === `${target}` ? 0 : milliseconds, (share) => {
      this.places = target.map((points, k) => points.map((point, j) => between(from[k][j], point, share)));
      const [spots, anchors, centres] = this.places;
      for (const [k, spot] of spots.entries()) this.glyphs[k].setAttribute("transform", `translate(${spot})`);
      for (const [g, centre] of centres.entries()) this.boxes[g].setAttribute("transform", `translate(${centre})`);
      edges.forEach(([x, o], k) => {
        const line = this.edges[k];
        [line.x1.baseVal.value, line.y1.baseVal.value] = anchors[x];
        [line.x2.baseVal.value, line.y2.baseVal.value] = anchors[o];
      });
      this.world.classList.toggle("settled", pose === TREE && share === 1);
    });
  }

  /** A message travels along its edge and stops just short of its target, so a still frame shows it too. @param {Move} move @param {number} milliseconds */
  message([kind, source, target, leg], milliseconds) {
    const { start, end, at } = branchGeometry(this.animation.groups[source], this.animation.groups[target]);
    const element = Object.assign(token(kind), { route: [source, target], offered: kind === "offer" });
    element.setAttribute("data-route", `${source} ${target}`);
    // Offers stand beside the branch, so that one can point each way.
    element.style.transform = element.offered ? `${at((start + end) / 2)} translateY(15px)` : at(Math.max(end - 24, (start + end) / 2));
    if (motion(milliseconds)) {
      const waits = leg && this.frame.moves.some((move) => !move[3]);
      const keyframes = [{ transform: at(start - 12), opacity: 0 }, { opacity: 1, offset: 0.25 }, { opacity: 1 }];
      element.animate(keyframes, { duration: milliseconds / 2, delay: waits ? milliseconds / 2 : 0, easing: "ease-out", fill: "backwards" });
    }
    return element;
  }

  variables() {
    const shown = this.animation.glyphs.filter((glyph) => !glyph.copy && this.animation.nodes[glyph.node].kind === "x");
    return shown.map((glyph) => ({ x: glyph.at[this.pose][0], look: this.looks.get(glyph.node) ?? "" }));
  }

  // What the camera should show: the whole drawing, and the parts at work or under the pointer.
  subject(pointedAt = -1) {
    const { glyphs, groups, nodes, fills } = this.animation;
    const { pose, active, cycles, offers, fills: fresh } = this.frame;
    const around = (centre, width, height) => [centre[0] - width, centre[1] - height, centre[0] + width, centre[1] + height];
    const glyphBox = (/** @type {Glyph} */ glyph) => around(glyph.at[pose], glyph.style === "outside" ? Math.max(44, 4.5 * glyph.label.length) : 44, 46);
    const treeBox = (/** @type {TreeNode} */ { at, size }) => around(at[pose], size[0] / 2 + 60, size[1] / 2 + 60);
    const nodeBox = (node) => glyphBox(glyphs[nodes[node].glyph]);
    const whole = union(glyphs.map(glyphBox));
    if (!glyphs.length) return { whole, parts: [], empty: true };
    if (pointedAt >= 0) return { whole, parts: [nodeBox(pointedAt)] };
    if (pose === TREE) return { whole, parts: [...active, ...offers].map(([g]) => treeBox(groups[g])) };
    const named = fresh[1] ? fills.slice(...fresh).flat() : cycles.flat();
    return { whole, parts: named.length && named.length <= 40 ? named.map(nodeBox) : [] };
  }
}

/** How far along a branch its nodes' rims lie, and the transform that puts a mark at any distance. @param {TreeNode} from @param {TreeNode} to */
function branchGeometry(from, to) {
  const [dx, dy] = [0, 1].map((axis) => to.at[TREE][axis] - from.at[TREE][axis]);
  const length = Math.hypot(dx, dy);
  const boxRim = (group) => Math.min(...halfSize(group).map((half, axis) => (half * length) / Math.abs(axis ? dy : dx)));
  const rim = (group) => (group.members === 1 && group.kind === "x" ? RADIUS : boxRim(group));
  const at = (distance) => `translate(${from.at[TREE][0]}px, ${from.at[TREE][1]}px) rotate(${Math.atan2(dy, dx)}rad) translate(${distance}px)`;
  return { start: rim(from), end: length - rim(to), at };
}

function halfSize({ kind, members, size }) {
  return members === 1 ? Array(2).fill(kind === "x" ? RADIUS : HALF_SIDE) : size.map((side) => side / 2);
}

/** An aggregate's outline. For a node on its own it is only the halo that shows it at work. @param {TreeNode} group @param {boolean} timed */
function groupBox(group, timed) {
  const [width, height] = halfSize(group).map((half) => half + (group.members === 1 ? 6 : 0));
  const rx = group.kind === "x" ? Math.min(width, 31) : group.members ? 8 : 3;
  const box = svg("g", {}, svg("rect", { x: -width, y: -height, width: 2 * width, height: 2 * height, rx }));
  if (group.parent === null) box.append(svg("text", { class: "root", y: -height - (timed ? 32 : 13) }, "root"));
  return box;
}
