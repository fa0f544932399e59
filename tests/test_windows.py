"""What only Windows can show. `make test-windows` runs these under Wine."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.request import urlopen

import pandas as pd
import pytest

import pra
from tests.support.markets import CASES, ROOT
from tests.test_parallel import SCRIPT
from tests.web.serving import served
from windows.open_page import dropped_file, fingerprint

windows = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows, or make test-windows")
EXAMPLE = CASES / "worked_example_1"


def command(*arguments, **variables):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | variables
    line = [sys.executable, "-m", "pra", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, stdin=subprocess.DEVNULL, env=environment, check=False)


@pytest.fixture
def accented(tmp_path):
    folder = tmp_path / "Données de José" / "Łódź & co"
    shutil.copytree(EXAMPLE, folder / "my case")
    return folder


@windows
@pytest.mark.parametrize("held", ["out.xlsx", "tables/zones.csv"])
def test_an_output_that_another_program_holds_leaves_all_as_they_were(run, held):
    outputs = "--out", "out.xlsx", "--csv", "tables"
    assert run("clear", EXAMPLE, *outputs).status == 0
    before = {path: path.read_bytes() for path in Path().rglob("*.*")}
    with Path(held).open("rb"):  # Windows lets nobody replace a file that is open
        ran = run("clear", CASES / "worked_example_3", *outputs)
    assert ran.status == 2 and Path(held).name in ran.err and "open in Excel" in ran.err and "Wrote" not in ran.err
    assert {path: path.read_bytes() for path in Path().rglob("*.*")} == before


@windows
def test_a_name_that_windows_forbids_is_refused_before_the_work(run):
    ran = run("clear", "missing.xlsx", "--out", "what?.xlsx")
    assert ran.status == 2 and "cannot be written" in ran.err and "missing.xlsx" not in ran.err


@windows
@pytest.mark.parametrize("solver", ["highs", "pulp"])
def test_paths_may_have_spaces_and_accents(accented, solver):
    out = accented / "résultat 1.xlsx"
    ran = command(
        "clear", accented / "my case", "--out", out, "--solver", solver, TEMP=str(accented), TMP=str(accented)
    )
    assert ran.returncode == 0, ran.stderr
    expected = pd.read_csv(EXAMPLE / "expected" / "zones.csv").set_index("zone")["acp"]
    assert pd.read_excel(out, sheet_name="zones").set_index("zone")["acp"].to_dict() == pytest.approx(
        expected.to_dict()
    )


@windows
@pytest.mark.parametrize("code_page", ["cp437", "cp1252"])
def test_a_legacy_code_page_loses_no_name(tmp_path, code_page):
    case = pra.read_case(EXAMPLE)
    case.replace(offers=case.offers.assign(participant="Łódź 電力"), settings={"name": "Łódź"}).save(tmp_path / "case")
    printed = command("clear", tmp_path / "case", "--out", tmp_path / "out.xlsx", PYTHONIOENCODING=code_page)
    assert printed.returncode == 0 and "\\u0141ód\\u017a" in printed.stdout.decode(code_page)
    as_json = command("clear", tmp_path / "case", "--json", PYTHONIOENCODING=code_page)
    assert {row["participant"] for row in json.loads(as_json.stdout)["awards"]} == {"Łódź 電力"}


PRESS_CTRL_C = """
import ctypes, subprocess, sys
kernel = ctypes.windll.kernel32
kernel.SetConsoleCtrlHandler(None, False)
main = subprocess.Popen([sys.executable, sys.argv[1], "started"], stdout=subprocess.PIPE, stderr=subprocess.PIPE)
main.stdout.readline()
kernel.SetConsoleCtrlHandler(None, True)
kernel.GenerateConsoleCtrlEvent(0, 0)
try:
    errors = main.communicate(timeout=60)[1]  # the pipes stay open while any worker lives
finally:
    main.kill()
open(sys.argv[2], "wb").write(b"%d " % main.returncode + errors)
"""


@windows
def test_ctrl_c_stops_a_run_and_its_workers_quietly(tmp_path):
    """Ctrl-C reaches every process of a console, so the run gets a console of its own."""
    (tmp_path / "run.py").write_text(SCRIPT)
    subprocess.run(
        [sys.executable, "-c", PRESS_CTRL_C, tmp_path / "run.py", tmp_path / "ended"],
        creationflags=subprocess.CREATE_NO_WINDOW,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        timeout=120,
        check=True,
    )
    assert (tmp_path / "ended").read_text() == "130 "


@windows
def test_the_page_serves_its_scripts_as_scripts(accented):
    """Windows' registry can call a .js file plain text, which a browser then refuses to run."""
    with served(accented / "my case") as link:
        with urlopen(link) as page:
            assert b"main.js" in page.read()
        with urlopen(link.split("?")[0] + "static/main.js") as script:
            assert "javascript" in script.headers["Content-Type"]


@windows
def test_the_launcher_says_what_is_missing(tmp_path):
    def double_click(folder, **variables):
        line = ["cmd", "/c", str(folder / "Open pra.bat")]
        return subprocess.run(line, capture_output=True, input=b"\r\n", env=os.environ | variables, check=False).stdout

    shutil.copy(ROOT / "Open pra.bat", tmp_path)
    assert b"Extract All" in double_click(tmp_path)
    assert b"python.org/downloads" in double_click(ROOT, PATH=str(Path(os.environ["SYSTEMROOT"], "system32")))


def test_a_dropped_files_name_is_made_whole(tmp_path):
    whole = tmp_path / "MG&E.xlsx"
    whole.touch()
    assert dropped_file(str(tmp_path / "MG"), f'cmd.exe /c ""C:\\pra\\Open pra.bat" {whole}"') == str(whole)
    assert dropped_file("typed.xlsx", "cmd.exe") == "typed.xlsx"
    assert dropped_file("", "cmd.exe") == ""


def test_the_launcher_installs_again_only_when_the_project_changes(tmp_path):
    (tmp_path / "pra").mkdir()
    (tmp_path / "pyproject.toml").touch()
    first = fingerprint(tmp_path)
    (tmp_path / "pra" / "rules.pyc").touch()
    assert fingerprint(tmp_path) == first
    (tmp_path / "pra" / "rules.py").write_text("changed")
    assert fingerprint(tmp_path) != first
