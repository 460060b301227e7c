// Types of the images that Python sends: see images/view.py.

/** Row by row, with a pixel's channels together. NaN is missing or unknown. `patches` is described in images/replay.js. */
type ImagePlanes = Record<"fine" | "coarse" | "truth" | "mean" | "sd" | "sample" | "patches", Float32Array | null>;
type ImageShape = { rows: number; columns: number; channels: number; block: number };
type ImageScales = { black: number; white: number; step: number; top: number; colours: string[] };
type ImageSweep = { order: string; orders: Record<string, string>; frames: (TimelineFrame & { end: number })[] | null };
type ImageResult = ImagePlanes & ImageShape & ImageScales & ImageSweep & { source: string; point: number[]; draw: number; painted: boolean };
