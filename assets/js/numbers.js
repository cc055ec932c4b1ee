// Numbers as the server writes them, for those that only the browser knows.
const withMinus = (text) => text.replaceAll("-", "−")

export function significant(value, digits) {
  const size = Math.abs(value)
  if (size + 0.5 >= 10 ** digits && size < 1e7) return withMinus(value.toFixed(0))
  const rounded = Number(value.toPrecision(digits))
  if (size === 0 || (size >= 1e-4 && size < 1e7)) return withMinus(String(rounded))
  return withMinus(rounded.toExponential().replace(/e([+-])(\d)$/, "e$10$2"))
}

export function decimals(value, digits) {
  const [whole, ...fraction] = value.toFixed(digits).split(".")
  return withMinus([whole.replace(/\B(?=(\d{3})+$)/g, ","), ...fraction].join("."))
}

function padded(value, digits) {
  const text = significant(value, digits)
  const missing = digits - text.replace(/\D/g, "").replace(/^0+/, "").length
  return text.includes("e") || missing <= 0 ? text : `${text}${text.includes(".") ? "" : "."}${"0".repeat(missing)}`
}

export function writeReading({value, digits, style}) {
  if (style === "padded") return padded(value, digits)
  if (style === "significant") return significant(value, digits)
  return style === "percent" ? `${decimals(100 * value, digits)}%` : decimals(value, digits)
}

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high)
