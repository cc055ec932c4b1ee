// Places a plot's frame within its box, and draws the axes round it.
import {makeScale} from "./scale.js"
import {fittingTicks} from "./ticks.js"

const TICK = 4
const LABEL_ROOM = 19
const TOP = 7
const LEAST_SIDE = 20
export const ROOM_BELOW = 41 + TOP
// So that a zoom seldom moves the frame.
const LEAST_TICK_ROOM = 28
export const USUAL_ROOM_BESIDE = LABEL_ROOM + LEAST_TICK_ROOM + 2 * TICK + 10

const tickFont = (theme) => `12px ${theme.font}`

// The right-hand axis has no marks of its own, so it follows the left one's zoom.
function rightRange({y, right}, [low, high]) {
  const scale = makeScale(y, y.range, ...right.range)
  return [scale(low), scale(high)]
}

export function placeAxes(context, chart, view, width, height, theme) {
  context.font = tickFont(theme)
  const textWidth = (text) => context.measureText(text).width
  const upright = (axis, range, length) => fittingTicks(axis, range, makeScale(axis, range, 0, length), () => 12, 42)
  const room = (ticks) => LABEL_ROOM + 2 * TICK + Math.ceil(Math.max(LEAST_TICK_ROOM, ...ticks.map(([, text]) => textWidth(text))))
  const frame = {top: TOP, height: Math.max(Math.floor(height - ROOM_BELOW), LEAST_SIDE)}
  const ticks = {y: upright(chart.y, view.y, frame.height)}
  if (chart.right) ticks.right = upright(chart.right, rightRange(chart, view.y), frame.height)
  frame.left = room(ticks.y)
  frame.width = Math.max(Math.floor(width - frame.left - (chart.right ? room(ticks.right) - 8 : 10)), LEAST_SIDE)
  let start = 0
  if (chart.aspect) {
    const across = Math.min(frame.width, Math.round(frame.height * chart.aspect))
    start = Math.floor((frame.width - across) / 2)
    Object.assign(frame, {left: frame.left + start, width: across, height: Math.round(across / chart.aspect)})
    ticks.y = upright(chart.y, view.y, frame.height)
  }
  const x = makeScale(chart.x, view.x, 0, frame.width)
  const y = makeScale(chart.y, view.y, frame.height, 0)
  const right = chart.right && makeScale(chart.right, rightRange(chart, view.y), frame.height, 0)
  ticks.x = fittingTicks(chart.x, view.x, x, textWidth, 64)
  return {frame, x, y, right, ticks, start, width, height}
}

// Shrinks the text a little to fit, and then cuts it short.
function writeLabel(context, text, most, theme) {
  let shown = text
  for (const size of [13, 12, 11]) {
    context.font = `${size}px ${theme.font}`
    if (context.measureText(shown).width <= most) break
  }
  for (let kept = Math.min(text.length, 300); kept > 1 && context.measureText(shown).width > most; kept--) {
    shown = `${text.slice(0, kept - 1)}…`
  }
  context.fillText(shown, 0, 0)
  return shown
}

export function drawAxes(context, chart, {frame, x, y, right, ticks, start, width, height}, theme) {
  const bottom = frame.top + frame.height
  const end = frame.left + frame.width
  context.fillStyle = theme.rule
  context.fillRect(frame.left - 1, frame.top, 1, frame.height + 1)
  context.fillRect(frame.left, bottom, frame.width, 1)
  if (right) context.fillRect(end, frame.top, 1, frame.height + 1)
  context.font = tickFont(theme)
  context.textBaseline = "middle"
  const tick = (box, text, at, align) => {
    context.fillStyle = theme.rule
    context.fillRect(...box)
    Object.assign(context, {fillStyle: theme.muted, textAlign: align})
    context.fillText(text, ...at)
  }
  for (const [value, text] of ticks.x) {
    const at = frame.left + x(value)
    const inside = Math.min(at, width - context.measureText(text).width / 2)
    tick([at - 0.5, bottom, 1, TICK + 1], text, [inside, bottom + 14], "center")
  }
  for (const [value, text] of ticks.y) {
    const at = frame.top + y(value)
    tick([frame.left - TICK - 1, at - 0.5, TICK, 1], text, [frame.left - 2 * TICK, at], "right")
  }
  for (const [value, text] of ticks.right ?? []) {
    const at = frame.top + right(value)
    tick([end, at - 0.5, TICK + 1, 1], text, [end + 2 * TICK, at], "left")
  }
  Object.assign(context, {fillStyle: theme.ink, textAlign: "center"})
  const label = (text, across, down, turn, most) => {
    context.save()
    context.translate(across, down)
    context.rotate((turn * Math.PI) / 2)
    writeLabel(context, text, most, theme)
    context.restore()
  }
  // A label too long to centre on the frame is centred on the whole box.
  context.font = `13px ${theme.font}`
  const centre = (text, middle, size) => (context.measureText(text).width / 2 < Math.min(middle, size - middle) ? middle : size / 2)
  label(chart.x.label, centre(chart.x.label, frame.left + frame.width / 2, width), bottom + 32, 0, width)
  const middle = frame.top + frame.height / 2
  label(chart.y.label, start + 8, centre(chart.y.label, middle, height), -1, height)
  if (right) label(chart.right.label, width - 8, centre(chart.right.label, middle, height), 1, height)
}
