// One card: its tabs, help, caption and key, over a plot or a table. It is made once, and shows chart after chart.
import {element, popover, whenChanged} from "../dom.js"
import {showMark} from "../plot/answer_mark.js"
import {listenToGestures} from "../plot/gestures.js"
import {Plot} from "../plot/plot.js"
import {refill, setText} from "./focus.js"
import {hideUnused, keyOf} from "./key.js"
import {sheetNodes} from "./sheet.js"

// In pixels. A caption is given room for this much more text than it first has.
const CAPTION_LINE = 17
const CAPTION_SLACK = {fit: 160, other: 30}
const MOST_CAPTION_LINES = 4
const ruler = document.createElement("canvas").getContext("2d")

function helpText(chart) {
  if (!chart.layers.length || chart.z) return chart.help
  const way = chart.sets_lambda || chart.sets_option ? "Hold Ctrl and scroll" : "Drag a box, or hold Ctrl and scroll,"
  return `${chart.help} ${way} to zoom; double-click to reset.`
}

export class Card {
  #exact = null
  #sketch = null
  #lines = 1
  #mark = null
  #view = null
  #zoomTicket = 0
  #editTicket = 0
  #tabs = element("div", {class: "tabs", role: "tablist"})
  #explanation = element("div", {class: "popover"})
  #caption = element("div", {class: "caption"})
  #key = element("div", {class: "key"})
  #sheet = element("div", {class: "sheet"})
  #reset

  // `stage.send` is absent where there is no server.
  constructor(name, stage) {
    const send = stage.send && ((message) => stage.send({card: name, ...message}))
    this.name = name
    this.plot = new Plot(stage.requestPaint)
    const zoom = (ranges) => {
      this.#zoomTicket = send ? send({tag: "zoom", ranges}) : Infinity
      stage.requestPaint()
    }
    const edit = (message) => {
      this.#editTicket = send(message)
    }
    const online = send && {
      select: (row) => send({tag: "select", row}),
      pickSeries: (series) => stage.send({tag: "series", name: series}),
      setOption: (value) => edit({tag: "option", value}),
      edit,
    }
    const sketch = (columns) => {
      this.#sketch = columns
      this.#editTicket = Infinity
      stage.requestPaint()
    }
    const dropSketch = () => {
      this.#sketch = null
      stage.requestPaint()
    }
    const holdZoom = () => {
      this.#zoomTicket = Infinity
    }
    const {moveLambda, cancelLambda, isAtRest} = stage
    listenToGestures(this.plot, {moveLambda, cancelLambda, isAtRest, zoom, holdZoom, sketch, dropSketch, ...online})

    const tool = (label, symbol, onclick) => element("button", {class: "tool", "aria-label": label, title: label, onclick}, symbol)
    const summary = element("summary", {class: "tool", "aria-label": "Explain this plot", title: "Explain this plot"}, "?")
    this.maximise = tool("Enlarge this card", "⤢", () => stage.maximise(name))
    this.#reset = element("button", {class: "reset", hidden: "", onclick: () => {
      this.plot.setZoom(null)
      zoom(null)
    }}, "Reset zoom")
    const top = element("div", {class: "top"}, this.#tabs, popover({class: "help"}, summary, this.#explanation), this.maximise)
    this.heading = element("div", {}, top, this.#caption, this.#key)
    this.node = element("section", {class: `plot-card ${name}`, hidden: ""}, this.heading, element("div", {class: "body"}, this.plot.node, this.#reset, this.#sheet), element("slot", {name}))
    if (name === "spectrum") this.node.append(element("slot", {name: "results"}))
    this.showTabs = whenChanged(([tabs, chosen]) => {
      const tab = ([view, title]) => element("button", {role: "tab", "aria-selected": view === chosen, onclick: () => send?.({tag: "tab", view})}, title)
      refill(this.#tabs, tabs.map(tab))
    })
    this.showSheet = whenChanged((sheet) => {
      const {scrollTop = 0, scrollLeft = 0} = this.#sheet.firstChild ?? {}
      const isSamePage = JSON.stringify(sheet?.paging) === this.#sheet.dataset.paging
      refill(this.#sheet, sheet ? sheetNodes(sheet, send) : [])
      this.#sheet.firstChild?.scrollTo(scrollLeft, isSamePage ? scrollTop : 0)
      this.#sheet.dataset.paging = JSON.stringify(sheet?.paging)
    })
  }

  // The exact state from the server, which has seen the messages up to `answered`. A chart or a frame comes only if it is new.
  show(state, answered) {
    this.node.hidden = !state
    this.#exact = state && (state.frame ?? this.#exact)
    if (answered >= this.#editTicket) this.#sketch = null
    if (!state) return
    const {chart} = state
    this.#view = state.view
    if (!this.#showsCurve) this.plot.takeSpan = null
    this.showTabs([state.tabs, state.view])
    this.node.classList.toggle("answering", state.view === "results")
    if (chart) {
      this.chart = chart
      this.plot.node.hidden = !chart.layers.length
      if (chart.layers.length) this.plot.setChart(chart)
      this.#key.replaceChildren(...keyOf(chart))
      const formula = chart.formula ? [element("p", {class: "formula"}, chart.formula)] : []
      this.#explanation.replaceChildren(element("p", {}, helpText(chart)), ...formula)
    }
    hideUnused(this.#key, this.chart, this.#exact)
    if (answered >= this.#zoomTicket) this.plot.setZoom(state.zoom)
  }

  // Only these charts have the predictor across and the response up.
  get #showsCurve() {
    return this.#view?.endsWith("curve")
  }

  markAnswer(mark) {
    this.#mark = mark
    showMark(this.plot, this.#showsCurve ? mark : null)
  }

  // The next drag on the curve gives its two ends to `take`, in place of a zoom.
  chooseSpan(take) {
    if (!this.#showsCurve) return
    this.plot.takeSpan = take
    this.plot.node.style.cursor = "col-resize"
  }

  // Whether the caption has outgrown its room.
  get isCramped() {
    return Boolean(this.#exact) && this.#captionLines(0) > this.#lines
  }

  fitCaption() {
    this.#lines = this.#exact ? this.#captionLines(CAPTION_SLACK[this.name] ?? CAPTION_SLACK.other) : 1
    this.#caption.style.height = `${CAPTION_LINE * this.#lines}px`
  }

  #captionLines(slack) {
    ruler.font = `13px ${getComputedStyle(this.node).fontFamily}`
    const [length, width] = [ruler.measureText(this.#exact.caption).width + slack, this.node.clientWidth]
    // Each break wastes a few letters' room.
    return length <= width ? 1 : Math.min(Math.ceil(length / (width - 25)), MOST_CAPTION_LINES)
  }

  // While λ moves, `moving` is this card's part of the path, or null if the path has none for it.
  paint(isMoving, moving) {
    if (!this.#exact) return
    const shown = moving ?? this.#exact
    const isRough = isMoving && (!moving || Boolean(moving.isRough))
    const caption = `${isRough && moving && shown.caption ? "≈ " : ""}${shown.caption}`
    setText(this.#caption, caption)
    if (!isMoving) this.#caption.title = caption
    this.#caption.classList.toggle("warning", shown.warning)
    this.node.classList.toggle("rough", isMoving && !moving)
    if (shown.sheet !== this.sheet) this.showSheet(shown.sheet)
    this.sheet = shown.sheet
    this.#reset.hidden = !this.plot.zoom || this.plot.node.hidden
    if (this.plot.node.hidden) return
    this.plot.setFrames(this.#exact.data, moving?.data, this.#sketch)
    this.plot.paint()
    if (this.#mark) showMark(this.plot, this.#showsCurve && !isMoving ? this.#mark : null)
  }
}
