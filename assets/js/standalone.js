// Runs after card_header.js, whose render() draws each card's title, caption and key here too.
const bytes = Uint8Array.from(atob(PACKED), (letter) => letter.charCodeAt(0))
const content = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json()
const slider = document.querySelector("input")
clipOverlays()

function unpack({low, step, codes}, like) {
  const values = Float64Array.from(codes, (code) => code < 0 ? NaN : low + code * step)
  return like ? [new like.constructor(values, like.shape)] : values
}

async function buildCard([name, {figure, header}]) {
  const listeners = []
  const model = {state: {...header, caption: ""}, on: (_, listener) => listeners.push(listener), send_msg() {}}
  const [top, plot] = [element("div"), element("div")]
  top.attachShadow({mode: "open"}).append(document.querySelector("template").content.cloneNode(true), render({model}))
  document.querySelector("main").append(element("section", {style: `grid-area: ${name}`}, top, element("div", {class: "frame"}, plot)))
  const [view] = await Bokeh.embed.embed_item(figure, plot)
  return ({cards: {[name]: {caption, warning, data}}}) => {
    Object.assign(model.state, {caption, warning})
    for (const listener of listeners) listener()
    for (const [layer, columns] of Object.entries(data)) {
      const source = view.model.renderers.find((renderer) => renderer.name === layer).data_source
      const fresh = Object.entries(columns).map(([column, packed]) => [column, unpack(packed, column === "image" && source.data.image[0])])
      source.data = {...source.data, ...Object.fromEntries(fresh)}
    }
  }
}

const cards = await Promise.all(Object.entries(content.cards).map(buildCard))
function show() {
  const stop = content.stops[slider.valueAsNumber]
  document.querySelector("[role=status]").textContent = stop.status
  document.querySelector("#notes").textContent = stop.notes.join(" ")
  for (const update of cards) update(stop)
}
Object.assign(slider, {min: 0, max: content.stops.length - 1, value: content.start, oninput: show})
show()
