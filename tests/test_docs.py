"""The manual is current, and its examples run."""

import re
import shlex
import shutil

import pytest

from docs.make_reference import PAGES
from tests.support.markets import CASES, ROOT

DOCS = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(sh|python|text)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("name", PAGES)
def test_reference_pages_match_the_declarations(name):
    assert (ROOT / "docs" / name).read_text(encoding="utf-8") == PAGES[name](), "run: python docs/make_reference.py"


@pytest.mark.parametrize("page", [page for page in DOCS if blocks(page)], ids=lambda page: page.name)
def test_examples_run_and_print_what_the_page_shows(page, run, tmp_path):
    shutil.copytree(CASES, tmp_path / "auction_cases")
    printed = ""
    for language, code in blocks(page):
        if language == "python":
            exec(code, {"__name__": "example"})
        for line in code.splitlines():
            if language == "sh" and line.startswith("pra "):
                ran = run(*shlex.split(line, comments=True)[1:])
                assert ran.status == ("# exits 1" in line), f"{line}\n{ran.err}"
                printed += ran.out
            elif language == "text" and line != "...":
                assert line in printed


@pytest.mark.parametrize("page", DOCS, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
