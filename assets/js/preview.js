import {element, follow} from "./dom.js"

export function render({model}) {
  const root = element("section", {"aria-label": "The table as read"})
  let isRedrawing = false
  const send = (message) => () => model.send_msg(message)

  function heading([name, kind, role, isOwn]) {
    const input = element("input", {value: name, size: Math.max(name.length, 3), "aria-label": `Rename ${name}`, title: "Click to rename"})
    // Redrawing takes the focus from a field, which is not the user's finishing with it.
    const rename = () => {
      if (isRedrawing || input.value === input.defaultValue) return
      input.defaultValue = input.value
      model.send_msg({tag: "rename", rename: name, to: input.value})
    }
    input.addEventListener("blur", rename)
    input.addEventListener("keydown", ({key}) => key === "Enter" && rename())
    return element("th", {class: role ? "used" : ""}, isOwn ? input : name, element("small", {}, role ? `${kind} · ${role}` : kind))
  }

  function rawLines(lines, first, header, start) {
    const line = (text, index) => {
      const row = index + first
      const looks = {"aria-label": `Row ${row} as the header`, "aria-pressed": row === header, class: row < start ? "above" : ""}
      return element("button", {...looks, onclick: send({tag: "header", header: row})}, element("i", {}, String(row)), text)
    }
    return element("div", {class: "lines"}, ...lines.map(line).filter((_, index) => lines[index].trim()))
  }

  follow(model, ({title, summary, columns, rows, notes, lines, first, header, start, offers}) => {
    if (!columns) return
    const raw = rawLines(lines, first, header, start)
    const half = (caption, node) => element("div", {class: "half"}, element("small", {}, caption), node)
    const table = element("table", {},
      element("tr", {}, element("th", {}, "row"), ...columns.map(heading)),
      ...rows.map((cells) => element("tr", {}, ...cells.map((cell) => element("td", {}, cell)))))
    const typing = root.querySelector("input:focus")
    const place = [...root.querySelectorAll("input")].indexOf(typing)
    isRedrawing = true
    root.replaceChildren(
      element("div", {class: "top"}, element("p", {}, element("b", {}, title), ` ${summary}`),
        element("button", {onclick: send({tag: "close"})}, "Looks right")),
      element("div", {class: "halves"},
        ...(lines.length ? [half("As written. Click the row that holds the names.", raw)] : []),
        half("As read. Click a name to change it.", element("div", {class: "scroll"}, table))),
      element("ul", {}, ...notes.map(([text, warning]) => element("li", {class: warning ? "warning" : ""}, text))),
      element("div", {class: "offers"}, ...offers.map((label) => element("button", {onclick: send({tag: "accept", accept: label})}, label))))
    isRedrawing = false
    const again = root.querySelectorAll("input")[place]
    again?.focus()
    if (again && typing.value !== typing.defaultValue) again.value = typing.value
    again?.setSelectionRange(typing.selectionStart, typing.selectionEnd)
    requestAnimationFrame(() => raw.scrollTo(0, raw.scrollHeight))
  })
  return root
}
