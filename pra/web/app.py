"""The page's addresses. Each reads a request, calls the API and words the answer."""

import json
from collections.abc import Awaitable, Callable
from dataclasses import asdict
from functools import partial
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from pra.errors import InputError, SolverError
from pra.tables.read.grid import MOST_BYTES
from pra.version import __version__
from pra.web.cases import Opened, Pair, auction_examples, open_source
from pra.web.changes import Form, describe
from pra.web.downloads import write_download
from pra.web.shelf import Shelf
from pra.web.studies import UNEXPECTED, Job, run_study
from pra.web.uploads import Upload
from pra.web.views.choices import choices, unit_offers
from pra.web.views.reports import report_view
from pra.web.views.screen import screen

Json = dict[str, Any]
_MOST_REQUEST_BYTES = 2_000_000
# Windows lets other programs change the types that Python would guess.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


class Page:
    """Each method in CALLS answers POST /api/NAME. `case` is an opened case's key, and `rows` are the changes."""

    CALLS = ("start", "upload", "open", "choices", "unit", "change", "screen", "download", "study", "job", "stop")

    def __init__(self, first: Opened | None, scratch: Path) -> None:
        self._first, self._scratch = first, scratch
        self._cases = Shelf[Opened](16, "This case is no longer in memory. Open it again.")
        self._uploads = Shelf[Upload](64, "This upload is no longer held. Choose the file again.")
        self._jobs = Shelf[Job](64, "This result is no longer in memory. Run it again.")

    def _opened(self, ask: Json) -> Opened:
        return self._first if self._first and ask["case"] == "first" else self._cases[ask["case"]]

    def _pair(self, ask: Json) -> Pair:
        return self._opened(ask).pair(ask["rows"])

    def start(self, _: Json) -> Json:
        first = self._first and "first"
        return {"case": first, "examples": list(auction_examples()), "most_bytes": MOST_BYTES, "version": __version__}

    def upload(self, ask: Json) -> Json:
        return {"upload": self._uploads.add(Upload(self._scratch, ask["name"]))}

    async def receive(self, request: Request) -> Response:
        await self._uploads[request.path_params["key"]].receive(request.query_params.get("name", ""), request.stream())
        return JSONResponse({})

    def open(self, ask: Json) -> Json:
        if "upload" in ask:
            with self._uploads[ask["upload"]].read_once() as path:
                return {"case": self._cases.add(open_source(path))}
        if ask["example"] not in (examples := auction_examples()):
            raise InputError("There is no such example.")
        return {"case": self._cases.add(open_source(examples[ask["example"]]))}

    def choices(self, ask: Json) -> Json:
        return choices(self._pair(ask).now)

    def unit(self, ask: Json) -> Json:
        return unit_offers(self._pair(ask).now, ask["resource"])

    def change(self, ask: Json) -> Json:
        return asdict(describe(Form(ask["form"]), self._pair(ask).now.case))

    def screen(self, ask: Json) -> Json:
        return screen(self._pair(ask), ask["view"], ask.get("season", ""), ask.get("zone", ""), ask.get("party", ""))

    def download(self, ask: Json) -> Response:
        with TemporaryDirectory(dir=self._scratch) as folder:
            if "job" not in ask:
                path = write_download(ask["kind"], self._opened(ask), ask["rows"], ask.get("party", ""), Path(folder))
            elif report := self._jobs[ask["job"]].report:
                path = report.to_excel(Path(folder) / "download.xlsx")
            else:
                raise InputError("This study has no result.")
            return Response(path.read_bytes(), media_type="application/octet-stream")

    def study(self, ask: Json) -> Json:
        work = partial(run_study, Form(ask["form"]), self._opened(ask) if ask["case"] else None, ask["rows"])
        return {"job": self._jobs.add(Job(work, self._uploads[ask["upload"]] if ask.get("upload") else None))}

    def job(self, ask: Json) -> Json:
        job = self._jobs[ask["job"]]
        if job.running:
            return {"running": True, "stage": job.stage, "done": job.done, "total": job.total}
        if job.problems:
            raise InputError(job.problems)
        return {"running": False, "report": job.report and report_view(job.report)}

    def stop(self, ask: Json) -> Json:
        self._jobs[ask["job"]].stop()
        return {}


def make_app(first: Opened | None, scratch: Path) -> Starlette:
    page, static = Page(first, scratch), Path(__file__).with_name("static")
    plotly = Path(str(files("plotly") / "package_data" / "plotly.min.js"))
    served = {f"/static/{path.name}": path for path in (*static.iterdir(), plotly) if path.suffix in _TYPES}
    served["/"] = served.pop("/static/index.html")
    routes = [
        *(Route(address, _file(path)) for address, path in served.items()),
        *(Route(f"/api/{name}", _call(getattr(page, name)), methods=["POST"]) for name in Page.CALLS),
        Route("/api/upload/{key}", page.receive, methods=["PUT"]),
    ]
    return Starlette(
        routes=routes, exception_handlers={InputError: _refused, SolverError: _refused, Exception: _unexpected}
    )


def _file(path: Path) -> Callable[[Request], Response]:
    return lambda _: FileResponse(path, media_type=_TYPES[path.suffix])


def _call(method: Callable[[Json], Json | Response]) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        answer = await run_in_threadpool(method, await _asked(request))
        return answer if isinstance(answer, Response) else JSONResponse(answer)

    return endpoint


class _Ask(dict[str, Any]):
    def __missing__(self, name: str) -> None:
        raise InputError(f"The request has no {name}. Load the page again.")


async def _asked(request: Request) -> Json:
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > _MOST_REQUEST_BYTES:
            raise InputError("The list of changes is too long. Download the changed case, and open that.")
    try:
        return _Ask(json.loads(body))
    except (ValueError, TypeError):
        raise InputError("The request cannot be read. Load the page again.") from None


def _refused(_: Request, error: Exception) -> Response:
    return JSONResponse({"problems": error.problems if isinstance(error, InputError) else [str(error)]}, 400)


def _unexpected(_: Request, __: Exception) -> Response:
    return PlainTextResponse(UNEXPECTED, 500)
