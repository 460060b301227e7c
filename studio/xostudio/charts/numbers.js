// Numbers and estimates as text.

/** @param {number} value @param {number} digits significant ones */
export function numberText(value, digits) {
  const rounded = Number(value?.toPrecision(digits));
  const plain = !rounded || (Math.abs(rounded) >= 1e-5 && Math.abs(rounded) < 1e15);
  return (plain ? `${rounded}` : rounded.toExponential()).replaceAll("-", "−");
}

/** To the digits that the standard deviation warrants. @param {number | null} mean @param {number} sd */
export function estimateText(mean, sd) {
  if (mean === null) return "unknown";
  if (!sd) return `exactly ${numberText(mean, 13)}`;
  const last = Math.floor(Math.log10(sd)) - 1;
  const fixed = (value) => value.toFixed(Math.max(-last, 0)).replace("-", "−");
  if (last > -7 && last < 5) return `${fixed(mean)} ± ${fixed(sd)}`;
  return `${numberText(mean, Math.min(Math.max(Math.floor(Math.log10(Math.abs(mean))) - last + 1, 1), 16))} ± ${numberText(sd, 2)}`;
}
