// Finds the glossary's terms in a text.
import {element} from "./dom.js"
import {GLOSSARY} from "./glossary.js"

// Longer ones first, so that a phrase wins over a word within it. A word may have a capital or a plural.
const TERMS = Object.keys(GLOSSARY).sort((first, second) => second.length - first.length)
const spelt = (term) => term.replace(/^[a-z]/, (letter) => `[${letter}${letter.toUpperCase()}]`) + (/[a-z]{4}$/.test(term) ? "s?" : "")
const PATTERN = new RegExp(`(?<![\\p{L}\\d])(?:${TERMS.map((term) => `(${spelt(term)})`).join("|")})(?![\\p{L}\\d])`, "gu")

const termsIn = (text) => [...text.matchAll(PATTERN)].map((match) => ({match, term: TERMS[match.slice(1).findIndex(Boolean)]}))

export const meaningsOf = (text) => termsIn(text).map(({term}) => `${term}: ${GLOSSARY[term]}`).join("\n")

// The text as nodes, with each term marked unless it is among those `seen`.
export function withTerms(text, seen) {
  const nodes = []
  let done = 0
  for (const {match, term} of termsIn(text)) {
    if (seen.has(term)) continue
    seen.add(term)
    nodes.push(text.slice(done, match.index), element("dfn", {tabindex: 0, "data-meaning": GLOSSARY[term], "aria-description": GLOSSARY[term]}, match[0]))
    done = match.index + match[0].length
  }
  return [...nodes, text.slice(done)]
}
