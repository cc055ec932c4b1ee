// The four cards on their board.
import {element} from "../dom.js"
import {dashboardOf} from "../embedding.js"
import {Card} from "./card.js"
import {arrange, LEAST_HEIGHT, LEAST_WIDTH, mapHeight} from "./layout.js"

const NAMES = ["fit", "criterion", "leverage", "spectrum"]
const USUAL_HEADING = 74

export class Cards {
  #aspect = null
  #heading = USUAL_HEADING
  #largest = null

  constructor(stage, signal) {
    this.announce = stage.announce
    const maximise = (name) => this.enlarge(name === this.#largest ? null : name)
    this.byName = new Map(NAMES.map((name) => [name, new Card(name, {...stage, maximise})]))
    this.node = element("div", {class: "cards"}, ...NAMES.map((name) => this.byName.get(name).node))
    this.node.style.minHeight = `${LEAST_HEIGHT}px`
    // A change of theme repaints, and so does a move to a screen with another pixel ratio.
    const repaint = () => {
      for (const card of this.byName.values()) card.plot.invalidate()
    }
    const themeWatcher = new MutationObserver(repaint)
    const shrink = ({key}) => key === "Escape" && this.#largest && this.enlarge(null)
    new ResizeObserver(() => {
      this.#arrange()
      if (!this.node.isConnected) return
      // Its dashboard is known only once it is in the page. Listening a second time adds nothing.
      const dashboard = dashboardOf(this.node)
      dashboard.addEventListener("keydown", shrink, {signal})
      themeWatcher.observe(dashboard, {attributeFilter: ["data-theme"]})
    }).observe(this.node)
    signal.addEventListener("abort", () => themeWatcher.disconnect())
    const watchRatio = () => {
      repaint()
      matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", watchRatio, {once: true, signal})
    }
    watchRatio()
  }

  show(states, aspect, answered) {
    for (const [name, card] of this.byName) card.show(states[name], answered)
    const isNew = aspect !== this.#aspect || Object.values(states).some((state) => state.chart)
    this.#aspect = aspect
    if (isNew || [...this.byName.values()].some((card) => card.isCramped)) this.#arrange()
  }

  enlarge(name) {
    if (name === this.#largest) return
    this.#largest = name
    this.announce("enlarged", name)
    for (const [own, card] of this.byName) {
      card.maximise.setAttribute("aria-pressed", own === name)
      card.node.classList.toggle("behind", name !== null && own !== name)
    }
    this.#arrange()
  }

  #arrange() {
    const fit = this.byName.get("fit")
    const width = this.node.clientWidth
    const isStacked = width < LEAST_WIDTH
    this.node.toggleAttribute("data-stacked", isStacked)
    const height = this.node.clientHeight
    const place = () => {
      for (const [name, box] of arrange(width, height, this.#aspect, this.#heading)) {
        const own = name === this.#largest ? {left: 0, top: 0, width, height} : box
        const style = Object.entries(own).map(([side, pixels]) => `${side}: ${Math.round(pixels)}px`)
        this.byName.get(name).node.style.cssText = isStacked ? "" : style.join(";")
      }
      if (isStacked && this.#aspect) fit.node.style.height = `${Math.min(mapHeight(width, this.#aspect, this.#heading), 620)}px`
    }
    // The height of a map's heading depends on its card's width, which in turn depends on it. Other tabs leave it be.
    const isMap = fit.chart?.is_map && !this.#largest
    if (isMap) this.#heading = USUAL_HEADING
    for (let round = 0; round < (isMap ? 3 : 1); round++) {
      place()
      for (const card of this.byName.values()) card.fitCaption()
      if (!isMap || fit.heading.offsetHeight === this.#heading) return
      this.#heading = fit.heading.offsetHeight
    }
    place()
  }
}
