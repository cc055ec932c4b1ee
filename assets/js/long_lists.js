// Choosing among many columns: a search over a list that scrolls. Each control is built as those of form.js are.
import {element} from "./dom.js"

const KEPT_ENDING = 7

const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase()

// Long names often differ only at the end, so one that does not fit loses its middle.
function nameOf(label) {
  const letters = [...label]
  const ending = letters.length > 2 * KEPT_ENDING ? letters.splice(-KEPT_ENDING) : []
  return element("span", {class: "column"}, element("span", {}, letters.join("")), ending.join(""))
}

// `lines` has a label, a node and the control within it for each choice. The list is one stop for Tab, and arrows move within it.
function searchOver(field, lines, onSearch = () => {}) {
  const names = lines.map(({label}) => folded(label))
  const search = element("input", {type: "search", placeholder: "Search", "aria-label": `Search ${field.label}`, autocomplete: "off", spellcheck: "false"})
  const nothing = element("p", {class: "text", hidden: ""}, "No column matches.")
  const list = element("div", {class: "list", role: "group", "aria-label": field.label, tabindex: -1}, ...lines.map(({node}) => node), nothing)
  const matches = () => lines.filter(({node}) => !node.hidden)
  const makeStop = (stop) => {
    for (const {control} of lines) control.tabIndex = control === stop ? 0 : -1
  }
  function find(text) {
    if (search.value !== text) search.value = text
    const words = folded(text).split(/\s+/)
    for (const [index, {node}] of lines.entries()) node.hidden = !words.every((word) => names[index].includes(word))
    nothing.hidden = matches().length > 0
    list.scrollTop = 0
    makeStop(matches()[0]?.control)
    onSearch()
  }
  function onKey(event) {
    const stops = [search, ...matches().map(({control}) => control)]
    const at = stops.indexOf(event.target)
    const ends = at > 0 ? {Home: 1, End: stops.length - 1} : {}
    const next = {ArrowDown: at + 1, ArrowUp: at - 1, ...ends}[event.key]
    if (next !== undefined) stops[next]?.focus()
    else if (event.key === "Enter" && !at && search.value.trim()) {
      const exact = lines[names.indexOf(folded(search.value.trim()))]
      ;(exact ?? matches()[0])?.control.click()
    } else return
    event.preventDefault()
  }
  search.addEventListener("input", () => find(search.value))
  list.addEventListener("focusin", ({target}) => target === list || makeStop(target))
  for (const node of [search, list]) node.addEventListener("keydown", onKey)
  makeStop(lines[0].control)
  return {search, list, matches, find}
}

// `taken` has the label of the other field, for each choice that one holds. All leaves those alone.
export function checklist(field, send) {
  let [chosen, taken] = [[], new Map()]
  let lastClicked = null
  const lines = field.choices.map((label) => {
    const onclick = ({shiftKey}) => {
      const labels = shiftKey ? rangeTo(label) : [label]
      lastClicked = label
      change(control.checked ? [...new Set([...chosen, ...labels])] : chosen.filter((each) => !labels.includes(each)))
    }
    const control = element("input", {type: "checkbox", "aria-label": label, onclick})
    const holder = element("small")
    return {label, control, holder, node: element("label", {title: label}, control, nameOf(label), holder)}
  })
  const {search, list, matches} = searchOver(field, lines, show)
  const matching = () => matches().map(({label}) => label)
  const toAdd = () => matching().filter((label) => !taken.has(label) && !chosen.includes(label))
  const all = element("button", {onclick: () => change([...chosen, ...toAdd()])}, "All")
  const none = element("button", {onclick() {
    const unwanted = new Set(matching())
    change(chosen.filter((label) => !unwanted.has(label)))
  }}, "None")
  const count = element("span", {class: "count", "aria-live": "polite"})
  const order = element("p", {class: "text order"})

  // The matches from the line that was last clicked, or else last chosen, to this one.
  function rangeTo(label) {
    const found = matching()
    const ends = [found.indexOf(lastClicked ?? chosen.at(-1)), found.indexOf(label)]
    if (ends.includes(-1)) return [label]
    return found.slice(Math.min(...ends), Math.max(...ends) + 1).filter((each) => each === label || !taken.has(each))
  }
  function change(value) {
    if (value.length === chosen.length) return
    chosen = value
    show()
    send(value)
  }
  function show() {
    const ticked = new Set(chosen)
    for (const {label, control, holder} of lines) {
      control.checked = ticked.has(label)
      const role = control.checked ? "" : taken.get(label) ?? ""
      if (holder.textContent !== role) holder.textContent = role
    }
    const open = lines.filter(({label}) => ticked.has(label) || !taken.has(label)).length
    const [found, isSearch] = [matching(), Boolean(search.value.trim())]
    count.textContent = `${chosen.length} of ${open}${isSearch ? ` · ${found.length} found` : ""}`
    const scope = isSearch ? "the matches" : "the columns"
    // A button that is truly disabled would drop the focus.
    Object.assign(all, {title: `Choose all ${scope} that have no other part`, ariaDisabled: !toAdd().length})
    Object.assign(none, {title: `Choose none of ${scope}`, ariaDisabled: !found.some((label) => ticked.has(label))})
    order.textContent = order.title = chosen.length ? `Chosen: ${chosen.join(", ")}` : "No column is chosen."
  }
  function set(value, held) {
    const isFirst = !count.textContent
    ;[chosen, taken] = [value, new Map(held)]
    show()
    const first = isFirst && lines.find(({control}) => control.checked)
    if (first) requestAnimationFrame(() => list.scrollTo(0, first.node.offsetTop))
  }
  const box = element("div", {class: "finder"}, search, list, element("div", {class: "tally"}, count, all, none))
  return {node: element("div", {}, box, order), set}
}

// A select stays as it is, and gains a button that opens a search of its choices.
export function withSearch(field, {input, set}) {
  let finder
  const toggle = element("button", {class: "look", "aria-label": `Find a column for ${field.label}`, title: "Find a column", "aria-expanded": false, onclick: () => open(box.hidden)})
  const box = element("div", {class: "finder", hidden: "", onkeydown: ({key}) => key === "Escape" && open(false)})
  function line(label) {
    const control = element("button", {title: label, "aria-label": label, onclick() {
      input.value = label
      open(false)
      input.dispatchEvent(new Event("change"))
    }}, nameOf(label))
    return {label, control, node: control}
  }
  function open(isOpen) {
    box.hidden = !isOpen
    toggle.ariaExpanded = isOpen
    if (!isOpen) return input.focus()
    finder ??= searchOver(field, field.choices.map(line))
    box.replaceChildren(finder.search, finder.list)
    finder.find("")
    finder.search.focus()
  }
  return {input, set, node: element("div", {}, element("div", {class: "beside"}, input, toggle), box)}
}
