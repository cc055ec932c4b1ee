"""What splineviz puts in front of Panel's routes: a check of the Host header, a probe, and a mended redirect."""

from typing import Any

from bokeh.server.views.ws import WSHandler
from panel.io.server import RootHandler
from tornado.httputil import HTTPServerRequest
from tornado.web import RequestHandler
from tornado.websocket import WebSocketHandler

from splineviz.ui.runtime import budget, hosts

# assets/js/connection.js knows these two.
PROBE_QUERY = "splineviz-probe"
TRY_AGAIN_LATER = 1013


def guard_routes(application: Any) -> None:
    """It changes this one Tornado application, so other servers in the process stay as they are."""
    find_usual_handler = application.find_handler

    def find_handler(request: HTTPServerRequest, **options: Any) -> Any:
        if not hosts.is_allowed(request.host_name, application.websocket_origins):
            return application.get_handler_delegate(request, _Refusal)
        found = find_usual_handler(request, **options)
        if found.handler_class is RootHandler:
            found.handler_class = _Root
        elif issubclass(found.handler_class, WSHandler) and request.query == PROBE_QUERY:
            return application.get_handler_delegate(request, _Probe)
        return found

    application.find_handler = find_handler


class _Refusal(RequestHandler):
    def prepare(self) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.set_header("X-Content-Type-Options", "nosniff")
        self.finish(hosts.refusal(self.request.host))

    def check_xsrf_cookie(self) -> None:
        """Every request is refused anyway, and this lets it be told why."""


class _Root(RootHandler):
    def redirect(self, url: str, **options: Any) -> None:
        """Panel's redirect to the app drops the query, and the prefix too unless a slash follows that."""
        if url.removeprefix(".") in self.applications:
            if not self.request.path.endswith("/"):
                url = f"./{self.request.path.rpartition('/')[2]}{url.removeprefix('.')}"
            if self.request.query:
                url = f"{url}?{self.request.query}"
        super().redirect(url, **options)


class _Probe(WebSocketHandler):
    """Tells a page that has lost its server whether a reload would succeed. It makes no session."""

    check_origin = WSHandler.check_origin

    async def get(self, *arguments: Any, **options: Any) -> None:
        if self.request.headers.get("Upgrade"):
            await super().get(*arguments, **options)
        else:
            self.set_status(204)

    def open(self, *arguments: str, **options: str) -> None:
        self.close(1000 if budget.has_room() else TRY_AGAIN_LATER)
