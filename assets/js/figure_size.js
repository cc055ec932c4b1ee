// The Export menu's line for the size of figure files: a named size, or a typed width and height.
import {element} from "./dom.js"

const TYPED = "typed"

// A size is text such as "85x60", in millimetres.
export function sizeChooser({named, bounds: [min, max]}, send) {
  let current
  const side = (label) => element("input", {type: "number", min, max, step: "any", "aria-label": `${label} in mm`, title: label, onchange: sendTyped})
  const sides = [side("Width"), side("Height")]
  const typed = element("div", {class: "typed", hidden: ""}, element("span", {}, `From ${min} to ${max} mm`), sides[0], "×", sides[1])
  const select = element("select", {"aria-label": "Size of the figures", onchange: pick},
    ...[...named, [TYPED, "Another size…"]].map(([value, label]) => element("option", {value}, label)))

  function fill(size) {
    current = size.split("x")
    for (const [index, input] of sides.entries()) input.value = current[index]
  }
  function pick() {
    typed.hidden = select.value !== TYPED
    if (!typed.hidden) return sides[0].focus()
    fill(select.value)
    send(select.value)
  }
  function sendTyped() {
    const within = (length) => Math.round(10 * Math.min(Math.max(length, min), max)) / 10
    fill(sides.map((input, index) => input.value === "" ? current[index] : within(input.valueAsNumber)).join("x"))
    send(current.join("x"))
  }
  function set(size) {
    if (typed.matches(":focus-within") || size === current?.join("x")) return
    fill(size)
    typed.hidden = named.some(([value]) => value === size)
    select.value = typed.hidden ? size : TYPED
  }
  return {lines: [element("div", {class: "size"}, element("span", {}, "Size"), select), typed], set}
}
