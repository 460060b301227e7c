// Exporting the drawing as SVG or PNG. Each element gets its computed style, so the file needs no style sheet.
import { html, svg } from "xostudio/assets/dom.js";

const PAINT = ["fill", "stroke", "stroke-width", "stroke-dasharray", "stroke-linecap", "stroke-linejoin", "opacity"];
const TYPE = ["font-family", "font-size", "font-weight", "font-style", "text-anchor"];
const SCREEN_ONLY = ".halo, .handle, .offer";
const MOST_PIXELS = [16000, 4e7]; // along a side, and in all
const NOT_XML = /[^\t\n\r -\ufffd]/g;

function copies(element) {
  const style = getComputedStyle(element);
  if (style.display === "none" || element.matches(SCREEN_ONLY)) return [];
  const copy = element.cloneNode(false);
  for (const name of copy.getAttributeNames()) if (/^(class|style|data-.*)$/.test(name)) copy.removeAttribute(name);
  if (style.transform !== "none") copy.setAttribute("transform", style.transform);
  if (element.tagName === "title" || element.tagName === "text") copy.textContent = element.textContent.replace(NOT_XML, "\ufffd");
  else copy.append(...[...element.children].flatMap(copies));
  if (["g", "defs", "pattern", "title"].includes(element.tagName)) return [copy];
  for (const name of element.tagName === "text" ? [...PAINT, ...TYPE] : PAINT) copy.setAttribute(name, portable(style.getPropertyValue(name)));
  if (element.tagName !== "text") return [copy];
  // Many programs know neither dominant-baseline nor paint-order, so the text is shifted, and its outline drawn apart.
  copy.setAttribute("y", Number(copy.getAttribute("y")) + 0.35 * parseFloat(style.fontSize));
  const letters = copy.cloneNode(true);
  letters.setAttribute("stroke", "none");
  return style.stroke === "none" ? [letters] : [copy, letters];
}

function portable(value) {
  const mixed = value.match(/^color\(srgb (.*)\)$/);
  return mixed ? `rgb(${mixed[1].split(" ").map((share) => Math.round(255 * share))})` : value.replace(/^url\("(.*)"\)/, "url($1)");
}

/** @param {SVGGElement} world @param {"svg" | "png"} kind @returns {Promise<Blob>} */
export async function snapshot(world, kind) {
  for (const animation of world.getAnimations({ subtree: true })) animation.finish();
  const box = world.getBBox();
  const [x, y, width, height] = [box.x - 20, box.y - 20, box.width + 40, box.height + 40].map(Math.round);
  const [picture] = copies(world);
  picture.removeAttribute("transform");
  const paper = svg("rect", { x, y, width, height, fill: getComputedStyle(world.parentNode.querySelector("#hatch rect")).fill });
  const definitions = copies(world.parentNode.querySelector("defs"));
  const whole = svg("svg", { viewBox: `${x} ${y} ${width} ${height}`, width, height }, ...definitions, paper, picture);
  const text = new XMLSerializer().serializeToString(whole);
  if (kind === "svg") return new Blob([text], { type: "image/svg+xml" });

  const image = html("img", { src: `data:image/svg+xml,${encodeURIComponent(text)}` });
  await image.decode();
  const scale = Math.min(3, MOST_PIXELS[0] / Math.max(width, height), Math.sqrt(MOST_PIXELS[1] / width / height));
  const canvas = html("canvas", { width: Math.ceil(width * scale), height: Math.ceil(height * scale) });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((done) => canvas.toBlob(done));
}
