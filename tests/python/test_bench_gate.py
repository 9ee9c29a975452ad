"""CI's comparison of new figures with the recorded ones."""

import importlib

from node import ROOT

PAGE = "| Instructions, idle tick | 100 | 477 zencan | 30 |\n| Runtime RAM, bytes | 2,000 | | |\n"


def test_only_growth_of_more_than_five_percent_fails(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tests/emulation")
    monkeypatch.syspath_prepend(ROOT / "bench")
    regressions = importlib.import_module("main").regressions
    assert regressions({"idle": 105, "runtime ram": 1500}, PAGE) == []
    assert regressions({"idle": 100, "runtime ram": 2101}, PAGE) == [
        "Runtime RAM, bytes: 2,101, but 2,000 is recorded"
    ]
