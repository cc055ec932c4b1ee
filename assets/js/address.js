// The address bar follows the view, and the browser's Back and Forward act as undo and redo.
import {follow} from "./dom.js"

// A new address costs the browser a repaint of its own, so it waits until the plots have had theirs.
const LINK_DELAY_MS = 200

// The theme is the reader's own choice, so it stays as it was.
function showLink(link) {
  const theme = new URLSearchParams(location.search).get("theme")
  const query = [link, theme && `theme=${encodeURIComponent(theme)}`].filter(Boolean).join("&")
  const address = location.pathname + (query && `?${query}`)
  if (address !== location.pathname + location.search) history.replaceState(history.state, "", address)
}

export function followInAddress(model) {
  const entry = () => history.state?.entry ?? 0
  let [moves, at, timer] = [model.state.moves, entry(), null]
  const showSoon = () => {
    clearTimeout(timer)
    timer = setTimeout(() => model.state.link === null || showLink(model.state.link), LINK_DELAY_MS)
  }
  follow(model, (state) => {
    if (state.moves > moves) history.pushState({entry: ++at}, "")
    moves = state.moves
    showSoon()
  })
  window.addEventListener("popstate", () => {
    model.send_msg({tag: "travel", moves: entry() - at})
    at = entry()
    showSoon()
  })
}
