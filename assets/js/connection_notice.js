// What the page says about its connection. It is outside the dashboard, which may never have been drawn.
import {element} from "./dom.js"

let shown = null

export function hideNotice() {
  shown?.node.remove()
  for (const node of shown?.blocked ?? []) node.inert = false
  shown = null
}

function show(text, classes, button, blocked) {
  if (shown?.text === text) return
  hideNotice()
  const node = element("div", {class: classes}, element("div", {}, element("span", {role: "alert"}, text), button))
  for (const each of blocked) each.inert = true
  document.body.append(node)
  shown = {text, node, blocked}
}

// The controls are blocked meanwhile, so that they cannot come to differ from the plots.
export function showTrouble(text) {
  const button = element("button", {onclick: () => location.reload()}, "Reload")
  show(text, "connection", button, [...document.body.children])
}

export function showRemark(text) {
  show(text, "connection remark", element("button", {onclick: hideNotice}, "Dismiss"), [])
}
