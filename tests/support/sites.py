"""Serves a folder as `python -m http.server` does, and crawls it."""

import json
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urldefrag, urljoin

import httpx
import lxml.html


class _Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@contextmanager
def static_server(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_Quiet, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


def crawl(base, starts):
    """Follow every link under `base`, and return each address's response."""
    responses, waiting = {}, list(starts)
    with httpx.Client(follow_redirects=True) as client:
        while waiting:
            if (address := waiting.pop()) in responses:
                continue
            response = responses[address] = client.get(address)
            if response.is_success and "html" in response.headers["content-type"]:
                for element, _, link, _ in lxml.html.fromstring(response.content).iterlinks():
                    target = urldefrag(urljoin(str(response.url), link)).url
                    assert element.tag == "a" or target.startswith((base, "data:")), target
                    waiting += [target] if target.startswith(base) else []
    return responses


def embedded(html):
    """Return a page's JSON-LD, which must be its only script."""
    [script] = lxml.html.fromstring(html).iter("script")
    assert script.get("type") == "application/ld+json"
    return json.loads(script.text)
