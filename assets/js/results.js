// The Results tab's table. Figures that a newer fit has overtaken are dimmed, and cannot be taken away.
import {element, follow, whenChanged} from "./dom.js"

// Spreadsheets split pasted text at tabs. Quoted cells keep their commas.
const withTabs = (csv) => csv.replace(/"[^"]*"|,/g, (found) => (found === "," ? "\t" : found))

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
  const showTable = whenChanged(({header = [], lines = [], remark = ""}) => {
    const row = ([name, ...cells]) => {
      const canPick = header.length > 0 && cells.length === header.length - 1
      const span = header.length && !canPick ? {colspan: header.length - 1} : {}
      const picking = canPick ? {"data-series": name, onclick: () => model.send_msg({tag: "series", name})} : {}
      const heading = element("th", {scope: "row"}, canPick ? element("button", {}, name) : name)
      return element("tr", picking, heading, ...cells.map((cell) => element("td", span, cell)))
    }
    const head = element("thead", {}, element("tr", {}, ...header.map((title) => element("th", {}, title))))
    scroll.replaceChildren(element("table", {}, head, element("tbody", {}, ...lines.map(row))), element("p", {}, remark))
  })
  follow(model, ({header, lines, remark, picked, problem, is_current: isCurrent}) => {
    showTable({header, lines, remark})
    for (const row of scroll.querySelectorAll("[data-series]")) row.setAttribute("aria-current", row.dataset.series === picked)
    scroll.classList.toggle("outdated", !isCurrent)
    copy.disabled = download.disabled = !isCurrent
    message.textContent = problem ?? (isCurrent ? "" : "Not up to date yet…")
  })
  return element("div", {class: "answers"}, scroll, element("footer", {}, message, copy, download))
}
