// The plots of a signal, with the tools and the key above them.
import { html, iconButton, textButton } from "xostudio/assets/dom.js";
import { COMMON_ICONS } from "xostudio/assets/icons.js";
import { bandSwatch, swatch } from "xostudio/charts/legend.js";
import { connect } from "xostudio/shell/connection.js";
import { handle } from "xostudio/signals/gestures.js";
import { Panels, parsePicture } from "xostudio/signals/panels.js";

const TOOL_TIPS = {
  Hide: "Drag across readings to hide them, and watch the band swell. Click a hidden range to show it again.",
  Pin: "Click a reading, or any point, to make the signal pass exactly through it. Click a pin to remove it.",
  Zoom: "Drag across a range to enlarge it.",
};
const KEYS = "Plots. Arrow keys move along, and with Shift they select. H hides or shows, P pins, plus and minus zoom.";
const SWATCHES = {
  filtered: () => bandSwatch("filtered"),
  smoothed: () => bandSwatch("smoothed"),
  samples: () => swatch([{ kind: "thin", colour: "aggregate" }]),
};
const MOVE_ICONS = {
  save: "M11 4h2v8l3 -3l1.4 1.4L12 15.8l-5.4 -5.4L8 9l3 3zM5 18h14v2H5z",
  earlier: "M15 5l1.5 1.5L11 12l5.5 5.5L15 19l-7 -7z",
  later: "M9 5L7.5 6.5 13 12l-5.5 5.5L9 19l7 -7z",
};

export function render({ model }) {
  const send = connect(model, ["picture"], load);
  const plots = html("div", { class: "plots", tabindex: 0, role: "application", "aria-label": KEYS, "data-role": "plots" });
  const scene = new Panels(plots, () => refresh());
  const { zoom, pan, refresh, forget } = handle(plots, scene, send);

  const [title, subtitle, tip] = [html("span"), html("small"), html("p", { class: "tip" })];
  const tools = Object.keys(TOOL_TIPS).map((name) => textButton(name, () => take(name)));
  function take(name) {
    [plots.dataset.tool, tip.textContent] = [name, TOOL_TIPS[name]];
    for (const tool of tools) tool.ariaPressed = `${tool.textContent === name}`;
  }
  const moves = {
    earlier: iconButton("Earlier", MOVE_ICONS.earlier, () => pan(-0.5)),
    later: iconButton("Later", MOVE_ICONS.later, () => pan(0.5)),
    out: iconButton("Zoom out", COMMON_ICONS.out, () => zoom(2)),
    in: iconButton("Zoom in", COMMON_ICONS.in, () => zoom(0.5)),
    whole: iconButton("Show the whole series", COMMON_ICONS.fit, () => zoom(Infinity)),
    save: iconButton("Save as a picture", MOVE_ICONS.save, () => scene.save()),
  };
  const heading = html("h2", { "data-role": "series" }, title, subtitle);
  const bar = html(
    "div",
    { class: "bar" },
    heading,
    html("div", { class: "tools", role: "group", "aria-label": "Tool" }, ...tools),
    html("div", { class: "moves" }, ...Object.values(moves)),
  );

  const [again, boxes] = [textButton("Draw again", () => send(["redraw"]), { hidden: "" }), {}];
  const key = html("div", { class: "key" }, again);
  function layerBox(name) {
    const box = html("input", { type: "checkbox" });
    box.addEventListener("change", () => send(["layer", name, box.checked]));
    again.before(html("label", {}, box, SWATCHES[name]?.() ?? "", name));
    return box;
  }
  const root = html("div", { class: "stage" }, bar, key, plots, tip);

  function load(unchanged = false) {
    if (!model.picture) return;
    const picture = parsePicture(model.picture);
    document.body.classList.toggle("asking", !picture);
    if (picture) {
      const [[start, end], [low, high]] = [picture.window, picture.whole];
      if (title.textContent !== picture.title) forget();
      [title.textContent, subtitle.textContent] = [picture.title, picture.subtitle];
      for (const [name, { on, barred }] of Object.entries(picture.layers)) {
        boxes[name] ??= layerBox(name);
        const box = boxes[name];
        if (box.given !== on || unchanged) box.checked = on; // else it may have been clicked since this picture was made
        [box.given, box.disabled, box.parentElement.title] = [on, Boolean(barred), barred];
      }
      again.hidden = !picture.layers.samples.on;
      [moves.earlier.disabled, moves.later.disabled] = [start <= low, end >= high];
      moves.out.disabled = moves.whole.disabled = start <= low && end >= high;
    }
    scene.show(picture);
  }

  const watcher = new ResizeObserver(() => scene.show(scene.picture));
  watcher.observe(plots);
  Object.assign(plots, { scene }); // for tests to read the numbers that are drawn
  model.on("remove", () => {
    watcher.disconnect();
    scene.show(null);
  });
  take("Hide");
  load();
  return root;
}
