// The Results tab's table. Figures that a newer fit has overtaken are dimmed, and cannot be taken away.
import {element, follow, popover, whenChanged} from "./dom.js"

// Spreadsheets split pasted text at tabs, so no cell may hold one. Quoted cells keep their commas.
const withTabs = (csv) => csv.replaceAll("\t", " ").replace(/"[^"]*"|,/g, (found) => (found === "," ? "\t" : found))

// The questions fold away, so that the table keeps the small card.
function questions(model) {
  const fields = {}
  const field = (tag, name, label, attributes = {}) => {
    const onchange = () => model.send_msg({tag: "ask", name, value: fields[name].value})
    fields[name] = element(tag, {"aria-label": label, onchange, ...attributes})
    return element("label", {}, label, fields[name])
  }
  const drag = element("button", {onclick() {
    node.open = false
    model.announce("choose span", (start, end) => model.send_msg({tag: "area", start, end}))
  }}, "Drag on the plot")
  const pair = [field("select", "difference_of", "Compare"), field("select", "difference_from", "with")]
  const solutions = element("button", {onclick: () => model.send_msg({tag: "solutions"})}, "Download solutions")
  const node = popover({}, element("summary", {}, "Ask…"), element("div", {class: "popover"},
    field("input", "area", "Area from", {type: "text", placeholder: "5 to 20"}), drag,
    field("input", "solve", "Find x for y", {type: "text", placeholder: "0.3 0.8"}), element("slot"), ...pair, solutions,
  ))
  const showAsked = whenChanged(({asked, names = []}) => {
    node.hidden = !asked
    for (const label of pair) {
      label.style.display = names.length > 2 ? "" : "none"
      label.lastChild.replaceChildren(...["", ...names].map((name) => element("option", {value: name}, name)))
    }
    for (const [name, value] of Object.entries(asked ?? {})) fields[name].value = value
  })
  follow(model, ({asked, names, has_solutions: hasSolutions, is_current: isCurrent}) => {
    showAsked({asked, names})
    solutions.hidden = !hasSolutions
    solutions.disabled = !isCurrent
  })
  return node
}

export function render({model}) {
  const scroll = element("div", {class: "scroll", tabindex: 0, role: "region", "aria-label": "Results"})
  const message = element("span")
  const copy = element("button", {"aria-label": "Copy the results", async onclick() {
    try {
      await navigator.clipboard.writeText(withTabs(model.state.csv))
      message.textContent = "Copied."
    } catch {
      message.textContent = "The browser forbids copying. Download instead."
    }
  }}, "Copy")
  const download = element("button", {onclick: () => model.send_msg({tag: "download"})}, "Download results")
  const showTable = whenChanged(({header = [], lines = [], remark = "", marks = [], difference}) => {
    model.announce("mark", null)
    const row = ([name, ...cells], index) => {
      const canPick = header.length > 0 && cells.length === header.length - 1
      const span = header.length && !canPick ? {colspan: header.length - 1} : {}
      const picking = canPick ? {"data-series": name, onclick: () => model.send_msg({tag: "series", name})} : {}
      if (marks[index]) Object.assign(picking, {class: "marks", onclick: () => model.announce("mark", marks[index])})
      const heading = element("th", {scope: "row"}, canPick || marks[index] ? element("button", {}, name) : name)
      return element("tr", picking, heading, ...cells.map((cell) => element("td", span, cell)))
    }
    const head = element("thead", {}, element("tr", {}, ...header.map((title) => element("th", {}, title))))
    scroll.replaceChildren(difference ? element("p", {}, difference) : "", element("table", {}, head, element("tbody", {}, ...lines.map(row))), element("p", {}, remark))
  })
  follow(model, ({header, lines, remark, marks, difference, picked, problem, is_current: isCurrent}) => {
    showTable({header, lines, remark, marks, difference})
    for (const row of scroll.querySelectorAll("[data-series]")) row.setAttribute("aria-current", row.dataset.series === picked)
    scroll.classList.toggle("outdated", !isCurrent)
    copy.disabled = download.disabled = !isCurrent
    message.textContent = problem ?? (isCurrent ? "" : "Not up to date yet…")
  })
  return element("div", {class: "answers"}, scroll, element("footer", {}, questions(model), message, copy, download))
}
