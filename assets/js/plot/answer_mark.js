// Marks an answer on a plot, as a ring or a shaded stretch. It lies over the canvases, so it repaints none.
import {element} from "../dom.js"
import {clamp} from "../numbers.js"

export function showMark(plot, mark) {
  for (const node of plot.node.querySelectorAll(".answer-mark")) node.remove()
  if (!mark || !plot.placed?.x) return
  const {frame, x, y} = plot.placed
  const add = (kind, left, top, size) => {
    const node = element("div", {class: `answer-mark ${kind}`})
    node.style.cssText = `left: ${frame.left + left}px; top: ${frame.top + top}px; ${size}`
    plot.node.append(node)
  }
  if (mark.span) {
    const [left, right] = mark.span.map((end) => clamp(x(end), 0, frame.width)).sort((a, b) => a - b)
    add("stretch", left, 0, `width: ${right - left}px; height: ${frame.height}px`)
  }
  if (!mark.point) return
  const [across, down] = [x(mark.point[0]), y(mark.point[1])]
  if (across >= -1 && across <= frame.width + 1 && down >= 0 && down <= frame.height) add("ring", across, down, "")
}
