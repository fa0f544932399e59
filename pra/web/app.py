"""The page's addresses. Each reads a request, calls the API and words the answer."""

import base64
import gc
import json
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from pra.api.case import Case
from pra.errors import InputError, SolverError
from pra.planning.forecast.schema import FORMAT as NEXT_YEAR
from pra.posting.schema import FORMAT as POSTING
from pra.report.document.page import document_json
from pra.tables.read.grid import MOST_BYTES
from pra.version import __version__
from pra.web.cases import Opened, Pair
from pra.web.changes import Form
from pra.web.downloads import file_name, kinds_of, write_answer, write_download
from pra.web.files import auction_examples, case_in
from pra.web.grids import GridError, is_heading_row
from pra.web.jobs import UNEXPECTED, Job
from pra.web.postings import YEARS, blank_draft, built_from, write_draft
from pra.web.shelf import GoneError, Shelf
from pra.web.studies import Asked, next_year_grids, run_study
from pra.web.uploads import Upload
from pra.web.views.choices import choices, unit_offers
from pra.web.views.fit import fit_document
from pra.web.views.reports import report_view
from pra.web.views.screen import screen

Json = dict[str, Any]
MOST_CASES = 16
_MOST_JOBS = 32
_MOST_UPLOADS = 64
_MOST_REQUEST_BYTES = 2_000_000
# Windows lets other programs change the types that Python would guess.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


@dataclass(frozen=True)
class First:
    """The file that the command named: as a case, or else with the reasons why it cannot be opened."""

    opened: Opened | None = None
    problems: Sequence[str] = ()


class Page:
    """Each method in CALLS answers POST /api/NAME. `case` is an opened case's key, and `changes` are filled forms."""

    CALLS = (
        "start",
        "upload",
        "open",
        "template",
        "headings",
        "fit",
        "choices",
        "unit",
        "screen",
        "download",
        "study",
        "job",
        "stop",
    )

    def __init__(self, first: First, scratch: Path) -> None:
        self._first = first
        self._scratch = scratch
        self._cases = Shelf[Opened](MOST_CASES, "This case is no longer in memory. Open it again.")
        self._uploads = Shelf[Upload](_MOST_UPLOADS, "This upload is no longer held. Choose the file again.")
        self._jobs = Shelf[Job](_MOST_JOBS, "This result is no longer in memory. Run it again.")

    def _opened(self, ask: Json) -> Opened:
        if self._first.opened and ask["case"] == "first":
            return self._first.opened
        return self._cases[ask["case"]]

    def _pair(self, ask: Json) -> Pair:
        return self._opened(ask).pair(ask["changes"])

    def start(self, _: Json) -> Json:
        return {
            "case": "first" if self._first.opened else None,
            "problems": self._first.problems,
            "examples": list(auction_examples()),
            "years": YEARS,
            "next_year_grids": next_year_grids(),
            "most_bytes": MOST_BYTES,
            "version": __version__,
        }

    def upload(self, ask: Json) -> Json:
        return {"upload": self._uploads.add(Upload(self._scratch, ask["name"]))}

    async def receive(self, request: Request) -> Response:
        await self._uploads[request.path_params["key"]].receive(request.query_params.get("name", ""), request.stream())
        return JSONResponse({})

    def open(self, ask: Json) -> Json:
        if "upload" in ask:
            with self._uploads[ask["upload"]].read_once() as path:
                case = case_in(path)
        elif "draft" in ask:
            case = Case._of(built_from(ask["draft"], self._scratch).case)
        elif ask["example"] in auction_examples():
            case = case_in(auction_examples()[ask["example"]])
        else:
            raise InputError("There is no such example.")
        key = self._cases.add(Opened(case))
        gc.collect()  # Python seldom looks for cycles among old objects, such as those of the case that has just left
        return {"case": key, "name": case.name}

    def template(self, ask: Json) -> Json:
        return blank_draft(ask["year"])

    def headings(self, ask: Json) -> Json:
        specs = [spec for spec in (*POSTING.tables, *NEXT_YEAR.tables) if spec.name == ask["table"]]
        return {"are_headings": any(is_heading_row(spec, ask["cells"]) for spec in specs)}

    def fit(self, ask: Json) -> Json:
        return document_json(fit_document(built_from(ask["draft"], self._scratch)))

    def choices(self, ask: Json) -> Json:
        return choices(self._pair(ask))

    def unit(self, ask: Json) -> Json:
        return unit_offers(self._pair(ask).now, ask["resource"])

    def screen(self, ask: Json) -> Json:
        return screen(self._pair(ask), ask["view"], ask.get("season", ""), ask.get("zone", ""), ask.get("party", ""))

    def download(self, ask: Json) -> Json:
        """`name` has the parts of the file's name."""
        with TemporaryDirectory(dir=self._scratch) as scratch:
            folder = Path(scratch)
            if "job" in ask:
                answered = self._jobs[ask["job"]].answered
                file = write_answer(ask["kind"], answered.report if answered else None, folder)
            elif "draft" in ask:
                file = write_draft(ask["kind"], ask["draft"], folder)
            else:
                file = write_download(ask["kind"], self._opened(ask), ask["changes"], ask.get("party", ""), folder)
            return {
                "name": file_name(*ask["name"], ending=file.path.suffix),
                "content": base64.b64encode(file.path.read_bytes()).decode(),
                "warnings": list(file.warnings),
            }

    def study(self, ask: Json) -> Json:
        asked = Asked(
            form=Form(ask["form"]),
            opened=self._opened(ask) if ask["case"] else None,
            changes=ask["changes"],
            grids=ask.get("grids", {}),
            scratch=self._scratch,
        )
        upload = self._uploads[ask["upload"]] if ask.get("upload") else None
        return {"job": self._jobs.add(Job(asked.form["study"], partial(run_study, asked), upload))}

    def job(self, ask: Json) -> Json | Response:
        job = self._jobs[ask["job"]]
        if job.running:
            return {"running": True, "stage": job.stage, "done": job.done, "total": job.total}
        if job.refusal:
            return _refusal(job.refusal)
        if job.answered is None:
            return {"running": False, "report": None}
        report = job.answered.report
        about = {"basis": job.answered.basis, "files": kinds_of(job.study, report)}
        return {"running": False, "report": report_view(report) | about}

    def stop(self, ask: Json) -> Json:
        self._jobs[ask["job"]].stop()
        return {}


def make_app(first: First, scratch: Path) -> Starlette:
    page = Page(first, scratch)
    static = Path(__file__).with_name("static")
    plotly = Path(str(files("plotly") / "package_data" / "plotly.min.js"))
    served = {f"/static/{path.name}": path for path in (*static.iterdir(), plotly) if path.suffix in _TYPES}
    served["/"] = served.pop("/static/index.html")
    routes = [
        *(Route(address, _file(path)) for address, path in served.items()),
        *(Route(f"/api/{name}", _call(getattr(page, name)), methods=["POST"]) for name in Page.CALLS),
        Route("/api/upload/{key}", page.receive, methods=["PUT"]),
    ]
    handlers = {InputError: _refused, SolverError: _refused, ClientDisconnect: _dropped, Exception: _unexpected}
    return Starlette(routes=routes, exception_handlers=handlers)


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
        body += chunk
        if len(body) > _MOST_REQUEST_BYTES:
            raise InputError("This is too much for the page to hold. Put it in a workbook, and open that.")
    try:
        return _Ask(json.loads(body))
    except (ValueError, TypeError):
        raise InputError("The request cannot be read. Load the page again.") from None


def _refusal(error: Exception) -> Response:
    answer: Json = {"problems": error.problems if isinstance(error, InputError) else [str(error)]}
    if isinstance(error, GridError):
        answer["faults"] = error.faults
    return JSONResponse(answer, 410 if isinstance(error, GoneError) else 400)


def _refused(_: Request, error: Exception) -> Response:
    return _refusal(error)


def _dropped(_: Request, __: Exception) -> Response:
    """The tab was closed or reloaded in the middle of a request, so nobody reads this."""
    return Response(status_code=400)


def _unexpected(_: Request, __: Exception) -> Response:
    return PlainTextResponse(UNEXPECTED, 500)
