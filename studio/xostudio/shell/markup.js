// Draws markup that the server sends as [tag, attributes, ...children]. Only what differs is changed, so the cursor stays put.
import { html } from "xostudio/assets/dom.js";
import { connect } from "xostudio/shell/connection.js";

const NAMESPACES = { svg: "http://www.w3.org/2000/svg", math: "http://www.w3.org/1998/Math/MathML" };
const XHTML = "http://www.w3.org/1999/xhtml";
const PAUSE = 350; // milliseconds without a key, after which a live field acts

function patchChildren(parent, specs, inside) {
  const spare = [...parent.childNodes];
  const wanted = specs.filter(Boolean).map((spec) => {
    const identity = typeof spec === "string" ? "#text" : `${spec[0]} ${spec[1].class} ${spec[1].key ?? spec[1].do?.[0]}`;
    const at = spare.findIndex((node) => node.identity === identity);
    const namespace = typeof spec === "string" ? null : (NAMESPACES[spec[0]] ?? inside);
    const node = at >= 0 ? spare.splice(at, 1)[0] : namespace ? document.createElementNS(namespace, spec[0]) : new Text();
    node.identity = identity;
    if (namespace) patch(node, spec, spec[0] === "mtext" ? XHTML : namespace);
    else if (node.data !== spec) node.data = spec;
    return node;
  });
  for (const node of spare) node.remove();
  for (const [k, node] of wanted.entries()) if (parent.childNodes[k] !== node) parent.insertBefore(node, parent.childNodes[k] ?? null);
}

function patch(element, [tag, attributes, ...children], inside) {
  const { key, do: action, live, focus, value, checked, ...plain } = attributes;
  if (tag === "details" && element.open) plain.open = ""; // which is the user's choice
  if (tag === "option" || tag === "meter") plain.value = value;
  for (const name of element.getAttributeNames()) if (!(name in plain)) element.removeAttribute(name);
  for (const [name, text] of Object.entries(plain)) if (element.getAttribute(name) !== `${text}`) element.setAttribute(name, text);
  patchChildren(element, children, inside);
  if (tag === "input") element.checked = checked;
  if ((tag === "select" || tag === "textarea" || plain.type === "range") && !element.typedIn && element.value !== value) element.value = value;
  if (focus && focus !== element.asked) for (const step of ["focus", "select"]) requestAnimationFrame(() => element[step]());
  Object.assign(element, { action, live, field: key, asked: focus, given: value });
}

/**
 * Passes what is done in `body` to `send`. Returns the function that draws the server's next answer in it.
 * @param {HTMLElement} body @param {import("xostudio/shell/connection.js").Send} send @returns {(children: unknown[]) => void}
 */
export function markupIn(body, send) {
  let timer, awaited, dragged;
  const on = (type, handle) => body.addEventListener(type, handle);

  // A slider has one request under way at a time, so the places that it passed meanwhile are never worked out.
  function slide() {
    if (awaited || !dragged) return;
    const { slider, place, live } = dragged;
    [awaited, dragged, slider.typedIn] = [true, null, live];
    send([...slider.action, place], { field: slider.field, live });
  }

  for (const type of ["input", "change"]) {
    on(type, ({ target }) => {
      if (target.type !== "range") return;
      target.typedIn = true;
      dragged = { slider: target, place: target.value, live: type === "input" };
      slide();
    });
  }

  // What is typed stays the user's until it is committed, by Enter or by leaving the field.
  function submit(field, live) {
    clearTimeout(timer);
    if (!field.typedIn) return;
    field.typedIn = live;
    send([...field.action, field.value], { field: field.field, live });
  }

  on("click", ({ target }) => {
    const action = target.closest("button")?.action;
    if (action) send(action);
  });
  on("change", ({ target }) => {
    if (target.tagName !== "TEXTAREA" && target.type !== "range") send([...target.action, target.type === "checkbox" ? target.checked : target.value]);
  });
  on("input", ({ target }) => {
    if (target.tagName !== "TEXTAREA") return;
    target.typedIn = true;
    clearTimeout(timer);
    if (target.live) timer = setTimeout(() => submit(target, true), PAUSE);
  });
  on("focusout", ({ target }) => target.tagName === "TEXTAREA" && submit(target, false));
  on("keydown", (event) => {
    const { target, key, shiftKey, ctrlKey, metaKey, isComposing } = event;
    if (target.tagName !== "TEXTAREA" || isComposing) return;
    if (key === "Enter" && !shiftKey && (ctrlKey || metaKey || !target.classList.contains("lines"))) {
      event.preventDefault();
      submit(target, false);
    } else if (key === "Escape") {
      clearTimeout(timer);
      Object.assign(target, { typedIn: false, value: target.given }).blur();
      send(["dismiss"]);
    }
  });

  return (children) => {
    patchChildren(body, children, XHTML);
    awaited = false;
    slide();
  };
}

/** A panel of controls. @param {{ model: PanelModel<{ markup: string }> }} component */
export function render({ model }) {
  const body = html("div", { class: "content", "data-role": "side-panel" });
  const draw = () => fill(JSON.parse(model.markup));
  const fill = markupIn(body, connect(model, ["markup"], draw));
  draw();
  return html("div", { class: "side" }, body);
}
