// Strings become text nodes, so nothing given here is ever parsed as markup.
function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag)
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value)
    else node.setAttribute(name, value)
  }
  node.append(...children)
  return node
}

// A <details> that closes when the user turns to something else.
function popover(attributes, ...children) {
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
function follow(model, draw) {
  let state = model.state
  model.on("state", () => draw(state = model.state))
  // During a drag, the changes come as JSON text.
  model.on("msg:custom", (text) => typeof text === "string" && draw(state = {...state, ...JSON.parse(text)}))
  draw(state)
}

// Wraps draw so that it runs only when its argument differs from the last one.
function whenChanged(draw) {
  let last
  return (value) => {
    const text = JSON.stringify(value)
    if (text !== last) draw(value)
    last = text
  }
}

function saveFile(name, content) {
  const href = URL.createObjectURL(new Blob([content]))
  element("a", {href, download: name}).click()
  setTimeout(() => URL.revokeObjectURL(href), 60_000)
}
