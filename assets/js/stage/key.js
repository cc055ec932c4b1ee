// A chart's legend and colour bar.
import {element} from "../dom.js"
import {ticksOf} from "../plot/ticks.js"
import {meaningsOf} from "../terms.js"

const SYMBOLS = {circle: "●○", triangle: "▲△", square: "■□", diamond: "◆◇", inverted_triangle: "▼▽", x: "✕✕"}

function legendEntry({name, label, kind, color, dash, alpha, marker, hollow, outline}) {
  const isPatch = kind === "area" || kind === "image"
  const shape = isPatch ? "patch" : kind === "points" ? "symbol" : `line ${dash}`
  const swatch = element("i", {class: shape}, kind === "points" ? SYMBOLS[marker][Number(hollow)] : "")
  Object.assign(swatch.style, {color, webkitTextStroke: outline ? `0.7px ${outline}` : "", opacity: isPatch ? alpha : 1})
  return element("span", {class: "entry", "data-layer": name, title: meaningsOf(label)}, swatch, label)
}

function colorBar({label, colors, transform, range: [low, high]}) {
  const ticks = ticksOf({ticks: [], transform}, [low, high], 6).map(([value, text]) =>
    element("span", {style: `left: ${(100 * (value - low)) / (high - low)}%`}, text),
  )
  const ramp = element("div", {class: "ramp", style: `background: linear-gradient(to right, ${colors})`}, ...ticks)
  return element("div", {class: "colors"}, element("span", {title: label}, label), ramp)
}

// An entry for marks that this frame lacks, such as a selected row's, would only puzzle.
export function hideUnused(key, {layers}, frame) {
  for (const entry of key.querySelectorAll(".entry")) {
    const {name, kind, data} = layers.find((layer) => layer.name === entry.dataset.layer)
    entry.hidden = ["line", "area", "points"].includes(kind) && !(frame.data[name]?.y ?? data.y)?.length
  }
}

export function keyOf({layers, z}) {
  const bars = z ? [] : layers.filter((layer) => layer.scale).map((layer) => colorBar(layer.scale))
  return [...bars, ...layers.filter((layer) => layer.label).map(legendEntry)]
}
