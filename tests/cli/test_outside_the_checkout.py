"""The manual's commands name auction_cases, which someone who installed a wheel does not have."""

from pathlib import Path

from tests.support.markets import CASES


def test_the_cure_for_absent_examples_works(run):
    ran = run("check", "auction_cases/worked_example_1")
    assert ran.status == 2 and "pra init auction_cases --example all" in ran.err
    assert run("init", "auction_cases", "--example", "all").status == 0
    assert run("check", "auction_cases/worked_example_1").status == 0
    study = Path("made_up_posting/studies/years_ahead.csv")
    assert ("auction_cases" / study).read_bytes() == (CASES / study).read_bytes()
    assert "--example all" not in run("check", "auction_cases/missing").err


def test_the_examples_never_replace_a_folder(run):
    Path("mine").mkdir()
    Path("mine/README.md").write_text("mine")
    assert run("init", "mine", "--example", "all").status == 2
    assert Path("mine/README.md").read_text() == "mine"
