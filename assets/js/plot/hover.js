// Finds the point under the mouse, and shows its values.
import {element} from "../dom.js"
import {significant} from "../numbers.js"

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

export function makeTooltip(plot) {
  const node = element("dl", {class: "tooltip", hidden: ""})
  plot.node.append(node)
  const write = (value) => (typeof value === "number" ? significant(value, 6) : value)
  function show(at) {
    const found = at && nearestPoint(plot, at, (layer) => layer.tooltips.length)
    node.hidden = !found
    if (!found) return
    const lines = found.layer.tooltips.map(([label, column]) => [label, found.data[column]?.[found.index]])
    node.replaceChildren(...lines.flatMap(([label, value]) => [element("dt", {}, label), element("dd", {}, write(value) ?? "")]))
    const {frame, width, height} = plot.placed
    const [across, down] = [frame.left + at.x, frame.top + at.y]
    const left = across > width / 2 ? across - node.offsetWidth - 12 : across + 12
    const top = Math.min(down - node.offsetHeight / 2, height - node.offsetHeight)
    Object.assign(node.style, {left: `${left}px`, top: `${top}px`})
  }
  return show
}
