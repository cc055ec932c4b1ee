// What the mouse, a finger and the keys do on a plot. The results go to `actions`; one that is absent is not offered.
import {element} from "../dom.js"
import {clamp} from "../numbers.js"
import {showMark} from "./answer_mark.js"
import {makeTooltip, nearestPoint, nearestSeries} from "./hover.js"
import {inOwnUnits} from "./scale.js"
import {boxBetween, zoomAbout, zoomToBox} from "./zoom.js"

// In pixels: how far the mouse must move for a drag, and how far a point must go sideways to move in x.
const LEAST_DRAG = 4
const SIDEWAYS = 8
// A finger that has gone further than this up or down has not tapped.
const LEAST_SWIPE = 12
const WHEEL_REST_MS = 150
const ARROWS = {ArrowLeft: [-10, 0], ArrowRight: [10, 0], ArrowUp: [0, -10], ArrowDown: [0, 10]}

function turn(plot, right, down) {
  plot.angles = {turn: plot.angles.turn + right / 100, tilt: clamp(plot.angles.tilt + down / 100, 0.05, 1.5)}
  plot.invalidate()
}

function zoom(plot, actions, ranges) {
  plot.setZoom(ranges)
  actions.zoom(ranges)
}

// A gesture has move(at) and end(at) for a drag, and click(at) for a press that goes nowhere.
// Its cancel() puts back whatever a drag has moved, and finish() clears up however it ended.
function turning(plot, start) {
  const {angles} = plot
  let last = start
  const move = (at) => {
    turn(plot, at.x - last.x, at.y - last.y)
    last = at
  }
  const cancel = () => {
    plot.angles = angles
    plot.invalidate()
  }
  return {move, cancel}
}

function movingLambda(plot, actions) {
  const moveTo = (resting) => (at) => actions.moveLambda(plot.placed.x.invert(at.x), resting)
  // A click on a minimum goes exactly there.
  const click = (at) => {
    const found = nearestPoint(plot, at, (layer) => layer.tooltips.length)
    actions.moveLambda(found ? found.data.x[found.index] : plot.placed.x.invert(at.x), true)
  }
  return {move: moveTo(false), end: moveTo(true), click, cancel: actions.cancelLambda}
}

function movingOption(plot, actions) {
  const place = (at) => clamp(plot.placed.x.invert(at.x), ...plot.view.x)
  const end = (at) => actions.setOption(inOwnUnits(plot.chart.x, place(at)))
  return {move: (at) => actions.sketch({option: {x: [place(at), place(at)]}}), end, click: end, cancel: actions.dropSketch}
}

function movingPoint(plot, actions, start, {data, index, layer}) {
  const {x, y} = plot.placed
  const shift = (at) => ({
    across: Math.abs(at.x - start.x) > SIDEWAYS ? x.invert(at.x) - x.invert(start.x) : 0,
    up: y.invert(at.y) - y.invert(start.y),
  })
  return {
    move: (at) => actions.sketch({selected: {x: [data.x[index] + shift(at).across], y: [data.y[index] + shift(at).up]}}),
    end: (at) => actions.edit({tag: "move_point", row: layer.rows[index], ...shift(at)}),
    cancel: actions.dropSketch,
  }
}

function zoomingToBox(plot, actions, start) {
  const node = element("div", {class: "zoom-box"})
  const move = (at) => {
    const {left, top, width, height} = boxBetween(plot, start, at)
    const {frame} = plot.placed
    node.style.cssText = `left: ${frame.left + left}px; top: ${frame.top + top}px; width: ${width}px; height: ${height}px`
    plot.node.append(node)
  }
  return {move, end: (at) => zoom(plot, actions, zoomToBox(plot, boxBetween(plot, start, at))), finish: () => node.remove()}
}

function choosingSpan(plot, start) {
  const {takeSpan} = plot
  const spanTo = (at) => [start, at].map(({x}) => clamp(plot.placed.x.invert(x), ...plot.view.x))
  const finish = () => {
    plot.takeSpan = null
    plot.node.style.cursor = ""
    showMark(plot, null)
  }
  const end = (at) => takeSpan(...spanTo(at).map((place) => inOwnUnits(plot.chart.x, place)))
  return {move: (at) => showMark(plot, {span: spanTo(at)}), end, finish}
}

function gestureFrom(plot, actions, start, isTouch) {
  const {chart} = plot
  if (plot.takeSpan) return choosingSpan(plot, start)
  if (chart.z) return turning(plot, start)
  if (chart.sets_lambda) return movingLambda(plot, actions)
  if (chart.sets_option && actions.setOption) return movingOption(plot, actions)
  const found = nearestPoint(plot, start, (layer) => layer.rows)
  const row = found ? found.layer.rows[found.index] : null
  const mode = actions.edit && chart.edit_mode
  const click = (at) => {
    const series = found ? null : nearestSeries(plot, at)
    if (mode === "remove" && found) actions.edit({tag: "remove_point", row})
    else if (mode === "move" && !found) actions.edit({tag: "add_point", x: plot.placed.x.invert(at.x), y: plot.placed.y.invert(at.y)})
    else if (series) actions.pickSeries?.(series.name)
    else if (chart.layers.some((layer) => layer.rows)) actions.select?.(row)
  }
  if (mode === "move" && chart.moves_points && found) return {...movingPoint(plot, actions, start, found), click}
  return {...(isTouch ? {} : zoomingToBox(plot, actions, start)), click}
}

// A finger that sets off up or down is scrolling the page, except on a 3-D view, which takes every touch.
function hasBecomeDrag(plot, {start, isTouch}, at) {
  const [across, down] = [Math.abs(at.x - start.x), Math.abs(at.y - start.y)]
  if (isTouch && !plot.chart.z) return across > Math.max(LEAST_DRAG, down)
  return Math.hypot(across, down) > LEAST_DRAG
}

export function listenToGestures(plot, actions) {
  const {node} = plot
  const showTooltip = makeTooltip(plot)
  let press = null
  let wheelTimer
  const place = (event) => {
    const box = node.getBoundingClientRect()
    return {x: event.clientX - box.left - plot.placed.frame.left, y: event.clientY - box.top - plot.placed.frame.top}
  }
  const isInside = ({x, y}) => x >= 0 && x <= plot.placed.frame.width && y >= 0 && y <= plot.placed.frame.height
  const on = (name, listener) => node.addEventListener(name, (event) => plot.placed && listener(event, place(event)), {passive: false})

  function cancelPress() {
    if (press?.isDrag) press.cancel?.()
    press?.finish?.()
    press = null
  }

  on("pointerdown", (event, at) => {
    // A second finger makes a pinch, which is neither a drag nor a tap.
    cancelPress()
    if (event.button || !event.isPrimary || !isInside(at)) return
    node.setPointerCapture(event.pointerId)
    const isTouch = event.pointerType === "touch"
    press = {start: at, last: at, isDrag: false, isTouch, ...gestureFrom(plot, actions, at, isTouch)}
  })
  on("pointermove", (event, at) => {
    if (press && event.isPrimary) {
      press.isDrag ||= hasBecomeDrag(plot, press, at)
      press.last = at
      if (press.isDrag) press.move?.(at)
    }
    showTooltip(!press && !plot.chart.z && isInside(at) && actions.isAtRest() ? at : null)
  })
  on("pointerup", () => {
    const ended = press
    press = null
    if (!ended) return
    // A short swipe may end before the browser has begun to scroll.
    const isSwipe = Math.abs(ended.last.y - ended.start.y) > LEAST_SWIPE
    if (ended.isDrag) ended.end?.(ended.last)
    else if (!isSwipe) ended.click?.(ended.start)
    ended.finish?.()
  })
  on("pointercancel", cancelPress)
  for (const name of ["pointerleave", "repaint"]) on(name, () => showTooltip(null))
  on("dblclick", () => plot.zoom && zoom(plot, actions, null))
  on("wheel", (event, at) => {
    if (!event.ctrlKey || plot.chart.z || !isInside(at)) return
    event.preventDefault()
    plot.setZoom(zoomAbout(plot, at, Math.exp(clamp(event.deltaY, -100, 100) / 400)))
    plot.paint()
    actions.holdZoom()
    clearTimeout(wheelTimer)
    wheelTimer = setTimeout(() => actions.zoom(plot.zoom), WHEEL_REST_MS)
  })
  on("keydown", (event) => {
    if (!plot.chart.z || !ARROWS[event.key]) return
    event.preventDefault()
    turn(plot, ...ARROWS[event.key])
  })
}
