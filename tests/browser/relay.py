"""A link between the browser and a test's own server, which can fail as real links do."""

import socket
import threading
from contextlib import suppress


class Relay:
    """Passes the connections to its own port on to ``target``, a port of this computer."""

    def __init__(self):
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self.url = f"http://localhost:{self.port}/"
        self.target = None
        self.blocks_websockets = False
        self._is_up = threading.Event()
        self._is_up.set()
        self._websockets = []  # for each, its browser's end and an event that is set while it flows
        self._ends = []
        threading.Thread(target=self._accept, daemon=True).start()

    def go_silent(self):
        """Nothing passes, and nothing is closed."""
        self._is_up.clear()

    def hold_websockets(self):
        """Only those that are open go silent."""
        for _, is_flowing in self._websockets:
            is_flowing.clear()

    def cut_websockets(self):
        for end, _ in self._websockets:
            _shut(end)

    def mend(self):
        self.blocks_websockets = False
        self._is_up.set()
        for _, is_flowing in self._websockets:
            is_flowing.set()

    def close(self):
        self.mend()
        for end in (self._listener, *self._ends):
            _shut(end)
            end.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                threading.Thread(target=self._join, args=[self._listener.accept()[0]], daemon=True).start()

    def _join(self, browser):
        self._ends.append(browser)
        is_flowing = threading.Event()
        is_flowing.set()
        with suppress(OSError):
            is_websocket = b"Upgrade: websocket" in browser.recv(65536, socket.MSG_PEEK)
            if is_websocket:
                self._websockets.append((browser, is_flowing))
            if not (is_websocket and self.blocks_websockets):
                server = socket.create_connection(("127.0.0.1", self.target))
                self._ends.append(server)
                threading.Thread(target=self._pass, args=[server, browser, is_flowing], daemon=True).start()
                self._pass(browser, server, is_flowing)
        _shut(browser)

    def _pass(self, source, sink, is_flowing):
        with suppress(OSError):
            while True:
                data = source.recv(65536)
                self._is_up.wait()
                is_flowing.wait()
                if not data:
                    break
                sink.sendall(data)
        _shut(sink)


def _shut(end):
    with suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)
