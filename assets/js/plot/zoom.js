// New ranges for a plot, from a box or from the wheel. Boxes are in pixels from the frame's corner.
import {clamp} from "../numbers.js"

const WIDEST = 20
// Beyond this, neighbouring pixels have the same coordinates.
const DEEPEST = 1e-9
// As in charts/chart.py.
const HIGHEST_LATITUDE = 85

// About its middle, but kept within the whole.
function widened([low, high], factor, [least, most]) {
  const span = Math.min(factor * (high - low), most - least)
  const start = clamp((low + high - span) / 2, least, most - span)
  return [start, start + span]
}

// The frame keeps its shape, so the view grows one way until it is true to shape at its own middle latitude.
function trueToShape(chart, {x, y}) {
  const latitude = Math.min(Math.abs(y[0] + y[1]) / 2, HIGHEST_LATITUDE)
  const lack = (chart.aspect * (y[1] - y[0])) / (Math.cos((latitude * Math.PI) / 180) * (x[1] - x[0]))
  return lack > 1 ? {x: widened(x, lack, chart.x.range), y} : {x, y: widened(y, 1 / lack, chart.y.range)}
}

// Null where that is the whole chart; the present zoom where it would go too far.
function zoomTo(plot, left, right, top, bottom) {
  const {chart, placed: {x, y}} = plot
  const [homeLeft, homeRight] = chart.x.range.map(x)
  const [homeBottom, homeTop] = chart.y.range.map(y)
  const shrink = Math.min((right - left) / (homeRight - homeLeft), (bottom - top) / (homeBottom - homeTop))
  if (chart.is_map && shrink > 0.999) return null
  // A map has nothing beyond its edges.
  const across = chart.is_map ? clamp(0, homeLeft - left, homeRight - right) : 0
  const down = chart.is_map ? clamp(0, homeTop - top, homeBottom - bottom) : 0
  const asked = {x: [left + across, right + across].map(x.invert), y: [bottom + down, top + down].map(y.invert)}
  const zoom = chart.in_degrees ? trueToShape(chart, asked) : asked
  const isUsable = ([low, high]) => high - low > DEEPEST * Math.abs(high)
  return shrink < WIDEST && shrink > DEEPEST && isUsable(zoom.x) && isUsable(zoom.y) ? zoom : plot.zoom
}

// The box between two corners, within the frame, and widened if need be to keep a map to scale.
export function boxBetween(plot, start, end) {
  const {frame} = plot.placed
  let width = Math.abs(clamp(end.x, 0, frame.width) - start.x)
  let height = Math.abs(clamp(end.y, 0, frame.height) - start.y)
  if (plot.chart.aspect) {
    const share = Math.max(width / frame.width, height / frame.height)
    ;[width, height] = [share * frame.width, share * frame.height]
  }
  const left = clamp(end.x < start.x ? start.x - width : start.x, 0, frame.width - width)
  const top = clamp(end.y < start.y ? start.y - height : start.y, 0, frame.height - height)
  return {left, top, width, height}
}

export function zoomToBox(plot, {left, top, width, height}) {
  return Math.min(width, height) < 4 ? plot.zoom : zoomTo(plot, left, left + width, top, top + height)
}

export function zoomAbout(plot, at, factor) {
  const {width, height} = plot.placed.frame
  const moved = (centre, edge) => centre + factor * (edge - centre)
  return zoomTo(plot, moved(at.x, 0), moved(at.x, width), moved(at.y, 0), moved(at.y, height))
}
