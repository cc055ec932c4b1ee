// Uploaded files in the browser's own database, each under the tab that it belongs to.
const DAY_MS = 24 * 3600 * 1000
// A tab that closes cannot say so, so its files go once no page has used them for this long.
const LIFE_MS = 7 * DAY_MS

const outcome = (request) => new Promise((resolve, reject) => {
  request.onsuccess = () => resolve(request.result)
  request.onerror = () => reject(request.error)
})

// Resolves, once it is stored, to what `act` gives.
async function transact(act) {
  const opening = indexedDB.open("splineviz", 1)
  opening.onupgradeneeded = () => opening.result.createObjectStore("files", {keyPath: ["tab", "key"]})
  const database = await outcome(opening)
  try {
    const transaction = database.transaction("files", "readwrite")
    const stored = new Promise((resolve, reject) => {
      transaction.oncomplete = resolve
      transaction.onabort = () => reject(transaction.error)
    })
    return (await Promise.all([act(transaction.objectStore("files")), stored]))[0]
  } finally {
    database.close()
  }
}

export function fileStore(tab) {
  // This tab's files by their keys, after dropping those that are not wanted, and any that have expired.
  const tidy = (isWanted = () => true) => transact(async (store) => {
    const own = new Map()
    for (const file of await outcome(store.getAll())) {
      if (file.tab === tab ? !isWanted(file.key) : Date.now() - file.used > LIFE_MS) store.delete([file.tab, file.key])
      else if (file.tab === tab) own.set(file.key, file)
    }
    for (const file of own.values()) if (Date.now() - file.used > DAY_MS) store.put({...file, used: Date.now()})
    return own
  })
  // A copy, since the file on disk may change.
  async function put(key, file) {
    const content = new Blob([await file.arrayBuffer()])
    await transact((store) => store.put({tab, key, name: file.name, content, used: Date.now()}))
  }
  return {tidy, put, clear: () => transact((store) => store.clear())}
}
