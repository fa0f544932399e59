"""Only the holder of the link, on this computer, reaches a case. No request names a path."""

import asyncio
import os
import re
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import pytest

import pra
from pra.errors import InputError
from pra.web import door, uploads
from pra.web.app import Page
from pra.web.files import case_in, kind_of, whole_source
from tests.support.markets import CASES, ROOT
from tests.web.conftest import Client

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


def test_the_browser_gets_a_ticket_that_leads_to_the_link_once(tmp_path):
    """The stand-in browser writes down its command line."""
    browser = tmp_path / "browser.py"
    browser.write_text("import sys\nprint(sys.argv[1], flush=True)")
    env = os.environ | {"BROWSER": f'"{Path(sys.executable).as_posix()}" "{browser.as_posix()}" %s'}
    command = [sys.executable, "-m", "pra", "serve"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, cwd=ROOT, env=env) as run:
        try:
            client = Client(run.stdout.readline().strip(), tmp_path)
            given = run.stdout.readline().strip()
            assert given.startswith(f"http://127.0.0.1:{client.port}/open/")
            assert client.token not in given
            first, second = (client.send("GET", urlsplit(given).path, headers={}) for _ in range(2))
            assert (first.headers["Location"], second.status) == (f"/?token={client.token}", 403)

            address = f"/api/upload/{client.ask('upload', name='case')['upload']}?name=zones.csv"
            dropped = HTTPConnection("127.0.0.1", client.port)
            dropped.request("PUT", address, b"zone", client.signed | {"Content-Length": "1000"})
            dropped.close()
            assert client.ask("start")["case"] is None
        finally:
            run.terminate()
        assert "Traceback" not in run.stderr.read()


def test_a_ticket_is_not_for_another_user_of_the_computer(tmp_path, monkeypatch):
    if sys.platform != "linux":
        pytest.skip("only Linux says whose a connection is")
    lines = [
        f"0: 0100007F:{port:04X} 0100007F:1F40 01 0:0 0:0 0 {user} 0" for port, user in ((1, 54321), (2, os.getuid()))
    ]
    (tmp_path / "tcp").write_text("\n".join(["headings", *lines]))
    monkeypatch.setattr(door, "_CONNECTIONS", tmp_path / "tcp")
    ticket = door.Ticket()
    assert [ticket.admits(ticket.path, port, 8000) for port in (1, 2, 2)] == [False, True, False]


def test_each_kind_of_file_is_told_apart(tmp_path):
    case = pra.read_case(CASES / "worked_example_3")
    assert kind_of(case.save(tmp_path / "case.xlsx")) == "case"
    assert kind_of(pra.clear(case).to_excel(tmp_path / "report.xlsx")) == "report"
    assert case_in(tmp_path / "report.xlsx").digest == case.digest
    assert kind_of(whole_source(CASES / "made_up_posting" / "summer.csv")) == "posting"
    assert kind_of(CASES / "worked_example_3" / "outcomes" / "wrong_price.csv") == "other"
