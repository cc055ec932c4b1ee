// Where each card goes. A map's card takes the map's own shape, and the other cards share what is left.
import {clamp} from "../numbers.js"
import {ROOM_BELOW, USUAL_ROOM_BESIDE} from "../plot/axes.js"

const GAP = 18
const ROW_GAP = 4
// The least room for one plot across, for two side by side, and for one with its heading.
const ONE_ACROSS = 320
const TWO_ACROSS = 480
const ONE_DOWN = 185
export const LEAST_HEIGHT = 480
export const LEAST_WIDTH = 700

// Cards from top to bottom, each given with its share of the height.
function column(left, width, height, shares) {
  let top = 0
  return Object.entries(shares).map(([card, share]) => {
    top += share * height
    return [card, {left, top: top - share * height, width, height: share * height - ROW_GAP}]
  })
}

// `aspect` is the map's width over its height, or null for a curve; `heading` is the height above the fit's plot.
export function arrange(width, height, aspect, heading) {
  const beside = (fitWidth, shares) => column(fitWidth + GAP, width - fitWidth - GAP, height, shares)
  const twoByTwo = (fitWidth, fitShare, criterionShare) => [
    ...column(0, fitWidth, height, {fit: fitShare, leverage: 1 - fitShare}),
    ...beside(fitWidth, {criterion: criterionShare, spectrum: 1 - criterionShare}),
  ]
  if (!aspect) return twoByTwo(Math.min(0.63 * width, width - ONE_ACROSS), 0.67, 0.56)
  const above = heading + ROOM_BELOW + ROW_GAP
  const widthFor = (cardHeight) => Math.max((cardHeight - above) * aspect + USUAL_ROOM_BESIDE, ONE_ACROSS + 30)
  const whole = widthFor(height)
  const rest = width - whole - GAP
  const besideThree = (fitWidth) => {
    const room = width - fitWidth - 2 * GAP
    const below = {top: 0.53 * height, height: 0.47 * height - ROW_GAP}
    return [
      ...column(0, fitWidth, height, {fit: 1}),
      ...beside(fitWidth, {criterion: 0.53}),
      ["leverage", {...below, left: fitWidth + GAP, width: 0.46 * room}],
      ["spectrum", {...below, left: fitWidth + 0.46 * room + 2 * GAP, width: 0.54 * room}],
    ]
  }
  if (rest >= TWO_ACROSS) return besideThree(whole)
  if (rest >= ONE_ACROSS && height >= 3 * ONE_DOWN) {
    return [...column(0, whole, height, {fit: 1}), ...beside(whole, {criterion: 0.38, leverage: 0.29, spectrum: 0.33})]
  }
  const fitWidth = Math.min(widthFor(height - ONE_DOWN), width - ONE_ACROSS - GAP)
  // White below the map is worth having only if the map would otherwise be much smaller.
  if (width - TWO_ACROSS - GAP > 1.35 * fitWidth) return besideThree(width - TWO_ACROSS - GAP)
  const fitShare = clamp(mapHeight(fitWidth, aspect, heading) + ROW_GAP, ONE_DOWN, height - ONE_DOWN) / height
  return twoByTwo(fitWidth, fitShare, clamp(fitShare, 0.5, 0.58))
}

export const mapHeight = (width, aspect, heading) => (width - USUAL_ROOM_BESIDE) / aspect + heading + ROOM_BELOW
