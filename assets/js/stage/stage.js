// The slider, the figures and the cards, which move together. A drag plays the path, and its release asks the server.
import {element} from "../dom.js"
import {clamp, decimals, significant} from "../numbers.js"
import {Cards} from "./cards.js"
import {criterionPicker, typedField} from "./choosers.js"
import {noteViews} from "./notes.js"
import {Path} from "./path.js"
import {makeSlider} from "./slider.js"
import {statusLine} from "./status.js"

const PATH_DELAY_MS = 150

export class Stage {
  #scene = null
  #path = new Path(null)
  #place = null // where the user has put λ, until the server has answered
  #isHeld = false
  #placeBeforeHold = null
  #moving = null // what is painted for it
  #sent = 0
  #release = 0
  #peeked = null // the place of the frame that has been asked for, if one has
  #askedPath = null
  #pathTimer
  #isPaintDue = false

  // With no `send` there is no server, and only the path is played. `announce` tells the other parts of changes.
  // `askForFrames` sends the messages that change nothing.
  constructor(send, announce, signal, askForFrames) {
    this.tell = send
    this.askForFrames = askForFrames
    this.announce = announce
    const ticketed = send && ((message) => this.#send(message))
    const choose = (way, value) => this.#choose(way, value)
    const moveLambda = (place, isResting) => this.moveTo(place, isResting)
    const cancelLambda = () => this.#cancelMove()
    this.slider = makeSlider(moveLambda, cancelLambda, () => this.#isHeld, signal)
    this.criteria = criterionPicker(choose, () => choose("log10_nlam", this.#place ?? this.#scene.place))
    this.lam = typedField("λ", "lam", "Type λ and press Enter", choose)
    this.edf = typedField("edf", "edf", "Type the effective degrees of freedom and press Enter", choose)
    this.status = statusLine()
    this.notes = noteViews((label) => this.#send({tag: "remedy", label}))
    const isAtRest = () => this.#place === null
    this.cards = new Cards({send: ticketed, moveLambda, cancelLambda, isAtRest, announce, requestPaint: () => this.#requestPaint()}, signal)
    const online = (...nodes) => (send ? nodes : [])
    this.bar = element("div", {class: "bar"},
      ...online(this.criteria.node), this.slider.node, this.status.node,
      element("div", {class: "extras"}, this.notes.remarks, ...online(this.lam.node, this.edf.node)),
    )
    const messages = element("div", {class: "messages"}, element("slot", {name: "banner"}), this.notes.warnings)
    this.node = element("div", {class: "stage"}, this.bar, messages, this.cards.node)
  }

  showScene(scene) {
    this.#scene = scene
    if (scene.path !== this.#path.id) {
      this.#path = new Path(scene.path)
      this.#moving = this.#peeked = null
    }
    this.#askForPath(scene)
    for (const {node} of [this.criteria, this.slider, this.lam, this.edf]) node.inert = !scene.is_live
    this.cards.node.className = `cards ${scene.look}`
    this.status.node.classList.toggle("stale", scene.look === "stale" && Boolean(scene.range))
    this.status.node.classList.toggle("of-preview", scene.look === "preview")
    this.notes.show(scene.notes)
    this.#isHeld &&= Boolean(scene.is_live)
    if (!scene.is_live || (!this.#isHeld && scene.answered >= this.#release)) this.#place = null
    if (scene.range && this.#place === null) {
      Object.assign(this.slider.input, {min: scene.range[0], max: scene.range[1], value: scene.place})
    }
    this.cards.show(scene.cards, scene.aspect, scene.answered)
    this.#paint()
  }

  addStretch(path, stops) {
    if (path !== this.#path.id) return
    this.#path.add(stops)
    if (this.#place !== null) this.#requestPaint()
  }

  endPath(path) {
    if (path === this.#path.id) this.node.dataset.path = "complete"
  }

  // The answer to a peek: one stop, or null if there is no fit there.
  showStop(path, stop) {
    const asked = this.#peeked
    this.#peeked = null
    if (path !== this.#path.id || this.#place === null) return
    if (stop) this.#moving = stop
    if (stop || asked !== this.#place) this.#requestPaint()
  }

  // The path waits until the scene has been painted, and is not asked for if another scene follows at once.
  #askForPath({path, has_path}) {
    const wanted = has_path ? path : null
    if (wanted === this.#askedPath) return
    this.#askedPath = wanted
    this.node.dataset.path = "coming"
    clearTimeout(this.#pathTimer)
    if (wanted) this.#pathTimer = setTimeout(() => this.askForFrames({tag: "path", path}), PATH_DELAY_MS)
  }

  #send(message) {
    this.#sent += 1
    this.tell({...message, ticket: this.#sent})
    this.bar.setAttribute("aria-busy", true)
    return this.#sent
  }

  #choose(way, value) {
    this.#release = this.#send({tag: "smooth", way, value})
  }

  moveTo(place, isResting) {
    if (!this.#scene?.is_live) return
    if (!this.#isHeld) this.#placeBeforeHold = this.#place
    this.#place = clamp(place, ...this.#scene.range)
    this.#isHeld = !isResting
    if (this.slider.input.valueAsNumber !== this.#place) this.slider.input.value = this.#place
    if (isResting && this.tell) this.#choose("log10_nlam", this.slider.input.valueAsNumber)
    this.#requestPaint()
  }

  // λ goes back to where it was before the drag, and the server hears nothing.
  #cancelMove() {
    if (!this.#isHeld) return
    this.#isHeld = false
    const isAnswered = this.tell && this.#scene.answered >= this.#release
    this.#place = isAnswered ? null : this.#placeBeforeHold
    this.slider.input.value = this.#place ?? this.#scene.place
    this.#requestPaint()
  }

  #requestPaint() {
    if (this.#isPaintDue) return
    this.#isPaintDue = true
    requestAnimationFrame(() => {
      this.#isPaintDue = false
      this.#paint()
    })
  }

  // Where the path has not arrived, frames are asked for one at a time, so a slow server builds no backlog.
  #follow(place) {
    this.#moving = place === null ? null : (this.#path.at(place) ?? this.#moving)
    if (this.#isHeld && this.#moving?.place !== place && this.#peeked === null && this.tell) {
      this.#peeked = place
      this.askForFrames({tag: "peek", place})
    }
    return this.#moving
  }

  #paint() {
    const scene = this.#scene
    if (!scene) return
    const moving = this.#follow(this.#place)
    const {place, readings: figures} = moving ?? scene
    const readings = scene.range ? {...figures, place: {text: decimals(place, 2)}} : {}
    // A preview keeps its label during a drag.
    let how = scene.how
    if (moving && scene.look !== "preview") how = moving.is_draft ? "a draft, by hand" : scene.how_by_hand
    if (scene.criteria) this.criteria.show([scene.criteria, moving ? "" : scene.criterion])
    this.status.show(moving ? scene.figures_by_hand : scene.figures, readings, how, scene.series)
    this.bar.setAttribute("aria-busy", this.#isHeld || scene.answered < this.#sent)
    this.node.classList.toggle("moving", Boolean(moving))
    if (scene.range && this.tell) {
      this.lam.show(moving ? significant(10 ** place / scene.n, 4).replace("−", "-") : scene.lam)
      this.edf.show(moving ? readings.edf.text : scene.edf)
    }
    if (scene.range && !this.#isHeld) this.slider.input.setAttribute("aria-valuetext", `${readings.place.text}, edf ${readings.edf.text}`)
    for (const [name, card] of this.cards.byName) card.paint(Boolean(moving), moving?.cards[name])
    this.announce("readings", scene.look === "current" ? readings : {})
  }
}
