// The page's one Panel component. It lays the parts out, and carries their messages to and from the server.
import {render as banner} from "./banner.js"
import {render as code} from "./code.js"
import {render as compare} from "./compare.js"
import {element} from "./dom.js"
import {embed} from "./embedding.js"
import {render as figure} from "./figure.js"
import {render as form} from "./form.js"
import {render as header} from "./header.js"
import {render as keeper} from "./keeper.js"
import {render as lesson} from "./lesson.js"
import {render as offer} from "./offer.js"
import {render as preview} from "./preview.js"
import {render as results} from "./results.js"
import {render as stage} from "./stage/part.js"
import {render as upload} from "./upload.js"
import {unpack} from "./wire.js"
import {render as writer} from "./writer.js"

const RENDERERS = {banner, code, compare, figure, form, header, keeper, lesson, offer, preview, results, stage, upload, writer}

function styleSheet(text) {
  const sheet = new CSSStyleSheet()
  sheet.replaceSync(text)
  return sheet
}

// `styles` has the CSS for each kind of part, and "controls" for all of them.
export function renderShell(component, styles) {
  const sheets = Object.fromEntries(Object.entries(styles).map(([name, text]) => [name, styleSheet(text)]))
  const [parts, latest, everyone, ending] = [new Map(), new Map(), new EventTarget(), new AbortController()]
  const root = element("div", {class: "shell"})
  // Only a page that splineviz serves has this, which connection.js makes.
  const connection = window.splinevizConnection

  const send = (part, message) => component.send_msg({part, message})

  function sendChange(part, message) {
    connection?.noteChange()
    send(part, message)
  }

  function noteUnkept() {
    const draft = latest.get("unkept draft") ? ["the lesson that you are writing"] : []
    connection?.noteUnkept([...(latest.get("unkept") ?? []), ...draft])
  }

  // A part sees a small model of its own, and has its own shadow root.
  function mount({id, kind, state}, host) {
    const listeners = {state: [], "msg:custom": []}
    const model = {
      state,
      root,
      signal: ending.signal,
      on: (name, listener) => listeners[name].push(listener),
      send_msg: (message) => sendChange(id, message),
      // For what the page sends by itself. If that is lost, the visitor has nothing to do again.
      sendAutomatic: (message) => send(id, message),
      announce: (name, detail) => {
        latest.set(name, detail)
        everyone.dispatchEvent(new CustomEvent(name, {detail}))
      },
      lastOf: (name) => latest.get(name),
      hear: (name, listener) => everyone.addEventListener(name, (event) => listener(event.detail)),
    }
    const shadow = Object.assign(host.attachShadow({mode: "open"}), {adoptedStyleSheets: [sheets.controls, sheets[kind]]})
    shadow.append(RENDERERS[kind]({model}))
    parts.set(id, {model, listeners, host})
  }

  function build(node) {
    const host = element("div", {class: node.classes}, ...node.children.map(build))
    if (node.slot) host.slot = node.slot
    host.hidden = !node.visible
    if (node.kind) mount(node, host)
    else parts.set(node.id, {host})
    return host
  }

  function layOut(layout) {
    const page = root.appendChild(build(layout))
    if (page.matches(".embedded")) embed(root, page, sheets.theme)
  }

  function receive([id, change, value]) {
    if (change === "layout") return parts.size || layOut(value)
    if (change === "unfinished") return connection?.noteUnfinishedFile(value)
    const {model, listeners, host} = parts.get(id)
    if (change === "visible") return host.toggleAttribute("hidden", !value)
    if (change === "state") model.state = value
    for (const listener of listeners[change]) listener(value)
  }

  component.on("msg:custom", (packed) => {
    const changes = unpack(packed)
    const [[, first, value]] = changes
    connection?.expectBytes(first === "coming" ? value : 0)
    if (first === "coming") return
    changes.forEach(receive)
    everyone.dispatchEvent(new CustomEvent("drawn"))
  })
  component.on("remove", () => ending.abort())
  for (const name of ["unkept", "unkept draft"]) everyone.addEventListener(name, noteUnkept)
  connection?.attach(() => send(null, {tag: "ping"}))
  send(null, {tag: "connect"})
  return root
}
