"""The names under which the server answers.

Any web site can point its own name at this computer, and the browser then lets it read the page. Only the Host
header shows that, since the request seems to come from the server's own origin.
"""

import ipaddress
from collections.abc import Iterable

from bokeh.server.util import match_host
from bokeh.settings import settings


def is_allowed(name: str, origins: Iterable[str]) -> bool:
    """``origins`` are those of ``--allow-websocket-origin``. Ports are ignored, since a proxy may change them."""
    name = name.lower().removesuffix(".")
    if name == "localhost" or _is_an_address(name):
        return True
    # Bokeh lets its variable replace the flag.
    patterns = settings.allowed_ws_origin() or origins
    return any(match_host(name, pattern.lower().partition(":")[0]) for pattern in patterns)


def refusal(host: str) -> str:
    return (
        f"splineviz does not answer under the name {host}.\n\n"
        "On the computer that runs it, use localhost in place of that name.\n"
        "If the server is yours and so is the name, allow it by starting the server like this:\n\n"
        f"    splineviz serve --allow-websocket-origin {host}\n"
    )


def _is_an_address(name: str) -> bool:
    """No other site can have the server's numeric address as its own."""
    try:
        ipaddress.ip_address(name.removeprefix("[").removesuffix("]"))
    except ValueError:
        return False
    return True
