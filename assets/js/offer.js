// The first visit's offer of the first lesson.
import {element, follow} from "./dom.js"
import {store, stored} from "./storage.js"

const ANSWERED = "splineviz-offer-answered"

export function render({model}) {
  function withdraw() {
    root.hidden = true
    store("localStorage", ANSWERED, "yes")
  }
  const root = element("p", {}, "New to smoothing?",
    element("button", {class: "start", onclick: () => model.send_msg({tag: "start"})}, "Start lesson 1"),
    element("button", {"aria-label": "Dismiss the offer", title: "Dismiss", onclick: withdraw}, "×"))
  root.hidden = Boolean(stored("localStorage", ANSWERED))
  follow(model, ({is_needless}) => is_needless && withdraw())
  return root
}
