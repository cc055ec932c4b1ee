// The controls for many series. Each is built as those of form.js are.
import {element, popover} from "./dom.js"
import {checklist} from "./long_lists.js"

// A select between buttons for the choice before and the choice after. They wrap round at the ends.
export function withSteps(field, {input, set}) {
  const button = (words, symbol, step) =>
    element("button", {class: "step", "aria-label": words, title: words, onclick() {
      input.selectedIndex = (input.selectedIndex + step + input.length) % input.length
      input.dispatchEvent(new Event("change"))
    }}, symbol)
  const node = element("div", {class: "beside"}, button("Previous series", "‹", -1), input, button("Next series", "›", 1))
  return {input, set, node: field.choices.length > 1 ? node : input}
}

// Gives the row of a select a list from which to choose several. The choice is sent once, as the list closes.
export function withSeveral({row, set}, field, send) {
  let [chosen, draft] = [[], []]
  const select = row.querySelector("select")
  const several = element("option", {value: "", hidden: ""})
  let list = null // a table may have thousands of columns, so it is built when it is first opened
  const summary = element("summary", {"aria-label": `Choose several ${field.label.toLowerCase()}`, title: field.help}, "Several…")
  const done = element("button", {class: "action", onclick() {
    node.open = false
    summary.focus()
  }}, "Done")
  const hint = element("p", {class: "text"}, "Shift-click to tick a range.")
  const node = popover({class: "several"}, summary, element("div", {class: "popover"}, hint, done))
  node.addEventListener("keydown", ({key}) => {
    if (key !== "Escape") return
    draft = chosen
    summary.focus()
  })
  node.addEventListener("toggle", () => {
    if (node.open) {
      list ??= checklist(field, (value) => {
        draft = value
      })
      hint.before(list.node)
      draft = chosen
      list.set(chosen, [])
      return
    }
    const ticked = new Set(draft)
    const isSame = ticked.size === chosen.length && chosen.every((label) => ticked.has(label))
    if (ticked.size && !isSame) send(field.choices.filter((label) => ticked.has(label)))
  })
  row.querySelector(".ask").before(node)
  function setBoth(value, _taken, _inner, labels) {
    chosen = labels
    if (labels.length < 2) {
      several.remove()
      set(value)
      return
    }
    several.textContent = labels.length > 2 ? `${labels[0]} … ${labels.at(-1)} (${labels.length})` : labels.join(", ")
    select.append(several)
    several.selected = true
  }
  return {row, set: setBoth}
}
