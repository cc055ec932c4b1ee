// A surface and its points in three dimensions, painted from back to front. Each axis runs from 0 to 1 here.
import {clamp} from "../numbers.js"
import {colorLookup} from "./colors.js"
import {outline} from "./marks.js"
import {makeScale} from "./scale.js"
import {ticksOf} from "./ticks.js"

const HEIGHT = 0.65
const FLOOR = [[0, 0], [1, 0], [1, 1], [0, 1]]

function projector({turn, tilt}, width, height) {
  const size = Math.min(width / 1.75, height / 1.55)
  const [cosine, sine, level, steep] = [Math.cos(turn), Math.sin(turn), Math.cos(tilt), Math.sin(tilt)]
  return (x, y, z) => {
    const rise = (clamp(z, -5, 5) - 0.5) * HEIGHT
    const away = (x - 0.5) * sine + (y - 0.5) * cosine
    return {
      x: width / 2 + size * ((x - 0.5) * cosine - (y - 0.5) * sine),
      y: height / 2 - size * (rise * level + away * steep),
      depth: away * level - rise * steep,
    }
  }
}

function trace(context, corners) {
  context.beginPath()
  for (const {x, y} of corners) context.lineTo(x, y)
}

function drawAxes(context, project, axes, scales, theme) {
  Object.assign(context, {strokeStyle: theme.muted, lineWidth: 0.6, textAlign: "center", textBaseline: "middle"})
  const [cornerX, cornerY] = FLOOR.toSorted((first, second) => project(...first, 0).x - project(...second, 0).x)[0]
  trace(context, [...FLOOR, FLOOR[0]].map((corner) => project(...corner, 0)))
  context.stroke()
  trace(context, [0, 1].map((z) => project(cornerX, cornerY, z)))
  context.stroke()
  const outward = (edge, gap) => (edge ? edge + gap : -gap)
  const nearer = (placers) => placers.reduce((best, each) => (project(...each(0.5, 0)).y > project(...best(0.5, 0)).y ? each : best))
  const placers = [
    nearer([0, 1].map((edge) => (at, gap) => [at, outward(edge, gap), 0])),
    nearer([0, 1].map((edge) => (at, gap) => [outward(edge, gap), at, 0])),
    (at, gap) => [outward(cornerX, 0.6 * gap), outward(cornerY, 0.6 * gap), at],
  ]
  axes.forEach((axis, index) => {
    const write = (text, at, gap, fillStyle) => {
      const {x, y} = project(...placers[index](at, gap))
      Object.assign(context, {font: `13px ${theme.font}`, fillStyle})
      context.fillText(text, Math.max(x, context.measureText(text).width / 2 + 4), y)
    }
    for (const [value, text] of ticksOf(axis, axis.range, 5)) {
      // The first ticks of two axes would meet at a corner.
      if (index < 2 || scales[2](value) > 0.08) write(text, scales[index](value), 0.08, theme.muted)
    }
    write(axis.label, index === 2 ? 1.12 : 0.5, index === 2 ? 0 : 0.22, theme.ink)
  })
}

function meshCells({image, extent}, scale, project, [x, y, z]) {
  const [rows, columns] = image.shape
  const {names, shade} = colorLookup(scale)
  const along = (from, to, index, count) => from + ((to - from) * (index + 0.5)) / count
  const corners = Array.from(image, (value, at) =>
    project(x(along(extent[0], extent[1], at % columns, columns)), y(along(extent[2], extent[3], Math.floor(at / columns), rows)), z(value)),
  )
  const cells = []
  for (let at = 0; at < image.length - columns - 1; at++) {
    const mean = (image[at] + image[at + 1] + image[at + columns] + image[at + columns + 1]) / 4
    if ((at + 1) % columns === 0 || Number.isNaN(mean)) continue
    const cell = [corners[at], corners[at + 1], corners[at + columns + 1], corners[at + columns]]
    cells.push({cell, depth: (cell[0].depth + cell[2].depth) / 2, color: names[shade(mean)]})
  }
  return cells
}

// The hairline that antialiasing leaves between cells shows the mesh, at half the cost of stroking them.
export function paintRelief(context, chart, columnsOf, angles, width, height, theme) {
  const axes = [chart.x, chart.y, chart.z]
  const scales = axes.map((axis) => makeScale(axis, axis.range, 0, 1))
  const [x, y, z] = scales
  const project = projector(angles, width, height)
  const shapes = chart.layers.flatMap((layer) => {
    const data = columnsOf(layer)
    if (layer.kind === "image") return meshCells(data, layer.scale, project, scales)
    return Array.from(data.z, (value, at) => ({...project(x(data.x[at]), y(data.y[at]), z(value)), layer}))
  })
  drawAxes(context, project, axes, scales, theme)
  for (const shape of shapes.sort((first, second) => second.depth - first.depth)) {
    context.fillStyle = shape.color ?? theme.ink
    if (shape.cell) {
      trace(context, shape.cell)
      context.fill()
    } else if (shape.layer.hollow) {
      Object.assign(context, {strokeStyle: shape.layer.color, lineWidth: 1.5})
      outline(context, shape.layer.marker, shape.x, shape.y, shape.layer.size / 2)
      context.stroke()
    } else {
      context.fillRect(shape.x - 1.5, shape.y - 1.5, 3, 3)
    }
  }
}
