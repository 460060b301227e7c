// Helpers for building DOM nodes, handling keys and animating. Text always goes in as text, never as markup.
/** @typedef {Record<string, string | number | boolean>} Attributes */

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** @type {<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, attributes?: Attributes, ...children: (Node | string)[]) => HTMLElementTagNameMap[Tag]} */
export function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/** @type {<Tag extends keyof SVGElementTagNameMap>(tag: Tag, attributes?: Attributes, ...children: (Node | string)[]) => SVGElementTagNameMap[Tag]} */
export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} name @param {string} path in a box of 24 @param {(event: MouseEvent) => void} action */
export function iconButton(name, path, action) {
  const icon = svg("svg", { viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: path }));
  return textButton(icon, action, { class: "icon", "aria-label": name, title: name });
}

/** @param {Node | string} name @param {(event: MouseEvent) => void} [action] @param {Attributes} [attributes] */
export function textButton(name, action, attributes = {}) {
  const button = html("button", { type: "button", ...attributes }, name);
  if (action) button.addEventListener("click", action);
  return button;
}

/** A toolbar's button. @param {string} name @param {string} tip @param {string} [path] in a box of 20 @param {() => void} [action] */
export function toolButton(name, tip, path, action) {
  const button = textButton(name, action, { title: tip });
  if (path) button.prepend(svg("svg", { viewBox: "0 0 20 20", "aria-hidden": "true" }, svg("path", { d: path })));
  return button;
}

/** A panel below its button, which Escape or a click elsewhere closes. @param {HTMLButtonElement} button @param {string} name @param {...Node} children */
export function popover(button, name, ...children) {
  const panel = html("div", { class: "popover", popover: "auto", role: "dialog", "aria-label": name }, ...children);
  button.popoverTargetElement = panel;
  panel.addEventListener("beforetoggle", () => {
    const { left, right, bottom } = button.getBoundingClientRect();
    const side = left < innerWidth / 2 ? { left: `${left}px`, right: "auto" } : { left: "auto", right: `${Math.max(innerWidth - right, 8)}px` };
    Object.assign(panel.style, { top: `${bottom + 6}px`, maxHeight: `${innerHeight - bottom - 20}px`, ...side });
  });
  return panel;
}

/** The element that an event began at, even in a shadow root. @param {Event} event */
export function originOf(event) {
  return /** @type {Element & HTMLOrSVGElement & { type?: string }} */ (event.composedPath()[0]);
}

/** Whether a key or a paste belongs to the control that has the focus. @param {Event} event */
export function typing(event) {
  const { tagName, type } = originOf(event);
  return tagName === "TEXTAREA" || (tagName === "INPUT" && type !== "range" && type !== "checkbox");
}

/** Whether a key is free to be a shortcut. @param {KeyboardEvent} event */
export function unclaimed(event) {
  const inDialog = event.composedPath().some((each) => each instanceof HTMLDialogElement);
  return !(event.altKey || event.ctrlKey || event.metaKey || event.defaultPrevented || typing(event) || inDialog);
}

/** Runs `action`, if there is one, in place of the key's usual effect. @param {KeyboardEvent} event @param {() => void} [action] */
export function runShortcut(event, action) {
  if (action) event.preventDefault();
  action?.();
}

/** @param {string} name @param {Blob} blob */
export function download(name, blob) {
  const link = html("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

/** Sets a query parameter, so that a reload comes back to it. Null takes it out. @param {string} name @param {string | null} value */
export function keepInAddress(name, value) {
  const address = new URL(location.href);
  if (value === null) address.searchParams.delete(name);
  else address.searchParams.set(name, value);
  history.replaceState(null, "", address);
}

export function presentButton() {
  const screen = "M3 4h18v13h-8v2h4v2H7v-2h4v-2H3zM5 6v9h14V6zM10 7.5l5 3l-5 3z";
  return iconButton("Present", screen, () => window.dispatchEvent(new Event("xograph-present")));
}

/** @param {number} value @param {number} low @param {number} high */
export function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

/** How long a movement may take: no time at all for those who have asked for less motion. @param {number} milliseconds */
export function motion(milliseconds) {
  return matchMedia("(prefers-reduced-motion: reduce)").matches ? 0 : milliseconds;
}

/** Eases `share` from 0 to 1. Returns a function that stops it where it is. @param {number} milliseconds @param {(share: number) => void} draw */
export function tween(milliseconds, draw) {
  if (!motion(milliseconds)) {
    draw(1);
    return () => {};
  }
  const began = performance.now();
  let request;
  const tick = () => {
    const t = Math.min((performance.now() - began) / milliseconds, 1);
    draw(t * t * (3 - 2 * t));
    if (t < 1) request = requestAnimationFrame(tick);
  };
  request = requestAnimationFrame(tick);
  return () => cancelAnimationFrame(request);
}

/** Linear interpolation. @param {number[]} from @param {number[]} to @param {number} share */
export function between(from, to, share) {
  return from.map((value, k) => value + (to[k] - value) * share);
}
