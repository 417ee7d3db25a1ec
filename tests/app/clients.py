"""Clients on bare sockets, which can be slow, silent or many."""

import socket
from contextlib import ExitStack, suppress
from http.client import HTTPResponse


class Clients(ExitStack):
    """Closes them all at the end of a `with` block."""

    def __init__(self, port):
        super().__init__()
        self.port = port

    def connect(self, sent=""):
        client = self.enter_context(socket.socket())
        # Or the kernel would read megabytes on behalf of a client that has stopped.
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
        client.settimeout(60)
        client.connect(("127.0.0.1", self.port))
        with suppress(ConnectionError):  # It may have been refused already.
            client.sendall(sent.encode())
        return client

    def get(self, path):
        """Sends the request, and reads nothing."""
        return self.connect(f"GET {path} HTTP/1.1\r\nHost: leveller\r\n\r\n")


def answer_to(client):
    """The status and the body."""
    with HTTPResponse(client) as response:
        response.begin()
        return response.status, response.read()
