// One row of a form that says what is on, and opens to show the controls that set it.
import {element} from "./dom.js"

// `showInner(parent, fields)` keeps the inner controls up to date.
export function foldRow(field, showInner) {
  const chosen = element("b")
  const inner = element("div", {class: "fields", role: "group", "aria-label": field.label})
  const summary = element("summary", {"data-name": field.label}, element("span", {}, field.label), " ", chosen)
  function set(value, _taken, fields) {
    chosen.textContent = value
    summary.title = `${field.label}: ${value}. ${field.help}`
    showInner(inner, fields)
  }
  return {row: element("details", {class: "fold"}, summary, inner), set}
}

// Disables a row's controls while there is a reason to, and shows that reason under them.
export function lockRow(row, reason) {
  if (!(reason || row.classList.contains("locked"))) return
  row.classList.toggle("locked", Boolean(reason))
  row.querySelector(".reason")?.remove()
  if (reason) row.append(element("p", {class: "text reason"}, reason))
  for (const input of row.querySelectorAll("input, select, .look")) {
    input.disabled = Boolean(reason)
    input.setAttribute("aria-description", reason)
  }
}
