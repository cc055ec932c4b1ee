// The λ slider, and the button that sweeps it. Each move calls moveTo(place, isResting).
import {element} from "../dom.js"
import {dashboardOf} from "../embedding.js"
import {whenDragIsCancelled} from "../range_input.js"

const SWEEP_MS = 8000
const KEY_STEPS = {ArrowLeft: -0.1, ArrowDown: -0.1, ArrowRight: 0.1, ArrowUp: 0.1, PageDown: -1, PageUp: 1}

// Any other click or key in its dashboard stops the sweep.
function playButton(slider, moveTo, signal) {
  let began = null
  function stop() {
    began = null
    node.textContent = "▶"
    moveTo(slider.valueAsNumber, true)
  }
  function step() {
    if (began === null) return
    const share = Math.min((performance.now() - began) / SWEEP_MS, 1)
    moveTo(Number(slider.min) + share * (slider.max - slider.min), false)
    if (share < 1) requestAnimationFrame(step)
    else stop()
  }
  function start() {
    began = performance.now()
    node.textContent = "■"
    step()
  }
  const label = "Sweep λ from rough to smooth"
  const node = element("button", {class: "play", title: label, "aria-label": label, onclick: () => (began === null ? start() : stop())}, "▶")
  const pressesButton = (event) => event.composedPath().includes(node) && [undefined, " ", "Enter"].includes(event.key)
  const interrupt = (event) => began !== null && event.composedPath().includes(dashboardOf(node)) && !pressesButton(event) && stop()
  for (const name of ["pointerdown", "keydown"]) window.addEventListener(name, interrupt, {capture: true, signal})
  return node
}

export function makeSlider(moveTo, cancelMove, isHeld, signal) {
  const input = element("input", {type: "range", step: "any", "aria-label": "lambda, as log10 of n times lambda"})
  whenDragIsCancelled(input, cancelMove)
  input.addEventListener("input", () => moveTo(input.valueAsNumber, false))
  // No change event comes if the thumb is let go where it started.
  for (const end of ["change", "pointerup"]) {
    input.addEventListener(end, () => isHeld() && moveTo(input.valueAsNumber, true))
  }
  input.addEventListener("keydown", (event) => {
    if (!(event.key in KEY_STEPS)) return
    event.preventDefault()
    moveTo(input.valueAsNumber + KEY_STEPS[event.key], true)
  })
  const ends = ["rougher", "smoother"].map((end) => element("small", {}, end))
  return {input, node: element("div", {class: "track"}, playButton(input, moveTo, signal), ends[0], input, ends[1])}
}
