"""Intervals, and the recommended model."""

from typing import Any

import pytest
import var_core as vc

pytestmark = pytest.mark.filterwarnings("ignore::var_core.CaveatWarning")


def test_a_figure_lies_within_its_interval(prices: Any) -> None:
    risk = vc.risk(prices, {"USD": 1e6, "GBP": -4e5}, backtest=False)
    assert risk.var_interval is not None
    assert risk.es_interval is not None
    low, high = risk.var_interval
    assert low < risk.var < high < risk.es_interval[1]
    assert list(risk.table["var_high"]) == [high]


def test_an_interval_can_be_declined_or_asked_for(prices: Any) -> None:
    book = {"USD": 1e6, "GBP": -4e5}
    assert vc.risk(prices, book, backtest=False, interval=False).var_interval is None
    unasked = vc.risk(prices, book, "ccc", backtest=False)
    assert unasked.var_interval is None
    assert "no_interval" in list(unasked.notices["code"])
    assert vc.risk(prices, book, "ccc", backtest=False, interval=True).var_interval is not None


def test_the_verdict_leads_with_the_recommended_model(returns: Any) -> None:
    study = vc.compare(returns, ["hs", "auto"], refit=50)
    assert study.recommended == "auto"
    assert "Use auto" in study.verdict
