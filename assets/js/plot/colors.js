// A colour scale as a table to look values up in.
import {clamp} from "../numbers.js"

const SHADES = 256
const tables = new Map()

function tableOf(stops) {
  const channels = stops.map((color) => [1, 3, 5].map((at) => Number.parseInt(color.slice(at, at + 2), 16)))
  const bytes = new Uint8ClampedArray(4 * SHADES).fill(255)
  const names = Array.from({length: SHADES}, (_, shade) => {
    const place = (shade / (SHADES - 1)) * (channels.length - 1)
    const [below, above] = [channels[Math.floor(place)], channels[Math.ceil(place)]]
    bytes.set(below.map((each, channel) => each + (place % 1) * (above[channel] - each)), 4 * shade)
    return `rgb(${bytes.subarray(4 * shade, 4 * shade + 3).join(" ")})`
  })
  return {pixels: new Uint32Array(bytes.buffer), names}
}

// `shade(value)` is an index into `pixels` and into `names`.
export function colorLookup({colors, range: [low, high]}) {
  const key = colors.join()
  if (!tables.has(key)) tables.set(key, tableOf(colors))
  const factor = SHADES / (high - low)
  return {...tables.get(key), shade: (value) => clamp((value - low) * factor, 0, SHADES - 1) | 0}
}
