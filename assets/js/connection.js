// Notices that the page has lost its server, says so, and reloads it once that would bring the work back.
import {hideNotice, showRemark, showTrouble} from "./connection_notice.js"
import {serverState, serverStatus} from "./connection_probe.js"
import {store, stored} from "./storage.js"

// Time is counted in ticks of a visible page, so a tab that sleeps or is busy itself blames nothing on the server.
const TICK_MS = 1000
const TICKS = {toAsk: 4, toProbe: 7, toWarn: 12, toGiveUp: 20, forSocketToCatchUp: 5, mostBetweenProbes: 4, toLeave: 30}
// A file that is on its way holds up all other messages. It is given the time that a link this slow would need.
const BYTES_A_TICK = 20_000
const [MOST_RELOADS, RELOADS_WITHIN_MS] = [4, 5 * 60 * 1000]
const [RELOADS, UNANSWERED] = ["splineviz-reloads", "splineviz-unanswered"]

const LOST = "The connection to the server is lost."
const UNREACHED = "splineviz cannot connect to its server."
const SILENT = "The server is not answering, so the plots do not respond. This page goes on by itself once it answers."
const BLOCKED = "The server answers, but a proxy or a firewall may be blocking its WebSocket. This page keeps trying."
const FULL = "The server has no room for another visitor just now. This page comes back by itself once it has."
const TOO_OFTEN = "Click Reload to try again, since this page will not reload by itself any more."
const REDO = "The connection was lost, and is back. Your last change, upload or export may not have gone through, so check it."

function recentReloads() {
  const times = stored("sessionStorage", RELOADS).split(" ").map(Number)
  return times.filter((time) => Date.now() - time < RELOADS_WITHIN_MS)
}

// The server marks the page that tells a newcomer that there is no room.
const isTurnedAway = () => window.Bokeh?.documents.some((page) => page.roots().some((root) => root.tags.includes("busy")))

class Connection {
  #unkept = [] // the names of what a reload would lose
  #hasUnfinishedFile = false // whether the server is reading or making one
  #ask = null // asks the server for a sign of life, once there is a dashboard
  #hasSocket = false
  #isClosed = false
  #isGivenUp = false
  #hasUnansweredChange = false
  #quietTicks = 0
  #ticksToLeave = 0
  #bytesOnTheWay = 0
  #bytesAnnounced = 0
  #answeredAt = null // the quiet tick since which the server has answered every probe
  #serverState = "down"
  #isProbing = false
  #ticksToNextProbe = 0
  #probes = 0

  attach(ask) {
    this.#ask = ask
    if (stored("sessionStorage", UNANSWERED)) showRemark(REDO)
    store("sessionStorage", UNANSWERED, "")
  }

  noteChange() {
    this.#hasUnansweredChange = true
  }

  noteUnkept(names) {
    this.#unkept = names
  }

  noteUnfinishedFile(isUnfinished) {
    this.#hasUnfinishedFile = isUnfinished
  }

  // The server says so before it sends something large.
  expectBytes(count) {
    this.#bytesAnnounced = count
  }

  noteSent(data) {
    this.#bytesOnTheWay += data.byteLength ?? data.length
  }

  // Some browsers close the socket as soon as the page starts to leave, and a reload would then call the visitor back.
  noteLeaving() {
    this.#ticksToLeave = TICKS.toLeave
  }

  follow(socket) {
    this.#hasSocket = true
    socket.addEventListener("message", () => this.#hear())
    socket.addEventListener("close", () => {
      this.#isClosed = true
    })
  }

  tick() {
    const isLoading = !this.#hasSocket && document.readyState !== "complete"
    if (document.hidden || isLoading || this.#ticksToLeave-- > 0) return
    if (this.#needsReload()) this.#tryToReturn()
    else this.#countSilence()
  }

  #needsReload() {
    return this.#isClosed || this.#isGivenUp || isTurnedAway()
  }

  #hear() {
    if (this.#quietTicks >= TICKS.toWarn) hideNotice()
    this.#quietTicks = this.#bytesOnTheWay = this.#ticksToNextProbe = this.#probes = 0
    this.#isGivenUp = this.#hasUnansweredChange = false
    this.#answeredAt = null
    this.#serverState = "down"
  }

  #countSilence() {
    const quiet = ++this.#quietTicks
    if (quiet === TICKS.toAsk) this.#ask?.()
    if (quiet >= TICKS.toProbe) this.#probeWhenDue(() => this.#checkThatServerAnswers())
    const overdue = quiet - Math.floor((this.#bytesOnTheWay + this.#bytesAnnounced) / BYTES_A_TICK)
    const isAnswering = this.#answeredAt !== null
    if (overdue >= TICKS.toWarn || (quiet >= TICKS.toWarn && !isAnswering)) showTrouble(SILENT)
    else if (quiet >= TICKS.toWarn) hideNotice()
    // A server that was only busy answers on the socket too, so that socket is given up only if others work.
    this.#isGivenUp = isAnswering && overdue >= TICKS.toGiveUp && quiet - this.#answeredAt >= TICKS.forSocketToCatchUp
  }

  async #checkThatServerAnswers() {
    const status = await serverStatus()
    if (this.#quietTicks < TICKS.toProbe) return
    this.#answeredAt = status === null ? null : (this.#answeredAt ?? this.#quietTicks)
  }

  #tryToReturn() {
    if (!isTurnedAway() || this.#serverState === "ready") showTrouble(`${this.#ask ? LOST : UNREACHED} ${this.#outlook()}`)
    this.#probeWhenDue(async () => {
      const state = await serverState()
      if (!this.#needsReload() || document.hidden || this.#ticksToLeave > 0) return
      if (state === "ready" && !this.#unkept.length && this.#countReload()) this.#reload()
      else this.#serverState = state
    })
  }

  #outlook() {
    if (this.#unkept.length) {
      const loss = `A reload loses ${this.#unkept.join(", ")}, which this browser could not keep, so the page will not reload by itself.`
      return this.#serverState === "ready" ? `The server is back. ${loss}` : loss
    }
    if (this.#serverState === "ready") return TOO_OFTEN
    if (this.#serverState === "blocked") return BLOCKED
    if (this.#serverState === "full") return FULL
    return this.#ask ? "This page comes back by itself, with your work, once the server does." : "This page keeps trying."
  }

  async #probeWhenDue(probe) {
    if (this.#isProbing || --this.#ticksToNextProbe > 0) return
    this.#isProbing = true
    await probe()
    this.#isProbing = false
    this.#ticksToNextProbe = Math.min(++this.#probes, TICKS.mostBetweenProbes)
  }

  // Whether one more reload is allowed. With no storage they cannot be counted, so none is.
  #countReload() {
    const times = recentReloads()
    return times.length < MOST_RELOADS && store("sessionStorage", RELOADS, [...times, Date.now()].join(" "))
  }

  #reload() {
    this.noteLeaving()
    if (this.#hasUnansweredChange || this.#hasUnfinishedFile) store("sessionStorage", UNANSWERED, "yes")
    // A link that has never opened must still count as followed, or the tab's earlier work would take its place.
    const isFreshLink = !this.#ask && performance.getEntriesByType("navigation")[0]?.type === "navigate"
    if (isFreshLink) location.replace(location.pathname + location.search)
    else location.reload()
  }
}

// This must run before Bokeh opens its socket, since Bokeh tells no one of a socket that fails to open.
export function watchConnection() {
  const connection = new Connection()
  window.WebSocket = class extends WebSocket {
    constructor(address, protocols) {
      super(address, protocols)
      if (protocols?.includes("bokeh")) connection.follow(this)
    }

    send(data) {
      connection.noteSent(data)
      super.send(data)
    }
  }
  addEventListener("beforeunload", () => connection.noteLeaving())
  setInterval(() => connection.tick(), TICK_MS)
  window.splinevizConnection = connection
}
