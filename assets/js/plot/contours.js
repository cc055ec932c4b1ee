// Marching squares. An edge of the grid is numbered by its first corner: even if it runs across, odd if up.
// For each pattern of corners above the level, the sides (bottom, right, top, left) that a line enters and leaves by.
const CROSSINGS = [
  [], [0, 3], [1, 0], [1, 3], [2, 1], [0, 3, 2, 1], [2, 0], [2, 3],
  [3, 2], [0, 2], [1, 0, 3, 2], [1, 2], [3, 1], [0, 1], [3, 0], [],
]

// For each level, a map from each edge that its contour crosses to the next one.
function findLinks(values, rows, columns, levels) {
  const links = levels.map(() => new Map())
  const sides = [0, 3, 2 * columns, 1]
  const bands = new Int16Array(rows * columns)
  for (let at = 0; at < bands.length; at++) {
    let band = 0
    while (band < levels.length && values[at] > levels[band]) band++
    bands[at] = Number.isNaN(values[at]) ? -1 : band
  }
  for (let row = 0; row < rows - 1; row++) {
    for (let at = row * columns, end = at + columns - 1; at < end; at++) {
      const a = bands[at]
      const b = bands[at + 1]
      const c = bands[at + columns + 1]
      const d = bands[at + columns]
      if ((a === b && b === c && c === d) || (a | b | c | d) < 0) continue
      for (let level = Math.min(a, b, c, d), last = Math.max(a, b, c, d); level < last; level++) {
        const crossing = CROSSINGS[(a > level) + 2 * (b > level) + 4 * (c > level) + 8 * (d > level)]
        for (let end = 0; end < crossing.length; end += 2) {
          links[level].set(2 * at + sides[crossing[end]], 2 * at + sides[crossing[end + 1]])
        }
      }
    }
  }
  return links
}

// Calls visit(column, row, isFirst) along each contour. The levels rise, and NaN is blank.
export function traceContours(values, rows, columns, levels, visit) {
  findLinks(values, rows, columns, levels).forEach((next, index) => {
    const follow = (first) => {
      for (let edge = first, isFirst = true; edge !== undefined; isFirst = false) {
        const corner = edge >> 1
        const isUp = edge & 1
        const share = (levels[index] - values[corner]) / (values[corner + (isUp ? columns : 1)] - values[corner])
        visit((corner % columns) + (isUp ? 0 : share), Math.floor(corner / columns) + (isUp ? share : 0), isFirst)
        const after = next.get(edge)
        next.delete(edge)
        edge = after
      }
    }
    // Open lines go first, from their ends, so that what is left is loops.
    const entered = new Set(next.values())
    for (const edge of [...next.keys()]) if (!entered.has(edge)) follow(edge)
    for (const edge of next.keys()) follow(edge)
  })
}
