import json
import os
from http.client import HTTPConnection
from urllib.parse import parse_qs, quote, urlsplit

import pytest

from tests.support.markets import CASES
from tests.web.serving import SCREEN, find_browser, launched, served, settle


class Client:
    """Speaks to the server as the page does."""

    def __init__(self, link, scratch):
        parts = urlsplit(link)
        self.link, self.port, self.token, self.scratch = link, parts.port, parse_qs(parts.query)["token"][0], scratch
        self.signed = {"Authorization": f"Bearer {self.token}"}

    def send(self, method, address, body=None, headers=None):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=60)
        connection.request(method, address, body, self.signed if headers is None else headers)
        response = connection.getresponse()
        response.body = response.read()
        connection.close()
        return response

    def ask(self, call, /, **request):
        return json.loads(self.send("POST", f"/api/{call}", json.dumps(request)).body)

    def upload(self, files):
        key = self.ask("upload", name="Uploaded files")["upload"]
        for name, content in files.items():
            assert self.send("PUT", f"/api/upload/{key}?name={quote(name, safe='')}", content).status == 200
        return key


@pytest.fixture(scope="session")
def client(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("server")
    with served(CASES / "opt_out", env=os.environ | dict.fromkeys(("TMPDIR", "TEMP"), str(scratch))) as link:
        yield Client(link, scratch)


@pytest.fixture(scope="package")
def context():
    if not find_browser():
        pytest.skip("needs Chromium or Chrome on the PATH")
    with launched() as browser:
        yield browser.new_context(viewport=SCREEN)


@pytest.fixture
def new_tab(context, client):
    """Every test also checks that no script fails, and that nothing is asked of any other server."""
    faults = []

    def open_tab(link=client.link):
        home = link.partition("?")[0]
        page = context.new_page()
        page.set_default_timeout(180_000)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        page.on("request", lambda ask: ask.url.removeprefix("blob:").startswith(home) or faults.append(ask.url))
        page.goto(link)
        settle(page)
        return page

    yield open_tab
    for page in context.pages:
        page.close()
    assert faults == []


@pytest.fixture
def page(new_tab):
    return new_tab()
