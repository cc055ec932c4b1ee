// Maps an axis's values to pixels from `start` to `end`, and back.
export function makeScale(axis, range, start, end) {
  const [forward, backward] = axis.log ? [Math.log10, (power) => 10 ** power] : [Number, Number]
  const low = forward(range[0])
  const factor = (end - start) / (forward(range[1]) - low)
  const scale = axis.log ? (value) => start + factor * (Math.log10(value) - low) : (value) => start + factor * (value - low)
  return Object.assign(scale, {invert: (pixel) => backward(low + (pixel - start) / factor)})
}
