"""Files as people save them, each beside a clean twin. as_saved/README.md says what must hold."""

import csv
import json
import shlex
from pathlib import Path

import pandas as pd
import pytest

FOLDER = Path(__file__).parent / "as_saved"
KINDS = list(csv.DictReader((FOLDER / "cases.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind["kind"])
def test_it_gives_the_clean_result_or_names_the_doubt(kind, run, monkeypatch):
    monkeypatch.chdir(FOLDER / kind["kind"])
    given, clean = (run(*shlex.split(kind["command"].format(kind[form])), "--json") for form in ("given", "clean"))

    def result(ran):
        return pd.DataFrame(json.loads(ran.out)[kind["table"]])[kind["columns"].split()]

    def names_the_doubt(ran):
        return kind["must"] == "same_or_message" and kind["word"].lower() in ran.err.lower()

    assert clean.status == 0 and len(result(clean)) and not names_the_doubt(clean), clean.err
    if names_the_doubt(given):
        assert given.status in (0, 2)
    else:
        assert given.status == 0, given.err
        pd.testing.assert_frame_equal(result(given), result(clean))
