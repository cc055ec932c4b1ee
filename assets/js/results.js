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
    field("input", "area", "Area from", {type: "text"}), drag,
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
  follow(model, ({asked, names, whole_area: wholeArea = "", has_solutions: hasSolutions, is_current: isCurrent}) => {
    fields.area.placeholder = wholeArea
    showAsked({asked, names})
    solutions.hidden = !hasSolutions
    solutions.disabled = !isCurrent
  })
  return node
}

// An error stays on one line with its sign.
const unbroken = (text) => text.replaceAll("± ", "±\u00a0")
const paragraph = (text, attributes = {}) => (text ? element("p", attributes, text) : "")

function table(kind, header, rows) {
  const head = element("thead", {}, element("tr", {}, ...header.map((title) => element("th", {scope: "col"}, title))))
  return element("table", {class: kind}, header.length ? head : "", element("tbody", {}, ...rows))
}

function row([name, ...cells], attributes = {}, cellAttributes = {}) {
  const heading = element("th", {scope: "row"}, attributes.onclick ? element("button", {}, name) : name)
  return element("tr", attributes, heading, ...cells.map((cell) => element("td", cellAttributes, unbroken(cell))))
}

function seriesTable(model, header, lines) {
  return table("series", header, lines.map((line) => {
    if (line.length < header.length) return row(line, {}, {colspan: header.length - 1})
    return row(line, {"data-series": line[0], onclick: () => model.send_msg({tag: "series", name: line[0]})})
  }))
}

function answersTable(model, {lines, marks}) {
  return table("in-full", [], lines.map((line, index) => {
    if (!marks[index]) return row(line)
    return row(line, {class: "marks", onclick: () => model.announce("mark", marks[index])})
  }))
}

function confusionTable({classes, held_out: heldOut, fitted}) {
  const rows = classes.map((name, truth) => {
    const counts = heldOut[truth].map((count, taken) => `${count} (${fitted[truth][taken]})`)
    const node = row([`truly ${name}`, ...counts])
    node.children[truth + 1].classList.add("right")
    return node
  })
  return table("confusion", ["Held out (fitted)", ...classes.map((name) => `taken for ${name}`)], rows)
}

// Only the table scrolls, where scrollIntoView would move the whole page too.
function reveal(scroll, node) {
  const [box, own] = [scroll.getBoundingClientRect(), node.getBoundingClientRect()]
  const top = box.top + scroll.querySelector("thead").offsetHeight
  if (own.top < top || own.bottom > box.bottom) scroll.scrollTop += own.top - top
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
  let wantsDetail = false
  const toggle = element("button", {onclick() {
    wantsDetail = !wantsDetail
    scroll.scrollTop = 0
    show(model.state)
  }})
  const showTable = whenChanged(({header, lines, remark, detail, title, difference, passedOver}) => {
    model.announce("mark", null)
    const tables = []
    if (detail?.confusion) tables.push(confusionTable(detail.confusion))
    if (detail) tables.push(answersTable(model, detail))
    else if (header.length) tables.push(seriesTable(model, header, lines))
    scroll.replaceChildren(paragraph(passedOver, {class: "passed-over"}), paragraph(title, {class: "title"}), paragraph(difference), ...tables, paragraph(remark))
  })
  const showAsked = whenChanged(() => scroll.scrollTo(0, 0))
  function show({header = [], lines, remark, detail, difference, picked, problem, asked, passed_over: passedOver, is_current: isCurrent}) {
    const hasSeries = header.length > 0
    if (hasSeries && !wantsDetail) showTable({header, lines, remark, difference, passedOver})
    else showTable({header, remark, detail, passedOver, title: hasSeries ? `Series ${picked}` : ""})
    showAsked(asked ?? {})
    for (const node of scroll.querySelectorAll("[data-series]")) {
      const isPicked = node.dataset.series === picked
      if (isPicked && node.getAttribute("aria-current") !== "true") reveal(scroll, node)
      node.setAttribute("aria-current", isPicked)
    }
    toggle.hidden = !hasSeries
    toggle.textContent = wantsDetail ? "All series" : "This series"
    scroll.classList.toggle("outdated", !isCurrent)
    copy.disabled = download.disabled = !isCurrent
    message.textContent = problem ?? (isCurrent ? "" : "Updating…")
  }
  follow(model, show)
  return element("div", {class: "answers"}, scroll, element("footer", {}, questions(model), message, toggle, copy, download))
}
