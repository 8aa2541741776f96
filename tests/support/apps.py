"""The app on an office's folder: in this process, or started as a user starts it."""

import re
import subprocess
import sys
import time
from contextlib import closing, contextmanager

from lxml import html
from starlette.testclient import TestClient

from kaken2rdf.application.routes import web_app
from kaken2rdf.application.workspace import Workspaces
from kaken2rdf.updating.folder import Folder
from tests.support.servers import kill

TOKEN, ORIGIN = "the-token", "http://127.0.0.1:8123"


class Visitor(TestClient):
    def drop(self, name, content):
        content = content.encode() if isinstance(content, str) else content
        return self.post("/app/files", params={"name": name}, content=content)

    def home(self, **params):
        return html.fromstring(self.get("/app", params=params).text)

    def text(self, name, **params):
        """The text of the page's element with that id, or None."""
        found = self.home(**params).xpath(f"//*[@id='{name}']")
        return " ".join(found[0].text_content().split()) if found else None

    def rows(self, kind="file"):
        rows = self.home().find_class(kind)
        return [[" ".join(cell.text_content().split()) for cell in row[:-1]] for row in rows]

    def update(self, start="update", **choices):
        assert self.post("/app/choices", data={"start": start, **choices}).status_code == 200
        self.wait()

    def wait(self):
        while "update" in self.get("/app/status").json():
            time.sleep(0.1)


@contextmanager
def app_on(folder, **fetch_options):
    """Yield a visitor who has opened the printed address."""
    Folder(folder).create()
    with closing(Workspaces(folder, fetch_options)) as workspaces:
        app = web_app(workspaces, TOKEN, 8123, stop=lambda: None)
        with closing(Visitor(app, base_url=ORIGIN)) as visitor:
            visitor.get("/app", params={"token": TOKEN})
            yield visitor


@contextmanager
def started(*arguments, env=None):
    """Yield the command's process, with the address that it printed."""
    command = [sys.executable, "-m", "kaken2rdf", "app", *map(str, arguments)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, env=env) as process:
        try:
            addresses = (re.search(rb"http://\S+", line) for line in process.stderr)
            process.address = next(filter(None, addresses))[0].decode()
            yield process
        finally:
            kill(process)
