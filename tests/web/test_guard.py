"""Only the holder of the link, on this computer, reaches a case. No request names a path."""

import asyncio
import re
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from pra.errors import InputError
from pra.web import uploads
from pra.web.app import Page
from tests.support.markets import CASES

ASK = '{"case": "first", "changes": [], "view": "map"}'


def test_the_link_is_on_loopback_and_opens_the_page(client):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{43}", client.link)
    page = client.send("GET", f"/?token={client.token}", headers={})
    assert page.status == 200
    assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert (page.headers["Cache-Control"], page.headers["Referrer-Policy"]) == ("no-store", "no-referrer")
    assert page.headers["Set-Cookie"] is page.headers["Access-Control-Allow-Origin"] is None


@pytest.mark.parametrize("headers", [{}, {"Authorization": "Bearer "}, {"Authorization": "Bearer wrong\xe9"}])
def test_every_address_with_data_needs_the_token(client, headers):
    asked = [("GET", "/"), ("GET", "/?token=wrong"), ("PUT", "/api/upload/any")]
    asked += [("POST", f"/api/{name}") for name in Page.CALLS]
    assert {client.send(*request, ASK, headers).status for request in asked} == {403}


@pytest.mark.parametrize(
    ("header", "value", "status"),
    [
        ("Host", "localhost:{port}", 200),
        ("Origin", "http://127.0.0.1:{port}", 200),
        ("Host", "other.invalid:{port}", 403),
        ("Host", "127.0.0.1.other.invalid:{port}", 403),
        ("Host", "127.0.0.1", 403),
        ("Origin", "http://other.invalid", 403),
        ("Origin", "http://127.0.0.1:1", 403),
        ("Origin", "null", 403),
    ],
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_token(client, header, value, status):
    headers = client.signed | {header: value.format(port=client.port)}
    assert client.send("POST", "/api/screen", ASK, headers).status == status


@pytest.mark.parametrize("address", ["/static/../app.py", "/static/%2e%2e/app.py", "/static/", "/static/../api/start"])
def test_only_the_listed_files_are_served(client, address):
    assert client.send("GET", address, headers={}).status == 404


def test_a_request_cannot_open_a_path(client):
    for name in (str(CASES / "opt_out"), "../auction_cases/opt_out"):
        assert client.ask("open", example=name) == {"problems": ["There is no such example."]}
        assert "problems" in client.ask("open", upload=name)
        assert "problems" in client.ask("screen", case=name, changes=[], view="map")


def test_an_upload_stays_in_its_folder_and_is_deleted_once_read(client, tmp_path):
    names = ["../../mark.csv", str(tmp_path / "mark.csv"), "..\\..\\mark2.csv"]
    key = client.upload(dict.fromkeys(names, b"a,b"))
    stored = list(client.scratch.rglob("*mark*"))
    assert len(stored) == 3
    assert {path.parent.name for path in stored} == {"Uploaded files"}
    assert not list(tmp_path.iterdir())
    assert str(client.scratch) not in " ".join(client.ask("open", upload=key)["problems"])
    assert not list(client.scratch.rglob("*mark*"))


@pytest.mark.parametrize(("limit", "most", "words"), [("MOST_BYTES", 7, "larger than"), ("MOST_FILES", 1, "at most")])
def test_an_upload_over_a_limit_is_refused_and_discarded(tmp_path, monkeypatch, limit, most, words):
    async def four_bytes():
        yield b"a,b\n"

    async def send_two():
        await upload.receive("zones.csv", four_bytes())
        await upload.receive("offers.csv", four_bytes())

    monkeypatch.setattr(uploads, limit, most)
    upload = uploads.Upload(tmp_path, "case")
    with ThreadPoolExecutor(1) as apart, pytest.raises(InputError, match=words):  # Playwright may hold this loop
        apart.submit(asyncio.run, send_two()).result()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("body", ["", "[1]", "{}", " " * 2_000_001], ids=["empty", "list", "no fields", "too long"])
def test_a_request_that_the_page_would_not_send_gets_a_message(client, body):
    response = client.send("POST", "/api/screen", body)
    assert response.status == 400
    assert b"problems" in response.body


def test_serve_says_how_to_get_the_extra(run, monkeypatch):
    monkeypatch.setattr("pra.cli.serve.find_spec", lambda name: name != "plotly")
    ran = run("serve")
    assert ran.status == 2
    assert 'pip install ".[web]"' in ran.err


def test_serve_refuses_a_port_in_use_and_a_bad_case(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ran = run("serve", "--port", taken.getsockname()[1], "--no-browser")
    assert (ran.status, ran.out) == (2, "")
    assert "is in use" in ran.err
    assert run("serve", "missing.xlsx", "--no-browser") == run("clear", "missing.xlsx")
