// The painter: one function for each kind of layer. Each takes the layer's columns and the frame's scales.
import {clamp} from "../numbers.js"
import {colorLookup} from "./colors.js"
import {traceContours} from "./contours.js"

const DASHES = {solid: [], dashed: [6, 5], dotted: [2, 4], dashdot: [2, 4, 9, 4], longdash: [18, 5], dashdotdot: [14, 4, 2, 4, 2, 4]}
const CORNERS = {
  triangle: [[0, -1.15], [1, 0.6], [-1, 0.6]],
  inverted_triangle: [[0, 1.15], [1, -0.6], [-1, -0.6]],
  square: [[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
  diamond: [[0, -1], [0.7, 0], [0, 1], [-0.7, 0]],
}
// A canvas misdraws shapes that reach millions of pixels beyond it.
const near = (pixel) => clamp(pixel, -1e5, 1e5)
const scratch = document.createElement("canvas")
let picture = null

function stroke(context, {color, size, dash}) {
  Object.assign(context, {strokeStyle: color, lineWidth: size, lineJoin: "bevel"})
  context.setLineDash(DASHES[dash])
  context.stroke()
  context.setLineDash([])
}

function line(context, layer, data, {x, y}) {
  context.beginPath()
  let isBroken = true
  for (let at = 0; at < data.x.length; at++) {
    const across = near(x(data.x[at]))
    const down = near(y(data.y[at]))
    const isGap = Number.isNaN(across + down)
    if (!isGap && isBroken) context.moveTo(across, down)
    else if (!isGap) context.lineTo(across, down)
    isBroken = isGap
  }
  stroke(context, layer)
}

function area(context, layer, data, {x, y}) {
  context.beginPath()
  for (let at = 0; at < data.x.length; at++) context.lineTo(near(x(data.x[at])), near(y(data.y[at])))
  for (let at = data.x.length - 1; at >= 0; at--) context.lineTo(near(x(data.x[at])), near(y(data.low[at])))
  context.fillStyle = layer.color
  context.fill()
}

// Rectangles cost far less than strokes. Tiled stems touch, on whole pixels, so that no seams show.
function stems(context, layer, data, {x, y}) {
  const base = near(y(0))
  context.fillStyle = layer.color
  for (let at = 0; at < data.x.length; at++) {
    const [across, top] = [x(data.x[at]), near(y(data.y[at]))]
    const left = layer.tiled ? Math.round(across) : across - layer.size / 2
    const width = layer.tiled && at + 1 < data.x.length ? Math.round(x(data.x[at + 1])) - left || 1 : layer.size
    context.fillRect(left, top, width, base - top)
  }
}

export function outline(context, marker, across, down, radius) {
  context.beginPath()
  if (marker === "circle") {
    context.arc(across, down, radius, 0, 2 * Math.PI)
  } else if (marker === "x") {
    for (const side of [-radius, radius]) {
      context.moveTo(across - radius, down - side)
      context.lineTo(across + radius, down + side)
    }
  } else {
    for (const [right, below] of CORNERS[marker]) context.lineTo(across + radius * right, down + radius * below)
    context.closePath()
  }
}

function points(context, layer, data, {x, y, frame}) {
  const lookup = layer.scale && colorLookup(layer.scale)
  const paint = layer.hollow ? "strokeStyle" : "fillStyle"
  const radius = layer.size / 2
  context.lineWidth = layer.hollow ? (layer.marker === "circle" ? 2.5 : 1.5) : 0.75
  if (layer.outline) context.strokeStyle = layer.outline
  if (!data.color) context[paint] = layer.color
  for (let at = 0; at < data.x.length; at++) {
    const across = x(data.x[at])
    const down = y(data.y[at])
    if (!(across > -radius && across < frame.width + radius && down > -radius && down < frame.height + radius)) continue
    if (data.color) context[paint] = lookup ? lookup.names[lookup.shade(data.color[at])] : data.color[at]
    outline(context, layer.marker, across, down, radius)
    if (!layer.hollow) context.fill()
    if (layer.hollow || layer.outline) context.stroke()
  }
}

// Row 0 is at the bottom. With no scale, the layer's colour marks wherever the value is above zero.
function image(context, layer, data, {x, y}) {
  const values = data.image
  const [rows, columns] = values.shape
  const {pixels, shade} = colorLookup(layer.scale ?? {colors: [layer.color], range: [0, 1]})
  const least = layer.scale ? -Infinity : 0
  if (picture?.width !== columns || picture.height !== rows) {
    Object.assign(scratch, {width: columns, height: rows})
    picture = new ImageData(columns, rows)
  }
  const target = new Uint32Array(picture.data.buffer)
  for (let row = 0; row < rows; row++) {
    for (let from = row * columns, to = (rows - 1 - row) * columns, end = from + columns; from < end; from++, to++) {
      target[to] = values[from] > least ? pixels[shade(values[from])] : 0
    }
  }
  scratch.getContext("2d").putImageData(picture, 0, 0)
  const [left, right, bottom, top] = data.extent
  context.imageSmoothingEnabled = !layer.tiled
  context.drawImage(scratch, x(left), y(top), x(right) - x(left), y(bottom) - y(top))
}

// The image may be a stack of grids, which are traced in turn.
function contours(context, layer, data, {x, y}) {
  const [rows, columns] = data.image.shape.slice(-2)
  const [left, bottom] = [x(data.extent[0]), y(data.extent[2])]
  const [across, up] = [(x(data.extent[1]) - left) / columns, (y(data.extent[3]) - bottom) / rows]
  context.beginPath()
  for (let start = 0; start < data.image.length; start += rows * columns) {
    traceContours(data.image.subarray(start, start + rows * columns), rows, columns, layer.levels, (column, row, isFirst) =>
      context[isFirst ? "moveTo" : "lineTo"](near(left + (column + 0.5) * across), near(bottom + (row + 0.5) * up)),
    )
  }
  stroke(context, layer)
}

const PAINTERS = {line, area, stems, points, image, contours}

export function paintLayer(context, layer, data, placed) {
  if (!layer.alpha || !(data.image ?? data.y)?.length) return
  context.globalAlpha = layer.alpha
  PAINTERS[layer.kind](context, layer, data, placed)
}
