// Reads what render/wire.py packs: the length of some JSON, that JSON, and then the arrays that it points to.
const TYPES = {f4: Float32Array, f8: Float64Array, u2: Uint16Array}
const MISSING_CODE = 65535

function decode(codes, low, step) {
  const values = new Float64Array(codes.length)
  for (let at = 0; at < codes.length; at++) values[at] = codes[at] === MISSING_CODE ? NaN : low + step * codes[at]
  return values
}

export function unpack(buffer, start = 0) {
  const length = new DataView(buffer).getUint32(start, true)
  const text = new TextDecoder().decode(new Uint8Array(buffer, start + 8, length))
  return JSON.parse(text, (_, value) => {
    if (!Array.isArray(value?.$)) return value
    const [type, offset, count, shape, low, step] = value.$
    const place = start + 8 + length + offset
    if (type === "packed") return unpack(buffer, place)
    if (type === "bytes") return new Uint8Array(buffer, place, count)
    const stored = new TYPES[type](buffer, place, count)
    return Object.assign(type === "u2" ? decode(stored, low, step) : stored, {shape})
  })
}
