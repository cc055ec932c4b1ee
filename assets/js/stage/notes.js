// Warnings are shown whole, gravest first, each with its remedy. Remarks fold away.
import {element, popover, whenChanged} from "../dom.js"

export function noteViews(accept) {
  const warnings = element("ul", {class: "warnings"})
  const remarks = popover({class: "notes"})
  const show = whenChanged((notes) => {
    const button = (label) => (label ? element("button", {onclick: () => accept(label)}, label) : "")
    const line = ({message, remedy, other_remedy: other}) =>
      element("li", {}, element("span", {}, message), button(remedy), button(other))
    const lesser = notes.filter((note) => !note.warning)
    warnings.replaceChildren(...notes.filter((note) => note.warning).map(line))
    remarks.hidden = !lesser.length
    remarks.replaceChildren(
      element("summary", {}, lesser.length > 1 ? `${lesser.length} notes` : "1 note"),
      element("ul", {class: "popover"}, ...lesser.map(line)),
    )
  })
  return {warnings, remarks, show}
}
