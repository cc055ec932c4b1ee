// A table in a card. Its rows may be picked; a table of fitted rows may also be sorted, and has pages.
import {element} from "../dom.js"

function headings({header, paging}, send) {
  return header.map((title, column) => {
    if (!paging || !send) return element("th", {}, title)
    const order = paging.sort === column ? (paging.descending ? "descending" : "ascending") : "none"
    const onclick = () => send({tag: "page", page: 0, sort: column, descending: order === "ascending"})
    return element("th", {"aria-sort": order}, element("button", {onclick}, title))
  })
}

function pager({page, pages, sort, descending}, send) {
  const button = (label, symbol, to) => {
    const node = element("button", {"aria-label": label, title: label, onclick: () => send({tag: "page", page: to, sort, descending})}, symbol)
    return Object.assign(node, {disabled: to === page || to < 0 || to >= pages})
  }
  return element("nav", {},
    button("First page", "«", 0), button("Previous page", "‹", page - 1),
    `Page ${(page + 1).toLocaleString("en")} of ${pages.toLocaleString("en")}`,
    button("Next page", "›", page + 1), button("Last page", "»", pages - 1),
    element("button", {class: "download", onclick: () => send({tag: "download"})}, "Download as CSV"),
  )
}

export function sheetNodes(sheet, send) {
  const {header, rows, values, chosen, paging} = sheet
  const canPick = Boolean(send) && values.length > 0
  const row = ([first, ...rest], index) => {
    const name = canPick ? element("button", {"aria-pressed": index === chosen}, first) : first
    const attributes = canPick ? {class: index === chosen ? "pick chosen" : "pick", onclick: () => send({tag: "pick", index})} : {}
    const heading = element("th", {colspan: rest.length ? 1 : header.length}, name)
    return element("tr", attributes, heading, ...rest.map((cell) => element("td", {}, cell)))
  }
  const table = element("table", {}, element("thead", {}, element("tr", {}, ...headings(sheet, send))), element("tbody", {}, ...rows.map(row)))
  return [element("div", {class: "scroll"}, table), ...(paging && send ? [pager(paging, send)] : [])]
}
