// Pointing, brushing, pinning and zooming on the panels, by mouse, touch or keys.
import { clamp, html, svg } from "xostudio/assets/dom.js";
import { dotsAt, nearestIndex, readoutAt, stopsOf } from "xostudio/signals/readout.js";

const DRAG = 5; // pixels, after which a press is no click
const GRASP = 14; // pixels within which a click means a reading or a pin
const INTERVAL = 50; // milliseconds between the requests of one gesture

// `scene` holds the `picture` and its `frames`. Call `refresh` when those change, and `forget` for another series.
export function handle(plots, scene, send) {
  const overlay = svg("svg", { class: "overlay", "aria-hidden": "true" });
  const readout = html("div", { class: "readout", "data-role": "readout" });
  plots.append(overlay, readout);
  let cursor = null; // the panel's number and a time, and for a selection its other end
  let [press, wanted, timer, pending] = [null, null, null, null];

  // The latest request of a gesture is sent when its turn comes, and the last one at once.
  function during(field, action, live = true) {
    pending = () => send(action, { field, live });
    if (timer && live) return;
    clearTimeout(timer);
    const flush = () => {
      pending?.();
      timer = pending && setTimeout(flush, INTERVAL);
      pending = null;
    };
    flush();
  }

  // The server's answers lag behind a spinning wheel, so for a moment the next move starts from the last one asked for.
  const shown = () => (wanted && performance.now() < wanted.until ? wanted.range : scene.picture.window);

  function view(start, width) {
    const [low, high] = scene.picture.whole;
    const from = clamp(start, low, high - width);
    wanted = { range: width < high - low ? [from, from + width] : [low, high], until: performance.now() + 700 };
    during("zoom", width < high - low ? ["zoom", ...wanted.range] : ["zoom"]);
  }

  function zoom(factor, about = cursor?.time) {
    const [[start, end], { narrowest, whole }] = [shown(), scene.picture];
    const [width, still] = [clamp((end - start) * factor, narrowest, 2 * (whole[1] - whole[0])), clamp(about ?? (start + end) / 2, start, end)];
    view(still - ((still - start) * width) / (end - start), width);
  }

  function pan(share) {
    const [start, end] = shown();
    view(start + share * (end - start), end - start);
  }

  function refresh() {
    const frames = cursor ? scene.frames : [];
    const frame = frames[cursor?.panel];
    const stops = frame ? stopsOf(frame.panel) : [];
    const time = stops[nearestIndex(stops, cursor?.time)];
    const { X, left, right, top } = frames[0] ?? {};
    const [marks, bottom] = [[], frames.at(-1)?.bottom];
    if (frame && cursor.anchor !== undefined) {
      const [from, to] = [cursor.anchor, cursor.time].map((each) => clamp(X(each), left, right)).sort((a, b) => a - b);
      marks.push(svg("rect", { class: "selection", x: from, width: to - from, y: top, height: bottom - top }));
    }
    const telling = !press?.dragged && X?.(time) >= left && X(time) <= right;
    readout.replaceChildren(...(telling ? readoutAt(scene.picture, frame.panel, time) : []));
    if (telling) {
      marks.push(svg("path", { class: "cursor", d: `M${X(time)} ${top}V${bottom}` }));
      for (const [, value] of dotsAt(frame.panel, time).slice(0, 3)) marks.push(svg("circle", { class: "spot", cx: X(time), cy: frame.Y(value), r: 7 }));
      const beside = X(time) > (left + right) / 2 ? `calc(${X(time) - 14}px - 100%)` : `${X(time) + 14}px`;
      readout.style.transform = `translate(${beside}, ${frame.top}px)`;
    }
    overlay.replaceChildren(...marks);
  }

  // A pin within reach is freed, and a reading within reach is pinned. Elsewhere the signal must pass the pointer.
  function pin(x, y) {
    const [{ panel, X, Y, xAt, yAt, bottom }] = scene.frames;
    if (y > bottom) return;
    const away = ([time, value]) => Math.hypot(X(time) - x, Y(value) - y);
    const closest = (points) => points.filter((point) => away(point) < GRASP).sort((a, b) => away(a) - away(b))[0];
    const readings = panel.dots.flatMap((dots) => dots.x.map((time, k) => [time, dots.y[k]]));
    const pixel = 10 ** Math.floor(Math.log10(yAt(0) - yAt(1)));
    send(["pin", ...(closest(scene.picture.pins) ?? closest(readings) ?? [xAt(x), Math.round(yAt(y) / pixel) * pixel])]);
  }

  function point(event) {
    const box = plots.getBoundingClientRect();
    const [x, y] = [event.clientX - box.left, event.clientY - box.top];
    const [{ xAt, left, right }] = scene.frames;
    readout.ariaLive = "off";
    cursor = {
      panel: Math.max(
        scene.frames.findLastIndex((frame) => y > frame.top),
        0,
      ),
      time: xAt(clamp(x, left, right)),
    };
    return [x, y];
  }

  const on = (type, action) =>
    plots.addEventListener(type, (event) => {
      if (scene.frames.length) action(event);
      refresh();
    });
  on("pointerdown", (event) => {
    if (event.button || !event.isPrimary) return;
    plots.setPointerCapture(event.pointerId);
    press = { at: point(event), time: cursor.time, kept: scene.picture.hidden.length, dragged: false };
  });
  on("pointermove", (event) => {
    if (!event.isPrimary) return;
    const [x] = point(event);
    if (!press || plots.dataset.tool === "Pin") return;
    press.dragged ||= Math.abs(x - press.at[0]) > DRAG;
    if (!press.dragged) return;
    [cursor.anchor, press.end] = [press.time, cursor.time];
    if (plots.dataset.tool === "Hide") during("hide", ["hide", press.kept, press.time, press.end]);
  });
  for (const type of ["pointerup", "pointercancel"]) {
    on(type, (event) => {
      if (!press || !event.isPrimary) return;
      const [{ kept, time, end, dragged }, { tool }] = [press, plots.dataset];
      const place = type === "pointerup" && point(event);
      if (dragged && tool === "Hide") during("hide", ["hide", kept, time, end], false);
      else if (dragged) view(Math.min(time, end), Math.max(Math.abs(end - time), scene.picture.narrowest));
      else if (place && tool === "Pin") pin(place[0], place[1]);
      else if (place && tool === "Hide") send(["show", time]);
      press = null;
      if (!place) cursor = null;
    });
  }
  on("pointerleave", (event) => {
    if (event.pointerType !== "touch") cursor = null;
  });
  on("blur", () => (cursor = null));
  on("wheel", (event) => {
    event.preventDefault();
    point(event);
    const [across, down] = [event.deltaX, event.deltaY].map((delta) => clamp(delta * (event.deltaMode ? 30 : 1), -150, 150));
    if (event.shiftKey || Math.abs(across) > Math.abs(down)) pan((across || down) / 800);
    else zoom(Math.exp(down / 400));
  });

  on("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const {
      panels,
      step,
      hidden,
      window: [start, end],
    } = scene.picture;
    const stops = panels[0].x;
    const here = nearestIndex(stops, cursor?.time ?? (start + end) / 2);
    const [time, anchor] = [stops[here], cursor?.anchor];
    const move = (by) => {
      const to = stops[clamp(here + by, 0, stops.length - 1)];
      cursor = { panel: 0, time: to, anchor: event.shiftKey ? (anchor ?? time) : undefined };
      if (to < start || to > end) view(to - (end - start) / 2, end - start);
    };
    const hide = () => {
      const ends = [anchor ?? time, time];
      if (anchor === undefined && hidden.some(([from, to]) => from <= time && time <= to)) send(["show", time]);
      else send(["hide", hidden.length, Math.min(...ends) - step / 100, Math.max(...ends) + step / 100]);
      cursor = { panel: 0, time };
    };
    const pinHere = () => {
      const value = dotsAt(panels[0], time)[0]?.[1] ?? panels[0].bands.at(-1)?.mean[here] ?? null;
      if (value !== null) send(["pin", time, value]);
    };
    const stride = Math.ceil(stops.length / 10);
    const moves = { arrowleft: -1, arrowright: 1, pageup: -stride, pagedown: stride, home: -stops.length, end: stops.length };
    const others = {
      h: hide,
      p: pinHere,
      "+": () => zoom(0.5),
      "=": () => zoom(0.5),
      "-": () => zoom(2),
      0: () => zoom(Infinity),
      escape: () => (cursor = null),
    };
    const key = event.key.toLowerCase();
    if (!(key in moves || key in others)) return;
    event.preventDefault();
    readout.ariaLive = "polite";
    if (key in moves) move(moves[key]);
    else others[key]();
  });

  return { zoom, pan, refresh, forget: () => (cursor = wanted = null) };
}
