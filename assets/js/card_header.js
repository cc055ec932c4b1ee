const SYMBOLS = {circle: "●○", triangle: "▲△", square: "■□", diamond: "◆◇", inverted_triangle: "▼▽", x: "✕✕"}

function legendEntry({label, kind, color, dash, alpha, marker, hollow, outline}) {
  const swatch = element("i", {class: `${kind} ${dash}`}, kind === "points" ? SYMBOLS[marker][Number(hollow)] : "")
  Object.assign(swatch.style, {color, webkitTextStroke: outline ? `0.7px ${outline}` : "", opacity: kind === "area" || kind === "image" ? alpha : 1})
  return element("span", {class: "entry"}, swatch, label)
}

function colorBar({label, colors, ticks}) {
  const ramp = element("div", {class: "ramp"}, ...ticks.map(([share, text]) => {
    const tick = element("span", {}, text)
    tick.style.left = `${100 * share}%`
    return tick
  }))
  ramp.style.background = `linear-gradient(to right, ${colors})`
  return element("div", {class: "colors"}, element("span", {}, label), ramp)
}

function sheetTable({header, rows, option, chosen}, pick) {
  const row = (cells, index) => {
    const [first, ...rest] = cells
    const name = option ? element("button", {"aria-pressed": index === chosen}, first) : first
    const attributes = option ? {class: index === chosen ? "pick chosen" : "pick", onclick: () => pick(index)} : {}
    return element("tr", attributes, element("th", {colspan: rest.length ? 1 : header.length}, name), ...rest.map((cell) => element("td", {}, cell)))
  }
  return element("table", {},
    element("thead", {}, element("tr", {}, ...header.map((title) => element("th", {}, title)))),
    element("tbody", {}, ...rows.map(row)))
}

export function render({model}) {
  const tabs = element("div", {class: "tabs", role: "tablist"})
  const explanation = element("div", {class: "popover"})
  const help = popover({class: "help"}, element("summary", {"aria-label": "Explain this plot", title: "Explain this plot"}, "?"), explanation)
  const caption = element("div", {class: "caption"})
  const action = element("button", {class: "action", onclick: () => model.send_msg({action: true})})
  const key = element("div", {class: "key"})
  const showKey = whenChanged(({entries, bars}) => key.replaceChildren(...bars.map(colorBar), ...entries.map(legendEntry)))
  const sheet = element("div", {class: "sheet"})
  const showSheet = whenChanged((data) => sheet.replaceChildren(data ? sheetTable(data, (row) => model.send_msg({row})) : ""))
  const showTabs = whenChanged(([all, chosen]) => {
    const hadFocus = tabs.matches(":focus-within")
    tabs.replaceChildren(...all.map(([view, title]) =>
      element("button", {role: "tab", "aria-selected": view === chosen, onclick: () => model.send_msg({view})}, title)))
    if (hadFocus) tabs.querySelector("[aria-selected=true]").focus()
  })
  const showHelp = whenChanged(([text, formula]) =>
    explanation.replaceChildren(element("p", {}, text), formula ? element("p", {class: "formula"}, formula) : ""))
  const root = element("div", {}, element("div", {class: "top"}, tabs, help), element("div", {class: "below"}, caption, action), key, sheet)
  follow(model, (state) => {
    root.hidden = !state.tabs
    if (!state.tabs) return
    showTabs([state.tabs, state.view])
    showKey(state.key ?? {entries: [], bars: []})
    showSheet(state.sheet)
    showHelp([state.help, state.formula])
    caption.textContent = caption.title = state.caption
    action.textContent = state.action ?? ""
    action.hidden = !state.action
    caption.classList.toggle("warning", Boolean(state.warning))
  })
  return root
}
