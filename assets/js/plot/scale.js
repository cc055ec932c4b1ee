// An axis with a `transform` holds values on a smoothing scale: a root with its `power`, or for 0 the logarithm.
// This gives the functions that lead there from the table's units, and back.
export function scaleOf({power}) {
  if (power === 0) return {forward: Math.log, back: (value) => Math.exp(Math.min(value, 700))}
  return {forward: (value) => value ** power, back: (value) => Math.max(value, 0) ** (1 / power)}
}

export const inOwnUnits = (axis, value) => (axis.transform ? scaleOf(axis.transform).back(value) : value)

// Maps an axis's values to pixels from `start` to `end`, and back.
export function makeScale(axis, range, start, end) {
  const [forward, backward] = axis.log ? [Math.log10, (power) => 10 ** power] : [Number, Number]
  const low = forward(range[0])
  const factor = (end - start) / (forward(range[1]) - low)
  const scale = axis.log ? (value) => start + factor * (Math.log10(value) - low) : (value) => start + factor * (value - low)
  return Object.assign(scale, {invert: (pixel) => backward(low + (pixel - start) / factor)})
}
