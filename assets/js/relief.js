// A small painter's-algorithm mesh. Coordinates are thousandths of each axis, and the box is centred on the origin.
const HEIGHT = 0.65

function projector({turn, tilt}, width, height) {
  const scale = Math.min(width / 1.75, height / 1.55)
  return (x, y, z) => {
    const [u, v, w] = [x / 1000 - 0.5, y / 1000 - 0.5, (z / 1000 - 0.5) * HEIGHT]
    const across = u * Math.cos(turn) - v * Math.sin(turn)
    const away = u * Math.sin(turn) + v * Math.cos(turn)
    return {
      x: width / 2 + scale * across,
      y: height / 2 - scale * (w * Math.cos(tilt) + away * Math.sin(tilt)),
      depth: away * Math.cos(tilt) - w * Math.sin(tilt),
    }
  }
}

function trace(context, corners) {
  context.beginPath()
  for (const {x, y} of corners) context.lineTo(x, y)
}

function drawAxes(context, project, axes, ink) {
  const floor = [[0, 0], [1000, 0], [1000, 1000], [0, 1000], [0, 0]]
  context.strokeStyle = context.fillStyle = ink
  Object.assign(context, {lineWidth: 0.6, textAlign: "center", textBaseline: "middle"})
  trace(context, floor.map(([x, y]) => project(x, y, 0)))
  context.stroke()
  const lowest = (places) => places.reduce((best, each) => project(...each(500, 0)).y > project(...best(500, 0)).y ? each : best)
  const [cornerX, cornerY] = floor.reduce((best, each) => project(...each, 0).x < project(...best, 0).x ? each : best)
  const outward = (edge, gap) => edge ? edge + gap : -gap
  const placers = [
    lowest([0, 1000].map((edge) => (at, gap) => [at, outward(edge, gap), 0])),
    lowest([0, 1000].map((edge) => (at, gap) => [outward(edge, gap), at, 0])),
    (at, gap) => [outward(cornerX, gap * 0.6), outward(cornerY, gap * 0.6), at],
  ]
  trace(context, [0, 1000].map((z) => project(cornerX, cornerY, z)))
  context.stroke()
  axes.forEach(({label, ticks}, index) => {
    const write = (text, at, gap, font) => {
      const {x, y} = project(...placers[index](at, gap))
      const half = context.measureText(text).width / 2
      context.font = font
      context.fillText(text, Math.max(x, half + 8), y)
    }
    for (const [at, text] of ticks) write(text, at, 70, "13px sans-serif")
    write(label, index === 2 ? 1130 : 500, index === 2 ? 0 : 210, "bold 14px sans-serif")
  })
}

function drawSurface(context, project, {columns, rows, surface, sites, points, colors}, ink) {
  const corners = surface.map((z, at) => z === null ? null : {z, ...project(columns[at % columns.length], rows[Math.floor(at / columns.length)], z)})
  const shapes = points.map((z, at) => ({point: true, ...project(sites[0][at], sites[1][at], z)}))
  for (let at = 0; at < corners.length - columns.length - 1; at++) {
    const cell = [0, 1, columns.length + 1, columns.length].map((step) => corners[at + step])
    if ((at + 1) % columns.length === 0 || cell.includes(null)) continue
    const mean = (name) => cell.reduce((sum, corner) => sum + corner[name], 0) / 4
    const shade = Math.min(Math.max(Math.floor(mean("z") / 1000 * colors.length), 0), colors.length - 1)
    shapes.push({cell, depth: mean("depth"), color: colors[shade]})
  }
  Object.assign(context, {strokeStyle: "#0003", lineWidth: 0.5})
  for (const shape of shapes.sort((a, b) => b.depth - a.depth)) {
    context.fillStyle = shape.point ? ink : shape.color
    if (shape.point) {
      context.fillRect(shape.x - 1.5, shape.y - 1.5, 3, 3)
      continue
    }
    trace(context, shape.cell)
    context.fill()
    context.stroke()
  }
}

export function render({model}) {
  const view = {turn: -0.6, tilt: 0.5}
  const canvas = element("canvas", {tabindex: 0, role: "img", "aria-label": "The fitted surface in three dimensions"})
  Object.assign(canvas.style, {position: "absolute", width: "100%", height: "100%", cursor: "grab", touchAction: "none"})
  let pending = false
  function paint() {
    pending = false
    const {clientWidth: width, clientHeight: height} = canvas
    if (!model.state.axes || !width) return
    Object.assign(canvas, {width: width * devicePixelRatio, height: height * devicePixelRatio})
    const context = canvas.getContext("2d")
    context.scale(devicePixelRatio, devicePixelRatio)
    const project = projector(view, width, height)
    const ink = getComputedStyle(canvas).getPropertyValue("--ink")
    drawAxes(context, project, model.state.axes, ink)
    drawSurface(context, project, model.state, ink)
  }
  const repaint = () => pending || (pending = Boolean(requestAnimationFrame(paint)))
  function rotate(right, down) {
    view.turn += right / 100
    view.tilt = Math.min(Math.max(view.tilt + down / 100, 0.05), 1.5)
    repaint()
  }
  canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId))
  canvas.addEventListener("pointermove", (event) => event.buttons && rotate(event.movementX, event.movementY))
  canvas.addEventListener("keydown", (event) => {
    const step = {ArrowLeft: [-10, 0], ArrowRight: [10, 0], ArrowUp: [0, -10], ArrowDown: [0, 10]}[event.key]
    if (!step) return
    event.preventDefault()
    rotate(...step)
  })
  new ResizeObserver(repaint).observe(canvas)
  const themeWatcher = new MutationObserver(repaint)
  themeWatcher.observe(document.documentElement, {attributes: true})
  model.on("remove", () => themeWatcher.disconnect())
  follow(model, repaint)
  return canvas
}
