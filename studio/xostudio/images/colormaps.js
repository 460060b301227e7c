// Colour maps and number formats for images. What is NaN stays transparent, so that the hatching behind it shows.
import { clamp } from "xostudio/assets/dom.js";

// 256 colours that run evenly through `stops`, which are in hexadecimal.
function ramp(stops) {
  const rgb = stops.map((hex) => hex.match(/../g).map((pair) => parseInt(pair, 16)));
  return Array.from({ length: 256 }, (_, k) => {
    const place = (k / 255) * (rgb.length - 1);
    const low = Math.min(Math.floor(place), rgb.length - 2);
    return rgb[low].map((value, c) => value + (rgb[low + 1][c] - value) * (place - low));
  });
}

/** @param {string[]} stops */
export function gradient(stops) {
  return `linear-gradient(to right, ${stops.map((hex) => `#${hex}`)})`;
}

/** @param {Float32Array} values @param {ImageResult} shown */
export function shaded(values, { rows, columns, channels, black, white }) {
  const image = new ImageData(columns, rows);
  const [data, gain] = [image.data, 255 / (white - black)];
  for (let k = 0; k < rows * columns; k++) {
    if (Number.isNaN(values[k * channels])) continue;
    for (let c = 0; c < 3; c++) data[4 * k + c] = (values[k * channels + (c % channels)] - black) * gain;
    data[4 * k + 3] = 255;
  }
  return image;
}

/** @param {Float32Array} sd @param {ImageResult} shown */
export function coloured(sd, { rows, columns, top, colours }) {
  const [image, shades] = [new ImageData(columns, rows), ramp(colours)];
  for (let k = 0; k < sd.length; k++) {
    if (Number.isNaN(sd[k])) continue;
    image.data.set(shades[Math.min(Math.round((255 * sd[k]) / top), 255)], 4 * k);
    image.data[4 * k + 3] = 255;
  }
  return image;
}

/** The coarse reading over a pixel, or NaN. @param {ImageResult} shown @param {number} row @param {number} column @param {number} channel */
export function coarseAt({ coarse, columns, channels, block }, row, column, channel) {
  return coarse ? coarse[(Math.floor(row / block) * Math.ceil(columns / block) + Math.floor(column / block)) * channels + channel] : NaN;
}

/** The fine readings, laid over the coarse ones. @param {ImageResult} shown */
export function layered(shown) {
  const { fine, coarse, columns, channels } = shown;
  const under = (k, pixel = Math.floor(k / channels)) => coarseAt(shown, Math.floor(pixel / columns), pixel % columns, k % channels);
  return coarse ? fine.map((value, k) => (Number.isNaN(value) ? under(k) : value)) : fine;
}

/** A number as text, to the decimal place of `step`. @param {number} value @param {number} step */
export function figure(value, step) {
  const places = -Math.floor(Math.log10(step));
  const text = places > 6 || Math.abs(value) >= 1e7 ? Number(value.toPrecision(4)).toExponential() : value.toFixed(clamp(places, 0, 6));
  return (Number(text) ? text : text.replace(/^-/, "")).replaceAll("-", "−");
}
