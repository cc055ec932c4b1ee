// What the page says about its connection. It is outside the dashboard, which may never have been drawn.
import {serverStatus} from "./connection_probe.js"
import {element} from "./dom.js"

let shown = null

export function hideNotice() {
  shown?.node.remove()
  for (const node of shown?.blocked ?? []) node.inert = false
  shown = null
}

function show(text, classes, controls, blocked) {
  if (shown?.text === text) return
  hideNotice()
  const node = element("div", {class: classes}, element("div", {}, element("span", {role: "alert"}, text), ...controls))
  for (const each of blocked) each.inert = true
  document.body.append(node)
  shown = {text, node, blocked}
}

// With no server, a reload would end on the browser's own error page, which never comes back by itself.
async function reloadIfServerAnswers(button, outcome) {
  button.disabled = true
  outcome.textContent = "Checking…"
  if ((await serverStatus()) === null) outcome.textContent = "Not reloaded: there is still no answer."
  else location.reload()
  button.disabled = false
}

// The controls are blocked meanwhile, so that they cannot come to differ from the plots.
export function showTrouble(text) {
  const outcome = element("span", {"aria-live": "polite", class: "outcome"})
  const button = element("button", {onclick: () => reloadIfServerAnswers(button, outcome)}, "Reload")
  show(text, "connection", [button, outcome], [...document.body.children])
}

export function showRemark(text) {
  show(text, "connection remark", [element("button", {onclick: hideNotice}, "Dismiss")], [])
}
