// The icons that several parts of the page share, as paths in a box of 24.

export const COMMON_ICONS = {
  in: "M11 5h2v6h6v2h-6v6h-2v-6H5v-2h6z",
  out: "M5 11h14v2H5z",
  fit: "M4 4h6v2H6v4H4zM14 4h6v6h-2V6h-4zM4 14h2v4h4v2H4zM18 14h2v6h-6v-2h4z",
  close: "M6.4 5L12 10.6L17.6 5L19 6.4L13.4 12L19 17.6L17.6 19L12 13.4L6.4 19L5 17.6L10.6 12L5 6.4z",
  theme: "M12 3a9 9 0 1 0 0 18a9 9 0 1 0 0 -18v2a7 7 0 0 1 0 14z",
};
