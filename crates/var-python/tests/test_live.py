"""A fit that is held in memory and takes each new day."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import var_core as vc

PEG_BREAK = Path(__file__).resolve().parents[3] / "testdata/peg_break.csv"


@pytest.mark.parametrize("model", ["garch", "auto", "avg(hs, ewma)"])
def test_several_returns_are_taken_all_or_none(returns: Any, model: str) -> None:
    fit = vc.fit(returns, model)
    before = fit.risk()
    with pytest.raises(vc.ModelError):
        fit.update([0.3, -0.2, 1e200])
    assert fit.risk() == before
    assert "updates" not in fit.to_dict()


@pytest.mark.parametrize("missing", [np.nan, None])
def test_an_input_can_be_missing_for_a_day(panel: Any, missing: Any) -> None:
    rv = panel["GBP"] ** 2
    fit, repeated = (vc.fit(panel["USD"], "garch(x=rv)", inputs={"rv": rv}) for _ in range(2))
    fit.update(0.3, {"rv": missing})
    with pytest.warns(vc.CaveatWarning, match="missing"):
        assert fit.risk() == repeated.update(0.3, {"rv": rv.iloc[-1]}).risk()


@pytest.mark.parametrize("inputs", [None, {"high": np.nan, "low": 1.1}])
def test_auto_goes_on_without_a_range(bars: Any, inputs: Any) -> None:
    fit = vc.fit(100 * np.log(bars["Close"]).diff(), "auto", inputs=bars)
    with pytest.warns(vc.CaveatWarning, match="missing"):
        fit.update(0.3, inputs).risk()
    assert fit.update(-0.2, {"high": 1.18, "low": 1.17}).risk().var > 0


def test_a_price_given_as_a_return_is_told(returns: Any) -> None:
    fit = vc.fit(returns / 100, "garch").update(1.175)
    for same in [fit, pickle.loads(pickle.dumps(fit))]:
        with pytest.warns(vc.CaveatWarning, match="the new return 1.175"):
            same.risk()


def test_a_broken_peg_is_told() -> None:
    prices = np.loadtxt(PEG_BREAK, delimiter=",", skiprows=1, usecols=1)
    with pytest.warns(vc.CaveatWarning, match="far below"):
        vc.fit(np.diff(np.log(prices)), "hs")


def test_threads_share_one_fit(returns: Any) -> None:
    shared, alone = (vc.fit(returns, "garch-t") for _ in range(2))

    def work(_: int) -> float:
        shared.to_dict()
        shared.update([0.4, -0.4])
        return shared.risk(horizon=5).var

    with ThreadPoolExecutor(6) as pool:
        assert all(var > 0 for var in pool.map(work, range(30)))
    assert shared.to_dict() == alone.update([0.4, -0.4] * 30).to_dict()
