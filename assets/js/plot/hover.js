// Finds the point under the mouse, and shows its values.
import {element} from "../dom.js"
import {clamp, significant} from "../numbers.js"

const REACH = 9

// Among the layers that pass the test. `at` is in pixels from the frame's corner.
export function nearestPoint(plot, at, test) {
  let best = null
  for (const layer of plot.chart.layers.filter(test)) {
    const data = plot.columnsOf(layer)
    for (let index = 0; index < (data.y?.length ?? 0); index++) {
      const gap = Math.hypot(plot.placed.x(data.x[index]) - at.x, plot.placed.y(data.y[index]) - at.y)
      if (gap < (best?.gap ?? REACH)) best = {layer, data, index, gap}
    }
  }
  return best
}

function gapToSegment(at, from, to) {
  const [across, down] = [to.x - from.x, to.y - from.y]
  const share = clamp(((at.x - from.x) * across + (at.y - from.y) * down) / (across ** 2 + down ** 2), 0, 1)
  return Math.hypot(from.x + share * across - at.x, from.y + share * down - at.y)
}

// The name and the title of the series whose line is nearest, if one is within reach.
export function nearestSeries(plot, at) {
  const {x, y} = plot.placed
  const [left, right] = [x.invert(at.x - REACH), x.invert(at.x + REACH)]
  let best = null
  for (const layer of plot.chart.layers.filter(({series}) => series.length)) {
    const data = plot.columnsOf(layer)
    const pixelOf = (index) => ({x: x(data.x[index]), y: y(data.y[index])})
    for (let index = 1; index < (data.y?.length ?? 0); index++) {
      if (!(data.x[index] >= left && data.x[index - 1] <= right)) continue
      const gap = gapToSegment(at, pixelOf(index - 1), pixelOf(index))
      if (gap < (best?.gap ?? REACH)) best = {layer, index, gap}
    }
  }
  if (!best) return null
  const [name, title] = best.layer.series.findLast(([, , start]) => start <= best.index)
  return {name, title}
}

// Each line of a tooltip is a label and a value.
function linesAt(plot, at) {
  const found = nearestPoint(plot, at, (layer) => layer.tooltips.length)
  if (found) return found.layer.tooltips.map(([label, column]) => [label, found.data[column]?.[found.index]])
  const series = nearestSeries(plot, at)
  return series && [["series", series.title]]
}

export function makeTooltip(plot) {
  const node = element("dl", {class: "tooltip", hidden: ""})
  plot.node.append(node)
  const write = (value) => (typeof value === "number" ? significant(value, 6) : value)
  function show(at) {
    const lines = at && linesAt(plot, at)
    node.hidden = !lines
    if (!lines) return
    node.replaceChildren(...lines.flatMap(([label, value]) => [element("dt", {}, label), element("dd", {}, write(value) ?? "")]))
    const {frame, width, height} = plot.placed
    const [across, down] = [frame.left + at.x, frame.top + at.y]
    const left = across > width / 2 ? across - node.offsetWidth - 12 : across + 12
    const top = Math.min(down - node.offsetHeight / 2, height - node.offsetHeight)
    Object.assign(node.style, {left: `${left}px`, top: `${top}px`})
  }
  return show
}
