"""A proxy on loopback, at which a test makes things go wrong."""
from harness.web import Responder

LOST = object()


class Proxy(Responder):
    """meddle(route) runs before each call, and routes lists them.

    It returns None to pass the call on, LOST to do so and drop the reply, or else a reply of its
    own: (status, body, *headers).
    """

    daemon_threads = False  # so that close() waits for the calls

    def __init__(self):
        super().__init__()
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.server, self.routes, self.meddle = None, [], lambda route: None

    def answer(self, host, path, body):
        route = path[1:]
        self.routes.append(route)
        reply = self.meddle(route)
        if reply is LOST:
            self.server.request(path, body)
            return None
        return reply or self.server.request(path, body)

    def once_for_each_route(self, action):
        self.routes.clear()
        self.meddle = lambda route: action() if self.routes.count(route) == 1 else None
