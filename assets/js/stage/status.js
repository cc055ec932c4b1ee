// The line of figures under the slider. Its nodes stay, and only their text changes, so a drag lays out little.
import {element, whenChanged} from "../dom.js"
import {setText} from "./focus.js"

export function statusLine() {
  const node = element("div", {role: "status"})
  const how = element("span", {class: "how"})
  let values = []
  const setFigures = whenChanged(([figures, series]) => {
    values = figures.map(({name, before}) => [name, element("span"), before])
    const figure = ({name, label, after, help}, index) =>
      element("span", {class: name, title: help}, `${label} `, element("b", {}, values[index][1], after), " ")
    const whose = series ? [element("span", {class: "series", title: series}, element("b", {}, series), " ")] : []
    node.replaceChildren(...whose, ...figures.map(figure), how)
  })
  function show(figures, readings, remark, series) {
    setFigures([figures, series])
    for (const [name, value, before] of values) setText(value, readings[name].text.replace(/^≈?/, (mark) => mark + before))
    setText(how, remark)
  }
  return {node, show}
}
