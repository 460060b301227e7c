// Annotations round the nodes: groups and fill edges made by hand, badges, the connecting handle and drag previews.
import { svg } from "xostudio/assets/dom.js";
import { RADIUS } from "xostudio/player/symbols.js";

const MOST_BADGES = 300;

export class Annotations {
  under = svg("g", { class: "by-hand-groups" });
  over = svg("g", { class: "annotations" });

  /** @param {import("xostudio/player/drawing.js").Drawing} drawing */
  draw(drawing) {
    const { animation, world, marks, pose, position } = drawing;
    if (this.under.parentNode !== world) {
      world.prepend(this.under);
      world.append(this.over);
    }
    const groups = animation.merged.map((keys) => svg("path", { class: "merged", d: spanningTree(keys.map((key) => drawing.spot(key))) }));
    const fills = animation.joined.map(([a, b]) => svg("path", { class: "fill new", d: drawing.fillPath(drawing.numbers.get(a), drawing.numbers.get(b)) }));
    this.under.replaceChildren(...(position === 0 ? [...groups, ...fills] : []));

    const badges = Object.entries(marks.badges ?? {}).filter(([key]) => drawing.numbers.has(key));
    /** @type {SVGElement[]} */
    const parts = (badges.length > MOST_BADGES ? [] : badges).map(([key, text]) => {
      const [x, y] = drawing.spot(key);
      return svg("text", { class: "badge", x: x + 15, y: y - RADIUS - 8 }, text);
    });
    if (pose === 0 && marks.selected?.size === 1 && !marks.dragging) {
      const [key] = marks.selected;
      const [x, y] = drawing.spot(key);
      const handle = svg("g", { class: "handle", "data-role": "handle", transform: `translate(${x + 31} ${y + 31})` });
      handle.append(svg("circle", { r: 9 }), svg("path", { d: "M-4.5 0H4.5M0 -4.5V4.5" }), svg("title", {}, "Drag to another node, or to empty canvas"));
      parts.push(Object.assign(handle, { handleOf: key }));
    }
    if (marks.wire) parts.push(svg("path", { class: "wire", d: `M${marks.wire[0]}L${marks.wire[1]}` }));
    if (marks.box) {
      const [[x1, y1], [x2, y2]] = marks.box;
      parts.push(svg("path", { class: "lasso", d: `M${x1} ${y1}H${x2}V${y2}H${x1}Z` }));
    }
    this.over.replaceChildren(...parts);
  }
}

// The shortest lines that join all the points. A thick stroke along them shows a group.
function spanningTree(points) {
  const rest = points.slice(1).map((point) => ({ point, from: points[0], gap: Infinity }));
  let [latest, path] = [points[0], ""];
  while (rest.length) {
    for (const each of rest) {
      const gap = Math.hypot(each.point[0] - latest[0], each.point[1] - latest[1]);
      if (gap < each.gap) Object.assign(each, { gap, from: latest });
    }
    const next = rest.reduce((a, b) => (b.gap < a.gap ? b : a));
    rest.splice(rest.indexOf(next), 1);
    latest = next.point;
    path += `M${next.from}L${latest}`;
  }
  return path;
}
