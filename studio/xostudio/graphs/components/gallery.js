// The gallery: numbered cards in chapters. Their pictures come from the server while it is open.
import { html, iconButton, originOf, svg, textButton } from "xostudio/assets/dom.js";
import { COMMON_ICONS } from "xostudio/assets/icons.js";

const GALLERY_ICON = "M3 4h8v7H3zM13 4h8v7h-8zM3 13h8v7H3zM13 13h8v7h-8z";
const LABS = [
  ["signals", "Signals", "Smooth and forecast a series: a sample, or your own table."],
  ["images", "Images", "Restore a picture, with a map of its errors."],
];
const AT_ONCE = 3; // pictures asked for and not yet come
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** @param {string} title @param {Node[]} cards @param {"ol" | "ul"} list */
function chapter(title, cards, list = "ol") {
  const items = html(list, {}, ...cards.map((card) => html("li", {}, card)));
  return html("section", {}, title ? html("h3", {}, title) : "", items);
}

// Sideways is the order of the course. Up and down go to the nearest card in another row.
function neighbour(cards, from, [across, down]) {
  if (across) return cards[cards.indexOf(from) + across];
  const here = from.getBoundingClientRect();
  const beyond = cards.map((card) => [card, card.getBoundingClientRect()]).filter(([, box]) => (box.top - here.top) * down > 1);
  const distance = ([, box]) => 100 * Math.abs(box.top - here.top) + Math.abs(box.left - here.left);
  return beyond.sort((a, b) => distance(a) - distance(b))[0]?.[0];
}

/** @typedef {{ name: string, title: string, line: string, chapter: string, challenge: boolean }} Entry */
/** @param {{ model: PanelModel<{ heading: string, entries: Entry[], place: string, picture_box: string }, { name: string, paths: string[][] }> }} component */
export function render({ model }) {
  const { entries } = model;
  function open(name) {
    dialog.close();
    model.send_msg({ do: ["open_example", name] });
  }

  const cards = new Map();
  entries.forEach(({ name, title, line, challenge }, k) => {
    const picture = svg("svg", { viewBox: model.picture_box, "aria-hidden": "true" });
    const heading = html("b", {}, html("span", { class: "number" }, `${k + 1}`), " ", html("span", {}, title));
    const card = html("a", { href: `?${new URLSearchParams({ example: name })}`, "data-example": name }, picture, heading, " ", html("p", {}, line));
    if (challenge) card.append(" ", html("em", {}, "Challenge"));
    card.addEventListener("click", (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return; // for another tab
      event.preventDefault();
      open(name);
    });
    cards.set(name, card);
  });
  const cardsIn = (heading) => entries.filter((entry) => entry.chapter === heading).map(({ name }) => cards.get(name));
  const chapters = [...new Set(entries.map((entry) => entry.chapter))].map((heading) => chapter(heading, cardsIn(heading)));
  const labs = LABS.map(([href, name, line]) => html("a", { href, class: "lab" }, html("b", {}, `${name} →`), " ", html("p", {}, line)));

  const next = () => entries[entries.findIndex(({ name }) => name === model.place) + 1];
  const start = textButton("Start at 1", () => open(entries[0].name));
  const onward = textButton("", () => open(next().name), { class: "main" });
  const close = iconButton("Close the gallery", COMMON_ICONS.close, () => dialog.close());
  const head = html("div", { class: "head" }, html("h2", {}, model.heading), html("div", { class: "buttons" }, start, onward), close);
  const body = html("div", { class: "chapters" }, ...chapters, chapter("Labs, for your own data", labs, "ul"));
  const dialog = html("dialog", { "aria-label": "Gallery", "data-role": "gallery" }, head, body);

  // The pictures nearest the middle of the view come first.
  const unasked = new Set(cards.keys());
  function askForPicture() {
    if (!dialog.open || !unasked.size) return;
    const distance = (name) => Math.abs(cards.get(name).getBoundingClientRect().top - innerHeight / 3);
    const name = [...unasked].sort((a, b) => distance(a) - distance(b))[0];
    unasked.delete(name);
    model.send_msg({ picture: name });
  }
  model.on("msg:custom", ({ name, paths }) => {
    const drawn = paths.map(([style, colour, d]) => svg("path", { class: style, style: `color: var(--${colour})`, d }));
    cards.get(name).firstChild.replaceChildren(svg("g", {}, ...drawn));
    askForPicture();
  });

  const button = iconButton("Gallery", GALLERY_ICON, () => {
    for (const [name, card] of cards) card.setAttribute("aria-current", name === model.place);
    const going = model.place && next();
    onward.hidden = !going;
    onward.textContent = going ? `Next: ${going.title}` : "";
    dialog.showModal();
    const here = cards.get(model.place) ?? cards.get(entries[0].name);
    here.focus({ preventScroll: true });
    here.closest("section").scrollIntoView({ block: "nearest" });
    here.scrollIntoView({ block: "nearest" });
    for (let k = 0; k < AT_ONCE; k++) askForPicture();
  });
  button.setAttribute("aria-haspopup", "dialog");

  dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());
  dialog.addEventListener("keydown", (event) => {
    event.stopPropagation(); // the canvas and the timeline listen on the window
    const all = [...cards.values(), ...labs];
    if (!all.includes(originOf(event)) || event.altKey) return;
    const target = event.key in ARROWS ? neighbour(all, originOf(event), ARROWS[event.key]) : { Home: all[0], End: all.at(-1) }[event.key];
    if (!target) return;
    event.preventDefault();
    target.focus();
  });
  return html("div", { class: "menu" }, html("label", {}, "Gallery", button), dialog);
}
