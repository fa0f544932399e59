"""A broken table that release 1 lacked may be the user's own, unless the settings show a later release."""

import shutil

import pytest

import pra
from tests.support.markets import CASES


def with_broken_hedges(folder, setting):
    shutil.copytree(CASES / "linked_seasons", folder)
    (folder / "settings.csv").write_text(f"setting,value\n{setting}\n")
    (folder / "hedges.csv").write_text("lse,mw\nA,10\n")
    return folder


@pytest.mark.parametrize("setting", ["name,Old", "format_version,1"])
def test_it_is_skipped_in_a_file_of_release_1(tmp_path, setting):
    assert "taken as your own" in pra.read_case(with_broken_hedges(tmp_path / "case", setting)).warnings[0]


@pytest.mark.parametrize("setting", ["format_version,2", "Format Version,2.0", "rules,papers"])
def test_it_is_refused_in_a_later_file(tmp_path, setting):
    with pytest.raises(pra.InputError, match=r"hedges\.csv: it has no column headed 'kind'.*put # before"):
        pra.read_case(with_broken_hedges(tmp_path / "case", setting))
