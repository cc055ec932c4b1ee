// The table of pinned fits.
import {element, follow} from "./dom.js"
import {refill} from "./stage/focus.js"

export function render({model}) {
  const root = element("section", {"aria-label": "Compare"})
  const send = (tag, row) => (event) => {
    event.stopPropagation()
    model.send_msg({tag, row})
  }
  const unpin = (label, row) => element("button", {class: "unpin", "aria-label": label, title: label, onclick: send("unpin", row)}, "×")
  const line = ({model: name, columns, figures, caveat, is_on_show}, row) =>
    element("tr", {class: is_on_show ? "chosen" : "", title: "Return to this fit", onclick: send("return", row)},
      element("th", {}, element("button", {"aria-pressed": is_on_show}, `${row + 1}. ${name}`)),
      element("td", {class: "words"}, columns, caveat ? element("span", {class: "warning"}, caveat) : ""),
      ...figures.map((figure) => element("td", {}, figure)),
      element("td", {}, unpin(`Unpin fit ${row + 1}`, row)))
  let count = 0
  follow(model, ({columns, rows}) => {
    const headings = [["Rows", "The number of rows fitted"], ...columns].map(([text, title]) => element("th", {title}, text))
    const top = element("tr", {}, element("th", {}, "Compare: pinned fits"), element("th", {class: "words"}, "Columns"), ...headings, element("th", {}, unpin("Unpin all", null)))
    const scrolled = rows.length > count ? Number.MAX_SAFE_INTEGER : root.scrollTop
    refill(root, [element("table", {}, element("thead", {}, top), element("tbody", {}, ...rows.map(line)))])
    root.scrollTop = Math.min(scrolled, root.scrollHeight)
    count = rows.length
  })
  return root
}
