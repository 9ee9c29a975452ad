"""CI's comparison of new figures with the recorded ones."""

import importlib

from node import ROOT

PAGE = "| Idle tick | 100 | 477 zencan | 30 |\n| Runtime RAM | 2,000 | | |\n"


def test_only_growth_of_more_than_five_percent_fails(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "bench")
    regressions = importlib.import_module("pages").regressions
    assert regressions({"idle": 105, "runtime ram": 1500}, PAGE) == []
    assert regressions({"idle": 100, "runtime ram": 2101}, PAGE) == [
        "Runtime RAM: 2,101, but 2,000 is recorded"
    ]
