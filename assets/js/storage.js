// A browser may refuse all storage, or have no room. These then give "" and false.
export function stored(kind, name) {
  try {
    return window[kind].getItem(name) ?? ""
  } catch {
    return ""
  }
}

export function store(kind, name, text) {
  try {
    window[kind].setItem(name, text)
    return true
  } catch {
    return false
  }
}
