// An axis with a `transform` holds values on a smoothing scale. These lead there from the table's units, and back.
export const TRANSFORMS = {
  log: {forward: Math.log, back: (value) => Math.exp(Math.min(value, 700))},
  sqrt: {forward: Math.sqrt, back: (value) => Math.max(value, 0) ** 2},
}

export const inOwnUnits = (axis, value) => (axis.transform ? TRANSFORMS[axis.transform].back(value) : value)

// Maps an axis's values to pixels from `start` to `end`, and back.
export function makeScale(axis, range, start, end) {
  const [forward, backward] = axis.log ? [Math.log10, (power) => 10 ** power] : [Number, Number]
  const low = forward(range[0])
  const factor = (end - start) / (forward(range[1]) - low)
  const scale = axis.log ? (value) => start + factor * (Math.log10(value) - low) : (value) => start + factor * (value - low)
  return Object.assign(scale, {invert: (pixel) => backward(low + (pixel - start) / factor)})
}
