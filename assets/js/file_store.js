// Uploaded files in the browser's own database, which all tabs share. A file stays while any page claims it.
// Each load of the page makes a claim of its own, since a duplicated tab starts with a copy of all that its original knew.
const VERSION = 2
// A tab that closes may be reopened, so its claim lasts until it has gone unused for this long.
const LIFE_MS = 7 * 24 * 3600 * 1000

const outcome = (request) => new Promise((resolve, reject) => {
  request.onsuccess = () => resolve(request.result)
  request.onerror = () => reject(request.error)
})

// Version 1 had a copy of each file for each tab, as a Blob. Each tab's files become a claim.
function moveFromVersion1(database, old, files, claims) {
  old.getAll().onsuccess = ({target}) => {
    const byTab = new Map()
    for (const {tab, key, name, content, used} of target.result) {
      files.put({key, name, content})
      const claim = byTab.get(tab) ?? {page: tab, keys: [], used}
      byTab.set(tab, {page: tab, keys: [...claim.keys, key], used: Math.max(claim.used, used)})
    }
    for (const claim of byTab.values()) claims.put(claim)
    database.deleteObjectStore(old.name)
  }
}

function upgrade({result: database, transaction}) {
  const old = database.objectStoreNames.contains("files") ? transaction.objectStore("files") : null
  if (old) old.name = "files of version 1"
  const files = database.createObjectStore("files", {keyPath: "key"})
  const claims = database.createObjectStore("claims", {keyPath: "page"})
  if (old) moveFromVersion1(database, old, files, claims)
}

// Resolves, once it is stored, to what `act(files, claims)` gives.
async function transact(act) {
  const opening = indexedDB.open("splineviz", VERSION)
  opening.onupgradeneeded = () => upgrade(opening)
  const database = await outcome(opening)
  try {
    const transaction = database.transaction(["files", "claims"], "readwrite")
    const stored = new Promise((resolve, reject) => {
      transaction.oncomplete = resolve
      transaction.onabort = () => reject(transaction.error)
    })
    return (await Promise.all([act(transaction.objectStore("files"), transaction.objectStore("claims")), stored]))[0]
  } finally {
    database.close()
  }
}

// `page` names this page's claim, and `earlierPage` one that it takes the place of. It claims each file that `isWanted(key)`.
export function fileStore(page, earlierPage, isWanted) {
  // Renews the claim and drops every file that nobody claims. It gives the keys of this page's files.
  async function tidy(files, claims) {
    const [keys, allClaims] = await Promise.all([outcome(files.getAllKeys()), outcome(claims.getAll())])
    const own = keys.filter(isWanted)
    const claimed = new Set(own)
    for (const claim of allClaims) {
      if ([page, earlierPage].includes(claim.page) || Date.now() - claim.used > LIFE_MS) claims.delete(claim.page)
      else for (const key of claim.keys) claimed.add(key)
    }
    if (own.length) claims.put({page, keys: own, used: Date.now()})
    for (const key of keys) if (!claimed.has(key)) files.delete(key)
    return own
  }

  // The bytes are copied, since the file on disk may change. They are not stored as a Blob, which WebKit may refuse.
  async function put(key, file) {
    const content = await file.arrayBuffer()
    return transact((files, claims) => {
      files.put({key, name: file.name, content})
      return tidy(files, claims)
    })
  }

  // The stored content is an ArrayBuffer, or a Blob if it came from version 1.
  async function get(key) {
    const {name, content} = await transact((files) => outcome(files.get(key)))
    return new File([content], name)
  }

  const clear = () => transact((files, claims) => {
    files.clear()
    claims.clear()
    return []
  })
  return {tidy: () => transact(tidy), put, get, clear}
}
