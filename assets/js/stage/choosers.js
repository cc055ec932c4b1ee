// The ways to choose λ other than the slider. Each calls choose(way, value).
import {element, whenChanged} from "../dom.js"
import {meaningsOf} from "../terms.js"
import {refill} from "./focus.js"

const MAIN_CRITERIA = 2

export function criterionPicker(choose, keepLambda) {
  const node = element("div", {class: "criteria", role: "group", "aria-label": "How λ is chosen"})
  const show = whenChanged(([criteria, chosen]) => {
    const button = ({name, label, spelt}, onclick) =>
      element("button", {"aria-label": label, "aria-description": spelt, title: meaningsOf(label), "aria-pressed": name === chosen, onclick}, label, element("small", {}, spelt))
    const controls = criteria.slice(0, MAIN_CRITERIA).map((each) => button(each, () => choose("criterion", each.name)))
    controls.push(button({name: "", label: "Manual", spelt: "by hand"}, keepLambda))
    const others = criteria.slice(MAIN_CRITERIA)
    if (others.length) {
      const select = element("select", {"aria-label": "Other criteria", onchange: () => choose("criterion", select.value)},
        element("option", {value: "", hidden: ""}, "Other"),
        ...others.map(({name, label}) => element("option", {value: name}, label)),
      )
      select.value = others.some(({name}) => name === chosen) ? chosen : ""
      select.classList.toggle("chosen", select.value !== "")
      controls.push(select)
    }
    refill(node, controls)
  })
  return {node, show}
}

export function typedField(label, way, help, choose) {
  const input = element("input", {type: "text", inputmode: "decimal", "aria-label": `Type ${label}`})
  input.addEventListener("change", () => {
    choose(way, input.value.trim().replace("−", "-").replace(",", "."))
    input.blur()
  })
  const show = (text) => {
    if (!input.matches(":focus") && input.value !== text) input.value = text
  }
  return {show, node: element("label", {class: `typed ${way}`, title: help}, label, input)}
}
