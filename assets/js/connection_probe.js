// Asks the server how it is, by other routes than the page's own socket. ui/runtime/routes.py answers.
const PATIENCE_MS = 5000
const TRY_AGAIN_LATER = 1013

const probeAddress = () => `${location.origin}${location.pathname.replace(/\/$/, "")}/ws?splineviz-probe`

// The status of the server's answer, or null if there is none. These statuses are a proxy's, for a server that is down.
export async function serverStatus() {
  try {
    const {status} = await fetch(probeAddress(), {cache: "no-store", redirect: "manual", signal: AbortSignal.timeout(PATIENCE_MS)})
    return status >= 500 || status === 404 ? null : status
  } catch {
    return null
  }
}

function trySocket() {
  return new Promise((resolve) => {
    const socket = new WebSocket(probeAddress().replace(/^http/, "ws"))
    let hasOpened = false
    const timer = setTimeout(() => socket.close(), PATIENCE_MS)
    socket.onopen = () => {
      hasOpened = true
    }
    socket.onclose = ({code}) => {
      clearTimeout(timer)
      if (!hasOpened) resolve("blocked")
      else resolve(code === TRY_AGAIN_LATER ? "full" : "ready")
    }
  })
}

// Resolves to "down", "blocked" if only its sockets fail, "full", or "ready" for a reload.
export async function serverState() {
  const status = await serverStatus()
  if (status === null) return "down"
  // Any other answer is a sign-in page, a refusal, or a server that has yet to run splineviz. A reload shows which.
  return status === 204 ? trySocket() : "ready"
}
