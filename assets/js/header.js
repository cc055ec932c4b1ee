import {followInAddress} from "./address.js"
import {element, follow, popover, whenChanged} from "./dom.js"
import {receiveFiles} from "./downloads.js"
import {dashboardOf} from "./embedding.js"
import {sizeChooser} from "./figure_size.js"
import {store} from "./storage.js"

// A line with one choice is a button as a whole. One with several has a button for each kind of file.
function menuLines(choices, sizeLines, choose) {
  const node = element("div", {class: "popover"})
  const button = ({name}, ...content) => element("button", {"aria-label": name, onclick: () => choose(name)}, ...content)
  const tag = ({file_kind}) => file_kind ? element("small", {}, file_kind) : ""
  const lines = []
  for (const choice of choices) {
    if (lines.at(-1)?.[0].label === choice.label) lines.at(-1).push(choice)
    else lines.push([choice])
  }
  let heading = ""
  for (const line of lines) {
    const [first] = line
    if (first.heading !== heading) node.append(element("h2", {}, heading = first.heading))
    if (first === choices.find(({is_figure}) => is_figure)) node.append(...sizeLines)
    const label = element("span", {}, first.label)
    if (!first.act) node.append(element("p", {}, first.label))
    else node.append(line.length === 1
      ? button(first, label, tag(first))
      : element("div", {}, label, ...line.map((choice) => button(choice, tag(choice)))))
  }
  return node
}

function toolbar(model) {
  const node = element("nav", {})
  const send = (label, menu = null) => model.send_msg({tag: "choose", label, menu})
  // It is made once, so that it keeps the focus while the server answers.
  const size = sizeChooser(model.state.figure_size, (figure_size) => model.send_msg({tag: "figure_size", figure_size}))
  const menu = ([name, choices]) => {
    const details = popover({}, element("summary", {}, `${name} ▾`), menuLines(choices, size.lines, (choice) => {
      details.open = false
      send(choice, name)
    }))
    return details
  }
  const tool = ({label, pressed, enabled, help}) =>
    element("button", {title: help, "aria-pressed": pressed, onclick: () => send(label), ...(enabled ? {} : {disabled: ""})}, label)
  const draw = whenChanged(([tools, menus]) => {
    const opened = [...node.children].findIndex((child) => child.open)
    const focused = [...node.children].findIndex((child) => child.matches(":focus"))
    node.replaceChildren(...tools.map(tool), ...menus.map(menu))
    node.children[focused]?.focus()
    if (opened >= 0) node.children[opened].open = true
  })
  const showSize = whenChanged(size.set)
  follow(model, ({tools, menus, figure_size}) => {
    draw([tools, menus])
    showSize(figure_size.value)
  })
  return node
}

// A field that is being typed in has an undo of its own. An embedded dashboard heeds only the keys pressed within it.
function undoButtons(model) {
  const send = (label) => model.send_msg({tag: "choose", label, menu: null})
  const button = (label, symbol, keys) => element("button", {"aria-label": label, title: `${label} (${keys})`, onclick: () => send(label)}, symbol)
  const [undo, redo] = [button("Undo", "↶", "Ctrl+Z"), button("Redo", "↷", "Ctrl+Shift+Z")]
  follow(model, ({can_undo, can_redo}) => {
    undo.disabled = !can_undo
    redo.disabled = !can_redo
  })
  let typedIn = null
  const scope = model.state.owns_page ? window : model.root
  scope.addEventListener("input", (event) => {
    typedIn = event.inputType ? event.composedPath()[0] : null
  }, {signal: model.signal})
  scope.addEventListener("keydown", (event) => {
    if (event.key === "Enter") typedIn = null
    const [key, [target]] = [event.key?.toLowerCase(), event.composedPath()]
    if (!(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key)) return
    if (target === typedIn) return
    event.preventDefault()
    send(key === "y" || event.shiftKey ? "Redo" : "Undo")
  }, {signal: model.signal})
  return [undo, redo]
}

function lostNotice(model) {
  const node = element("div", {class: "lost", hidden: ""})
  // A page that splineviz serves watches its own connection.
  if (window.splinevizConnection) return node
  for (const page of Bokeh.documents) page.on_event("connection_lost", () => {
    const kept = model.state.owns_page ? "Reload once it is back, and this browser restores your work." : "A reload starts afresh."
    node.replaceChildren(
      element("span", {role: "alert"}, `The connection to the server is lost, so the plots no longer respond. ${kept}`),
      element("button", {onclick: () => location.reload()}, "Reload"))
    node.hidden = false
  })
  return node
}

export function render({model}) {
  if (model.state.owns_page) followInAddress(model)
  receiveFiles(model)
  function toggleSidebar() {
    const page = model.root.firstElementChild
    const shown = getComputedStyle(page).getPropertyValue("--sidebar") !== "none"
    page.style.setProperty("--sidebar", shown ? "none" : "flex")
  }
  // On a narrow screen the sidebar lies over the plots, so it gives way when they are wanted.
  function giveWay() {
    const sidebar = model.root.querySelector(".sidebar")
    if (getComputedStyle(sidebar).position === "absolute") model.root.firstElementChild.style.removeProperty("--sidebar")
  }
  model.root.addEventListener("pointerdown", ({target}) => target.closest(".main") && giveWay())
  for (const event of ["uploading", "lesson"]) model.hear(event, () => queueMicrotask(giveWay))
  function toggleTheme() {
    const {dataset} = dashboardOf(model.root.firstElementChild)
    dataset.theme = dataset.theme === "dark" ? "light" : "dark"
    if (model.state.owns_page) store("sessionStorage", "splineviz-theme", dataset.theme)
  }
  const button = (label, symbol, onclick) => element("button", {"aria-label": label, title: label, onclick}, symbol)
  return element("header", {},
    button("Show or hide the controls", "☰", toggleSidebar),
    element("h1", {}, "splineviz"),
    element("span", {}, "how much to smooth"),
    element("slot", {name: "offer"}),
    ...undoButtons(model),
    toolbar(model),
    lostNotice(model),
    button("Switch between light and dark", "◐", toggleTheme))
}
