// A card's plot: one canvas for the axes, and over its frame a few for the marks. Only those that change repaint.
import {element} from "../dom.js"
import {drawAxes, placeAxes} from "./axes.js"
import {paintLayer} from "./marks.js"
import {paintRelief} from "./relief.js"

const DRAWN_COLUMNS = ["x", "y", "z", "low", "color", "image"]
// A fixed cloud or line of more points than this gets a canvas of its own, so that it is painted once.
const MANY_POINTS = 100

function fitCanvas(canvas, {left, top, width, height}) {
  const ratio = window.devicePixelRatio
  const size = {width: Math.round(width * ratio), height: Math.round(height * ratio)}
  if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size)
  Object.assign(canvas.style, {left: `${left}px`, top: `${top}px`, width: `${width}px`, height: `${height}px`})
  const context = canvas.getContext("2d")
  context.setTransform(size.width / width, 0, 0, size.height / height, 0, 0)
  return context
}

function groupLayers(layers) {
  const groups = []
  for (const layer of layers.filter((each) => each.alpha)) {
    const {data, scale} = layers.find(({name}) => name === layer.of) ?? layer
    const isFixed = data.y?.length > MANY_POINTS ? !scale : Boolean(data.image)
    if (groups.at(-1)?.isFixed === isFixed) groups.at(-1).layers.push(layer)
    else groups.push({isFixed, layers: [layer]})
  }
  return groups
}

export class Plot {
  chart = null
  zoom = null // the ranges on show, if they are not the chart's own
  angles = {turn: -0.6, tilt: 0.5}
  placed = null
  #axes = element("canvas")
  #canvases = []
  #groups = []
  #frames = []
  #isStale = true

  constructor(requestPaint) {
    this.requestPaint = requestPaint
    this.node = Object.assign(element("div", {class: "plot", role: "img"}, this.#axes), {plot: this})
    new ResizeObserver(() => {
      this.#isStale = true
      this.paint()
    }).observe(this.node)
  }

  get view() {
    return this.zoom ?? {x: this.chart.x.range, y: this.chart.y.range}
  }

  setChart(chart) {
    this.chart = chart
    const what = chart.z ? "in three dimensions" : `${chart.y.label} against ${chart.x.label}`
    this.node.setAttribute("aria-label", `${chart.title}, ${what}`)
    this.node.tabIndex = chart.z ? 0 : -1
    this.#groups = chart.z ? [{layers: chart.layers}] : groupLayers(chart.layers)
    while (this.#canvases.length < this.#groups.length) this.#canvases.push(element("canvas"))
    this.#canvases.forEach((canvas, index) => {
      if (index < this.#groups.length) this.node.append(canvas)
      else canvas.remove()
    })
    this.invalidate()
  }

  // Each frame's columns lie over those of the frames before it, and over the layers' own.
  setFrames(...frames) {
    this.#frames = frames
  }

  setZoom(zoom) {
    if (JSON.stringify(zoom) === JSON.stringify(this.zoom)) return
    this.zoom = zoom
    this.invalidate()
  }

  invalidate() {
    this.#isStale = true
    this.requestPaint()
  }

  columnsOf = (layer) => {
    const source = layer.of && this.chart.layers.find(({name}) => name === layer.of)
    return source ? this.columnsOf(source) : Object.assign({}, layer.data, ...this.#frames.map((frame) => frame?.[layer.name]))
  }

  paint() {
    if (!this.chart || (this.#isStale && !this.#layOut())) return
    for (const group of this.#groups) {
      const columns = group.layers.map(this.columnsOf)
      const drawn = columns.flatMap((data) => DRAWN_COLUMNS.map((name) => data[name]))
      if (group.drawn?.every((values, index) => values === drawn[index])) continue
      group.drawn = drawn
      this.node.dispatchEvent(new Event("repaint"))
      const {width, height} = this.placed.frame
      group.context.clearRect(0, 0, width, height)
      if (this.chart.z) {
        group.context.globalAlpha = 1
        paintRelief(group.context, this.chart, this.columnsOf, this.angles, width, height, this.theme)
      } else {
        for (const [index, layer] of group.layers.entries()) paintLayer(group.context, layer, columns[index], this.placed)
      }
    }
  }

  #layOut() {
    const box = {left: 0, top: 0, width: this.node.clientWidth, height: this.node.clientHeight}
    if (!box.width || !box.height) return false
    const style = getComputedStyle(this.node)
    this.theme = Object.fromEntries(["ink", "muted", "rule", "font"].map((name) => [name, style.getPropertyValue(`--${name}`)]))
    const context = fitCanvas(this.#axes, box)
    context.clearRect(0, 0, box.width, box.height)
    this.placed = this.chart.z ? {frame: box} : placeAxes(context, this.chart, this.view, box.width, box.height, this.theme)
    if (!this.chart.z) drawAxes(context, this.chart, this.placed, this.theme)
    for (const [index, group] of this.#groups.entries()) {
      Object.assign(group, {context: fitCanvas(this.#canvases[index], this.placed.frame), drawn: null})
    }
    this.#isStale = false
    return true
  }
}
