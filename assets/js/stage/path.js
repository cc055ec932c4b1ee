// Plays the λ path: stretches of stops from the server, between which columns and readings are interpolated.
import {writeReading} from "../numbers.js"

const SLACK = 1e-9

function between(first, second, share) {
  const values = new Float64Array(first.length)
  for (let at = 0; at < first.length; at++) values[at] = first[at] + share * (second[at] - first[at])
  return Object.assign(values, {shape: first.shape})
}

const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value, name)]))

function cardBetween(first, second, share) {
  const nearer = share < 0.5 ? first : second
  const data = mapValues(nearer.data, (columns, layer) =>
    nearer.jumps.includes(layer) ? columns : mapValues(columns, (_, name) => between(first.data[layer][name], second.data[layer][name], share)),
  )
  const holds = (part) => JSON.stringify(first[part]) === JSON.stringify(second[part])
  return {...nearer, data, isRough: !holds("caption") || !holds("sheet")}
}

// Positive figures span decades, so they are interpolated in logs.
function readingBetween(first, second, share) {
  if (!first || !second) return first ?? second
  if (first.value === second.value) return first
  const [from, to] = [first.value, second.value]
  const value = from > 0 && to > 0 ? from * (to / from) ** share : from + share * (to - from)
  return {value, text: `≈${writeReading({...first, value})}`}
}

export class Path {
  #stretches = []

  constructor(id) {
    this.id = id
  }

  // An exact stretch is preferred to a draft of the same one.
  add(stops) {
    if (stops.some((stop) => stop.is_draft)) this.#stretches.push(stops)
    else this.#stretches.unshift(stops)
  }

  // What to paint at this log10(nλ), or null if that part has not arrived.
  at(place) {
    const stops = this.#stretches.find((each) => place >= each[0].place - SLACK && place <= each.at(-1).place + SLACK)
    if (!stops) return null
    let above = 1
    while (above < stops.length - 1 && stops[above].place < place) above++
    const [first, second] = [stops[above - 1], stops[above]]
    const share = (place - first.place) / (second.place - first.place)
    return {
      place,
      is_draft: first.is_draft,
      cards: mapValues(first.cards, (card, name) => cardBetween(card, second.cards[name], share)),
      readings: mapValues(first.readings, (reading, name) => readingBetween(reading, second.readings[name], share)),
    }
  }
}
