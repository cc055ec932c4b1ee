// Strings become text nodes, so nothing given here is ever parsed as markup.
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag)
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value)
    else node.setAttribute(name, value)
  }
  node.append(...children)
  return node
}

// A <details> that closes when the user turns to something else.
export function popover(attributes, ...children) {
  const node = element("details", attributes, ...children)
  const close = (event) => (event.key === "Escape" || !event.composedPath().includes(node)) && (node.open = false)
  node.addEventListener("toggle", () => {
    for (const name of ["pointerdown", "keydown"]) {
      window[node.open ? "addEventListener" : "removeEventListener"](name, close, true)
    }
  })
  return node
}

// Calls draw(state) now, and whenever the server changes the state.
export function follow(model, draw) {
  model.on("state", draw)
  draw(model.state)
}

// Wraps draw so that it runs only when its argument differs from the last one.
export function whenChanged(draw) {
  let last
  return (value) => {
    const text = JSON.stringify(value)
    if (text !== last) draw(value)
    last = text
  }
}

export function saveFile(name, content) {
  const href = URL.createObjectURL(new Blob([content]))
  element("a", {href, download: name}).click()
  setTimeout(() => URL.revokeObjectURL(href), 60_000)
}
