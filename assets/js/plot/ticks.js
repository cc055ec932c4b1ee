// Round values for an axis, each with its label.
import {significant} from "../numbers.js"
import {scaleOf} from "./scale.js"

const MS_A_DAY = 86_400_000
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ")
const CLOCK_STEPS = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 10_800, 21_600, 43_200].map((seconds) => seconds / 86_400)
const DAY_STEPS = [...CLOCK_STEPS, 1, 2, 7, 14]
const MONTH_STEPS = [1, 2, 3, 6]
const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
// Over a smaller ratio than this, even steps in the table's units are near enough even on a smoothing scale.
const NEARLY_LINEAR = 5
const LEADING_DIGITS = [[1, 2, 3, 5, 7], [1, 2, 5], [1, 3], [1]]

function roundStep(rough) {
  const decade = 10 ** Math.floor(Math.log10(rough))
  return decade * [1, 2, 5, 10].find((size) => size * decade >= 0.8 * rough)
}

function multiples(step, low, high) {
  const first = Math.ceil(low / step - 1e-9)
  const count = Math.min(Math.floor(high / step + 1e-9) - first + 1, 50)
  return Array.from({length: Math.max(count, 0)}, (_, index) => (first + index) * step + 0)
}

function linearTicks(low, high, most) {
  const step = roundStep((high - low) / most)
  const size = Math.max(Math.abs(low), Math.abs(high))
  const digits = Math.min(Math.max(Math.ceil(Math.log10(size / step)) + 1, 1), 17)
  const isOffset = size >= 1e7 && size < 1e17 && digits > 5
  const places = Math.max(0, -Math.floor(Math.log10(step)))
  const write = (value) => (isOffset ? value.toFixed(places).replace("-", "−") : significant(value, digits))
  return multiples(step, low, high).map((value) => [value, write(value)])
}

function logTicks(low, high, most) {
  const [least, greatest] = [Math.log10(low), Math.log10(high)]
  const powers = multiples(Math.max(1, roundStep((greatest - least) / most)), least, greatest)
  if (powers.length < 2 && greatest - least < 2) return linearTicks(low, high, Math.min(most, 3))
  const isPlain = powers.every((power) => Math.abs(power) < 4)
  const raised = (power) => `10${[...String(power)].map((digit) => SUPERSCRIPTS[digit] ?? "⁻").join("")}`
  return powers.map((power) => [10 ** power, isPlain ? significant(10 ** power, 1) : raised(power)])
}

function logValues(low, high, most) {
  const [least, greatest] = [Math.log10(Math.max(low, 1e-300)), Math.log10(high)]
  const digits = LEADING_DIGITS.find((each) => each.length * (greatest - least) <= 1.2 * most) ?? [1]
  const stride = Math.max(Math.round((greatest - least) / most), 1)
  return multiples(stride, least - stride, greatest).flatMap((power) => digits.map((digit) => digit * 10 ** power))
}

// Even steps in the root, each rounded as far as the gap to the next allows.
function rootValues(low, high, most, transform) {
  const {forward, back} = scaleOf(transform)
  const count = Math.ceil(most)
  const step = (forward(high) - forward(low)) / count
  const rounded = (root) => {
    const gap = Math.max((step * root ** (1 / transform.power - 1)) / transform.power, back(step))
    const decade = 10 ** Math.floor(Math.log10(gap))
    const unit = gap >= 5 * decade ? 5 * decade : decade
    return Math.round(back(root) / unit) * unit
  }
  return [...new Set(Array.from({length: count + 1}, (_, index) => rounded(forward(low) + index * step)))]
}

// Places on a smoothing scale, labelled in the table's units. wording/ticks.py does the same for figure files.
function transformedTicks(transform, range, most) {
  const {forward, back} = scaleOf(transform)
  const [low, high] = range.map(back)
  if (!(low < high)) return []
  const written = (values) => values.filter((value) => value >= low && value <= high).map((value) => [value, significant(value, 6)])
  const ticks = high < NEARLY_LINEAR * low ? linearTicks(low, high, most) : written((transform.power === 0 ? logValues : rootValues)(low, high, most, transform))
  return ticks.map(([value, label]) => [forward(value), label])
}

// The values are days since 1970.
function dateTicks(low, high, most) {
  const rough = (high - low) / most
  const date = (days) => new Date(Math.round(days * MS_A_DAY))
  const dayStep = DAY_STEPS.find((step) => step >= rough)
  if (dayStep) {
    return multiples(dayStep, low, high).map((days) => {
      const at = date(days)
      const day = `${at.getUTCDate()} ${MONTHS[at.getUTCMonth()]}`
      const clock = at.toISOString().slice(-13, dayStep < 1 / 1440 ? -5 : -8)
      return [days, dayStep < 1 ? `${day} ${clock}` : `${day} ${at.getUTCFullYear()}`]
    })
  }
  const step = MONTH_STEPS.find((months) => 30.4 * months >= rough) ?? 12 * Math.max(1, roundStep(rough / 365.25))
  const [first, last] = [low, high].map((days) => 12 * date(days).getUTCFullYear() + date(days).getUTCMonth())
  const tick = (month) => {
    const year = Math.floor(month / 12)
    const days = new Date(0).setUTCFullYear(year, month - 12 * year, 1) / MS_A_DAY
    return [days, step < 12 ? `${MONTHS[month - 12 * year]} ${year}` : String(year)]
  }
  return multiples(step, first, last).map(tick).filter(([days]) => days >= low)
}

// At most about `most` of them.
export function ticksOf(axis, [low, high], most) {
  if (axis.transform) return transformedTicks(axis.transform, [low, high], most)
  const given = axis.ticks.filter((value) => value >= low && value <= high)
  if (given.length < 2) return (axis.dates ? dateTicks : axis.log ? logTicks : linearTicks)(low, high, most)
  const stride = Math.ceil(given.length / (most + 1))
  return given.filter((_, index) => index % stride === 0).map((value) => [value, significant(value, 6)])
}

// As many as leave a clear gap between their labels, whose size along the axis is `extent(label)`.
export function fittingTicks(axis, range, scale, extent, spacing) {
  const length = Math.abs(scale(range[1]) - scale(range[0]))
  const collide = (ticks) =>
    ticks.slice(1).some(([value, label], index) => {
      const [before, labelBefore] = ticks[index]
      return Math.abs(scale(value) - scale(before)) < (extent(label) + extent(labelBefore)) / 2 + 6
    })
  let most = Math.max(Math.min(length / spacing, 9), 3.5)
  let ticks = ticksOf(axis, range, most)
  if (ticks.length < 2) {
    most *= 2
    ticks = ticksOf(axis, range, most)
  }
  while (collide(ticks) && most > 0.5) {
    most *= 0.8
    ticks = ticksOf(axis, range, most)
  }
  return ticks
}
