// Replaying a sweep: the estimate after each round, built from the square patches that the engine estimated.
const PATCH = 5; // numbers: top, left, side, mean and standard deviation
const TINT = { front: 0.95, passed: 0.22 };

// Adds the `mean` and `sd` of that round, and `marks`, which has a letter for each pixel: "f" if the filter has
// reached it and "s" if the smoother has, as a capital if it was in this very round.
/** @param {ImageResult} shown @param {number} position */
export function sweptTo(shown, position) {
  const { rows, columns, patches, frames } = shown;
  const [mean, sd] = [0, 1].map(() => new Float32Array(rows * columns).fill(NaN));
  const [marks, finest] = [Array(rows * columns).fill(""), Array(rows * columns).fill(Infinity)];
  for (let round = 1; round <= position; round++) {
    const { stage, end } = frames[round];
    const letter = round === position ? stage[0] : stage[0].toLowerCase();
    for (let k = frames[round - 1].end; k < end; k++) {
      const [top, left, side, value, error] = patches.subarray(PATCH * k, PATCH * (k + 1));
      for (let i = top; i < Math.min(top + side, rows); i++) {
        for (let pixel = i * columns + left; pixel < i * columns + Math.min(left + side, columns); pixel++) {
          if (side > finest[pixel]) continue; // a smoothed square is not painted over by a larger one
          [mean[pixel], sd[pixel], marks[pixel]] = [value, error, letter];
          if (stage === "Smooth") finest[pixel] = side;
        }
      }
    }
  }
  return { ...shown, mean, sd, marks };
}

/** A front that covers most of the image is left sheer. @param {ImageData} image @param {string[]} marks @param {{ f: number[], s: number[] }} tones in RGB */
export function tinted(image, marks, tones) {
  const inFront = (mark) => mark === "F" || mark === "S";
  const front = marks.filter(inFront).length > marks.length / 2 ? 2 * TINT.passed : TINT.front;
  marks.forEach((mark, k) => {
    if (!mark) return;
    const [share, seen] = [inFront(mark) ? front : TINT.passed, image.data[4 * k + 3] > 0];
    const mixed = tones[mark.toLowerCase()].map((value, c) => (seen ? share * value + (1 - share) * image.data[4 * k + c] : value));
    image.data.set([...mixed, seen ? 255 : 255 * share], 4 * k);
  });
  return image;
}
