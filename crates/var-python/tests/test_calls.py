"""What the calls give, against values worked out here."""

import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
import var_core as vc

NORMAL_99 = 2.3263478740408408


def test_forecasts_and_updates_follow_the_recursion(returns: Any) -> None:
    fit = vc.fit(returns, "garch")
    omega, alpha, beta = fit.parameters.values()
    variance = (
        omega + alpha * returns.iloc[-1] ** 2 + beta * fit.history["volatility"].iloc[-1] ** 2
    )
    assert fit.risk().var == pytest.approx(NORMAL_99 * variance**0.5)
    assert list(fit.variances(2)["variance"]) == pytest.approx(
        [variance, omega + (alpha + beta) * variance]
    )

    variance = omega + alpha * 2.5**2 + beta * variance
    report = fit.update(-2.5).to_dict()
    assert (report["next_variance"], report["updates"]) == (pytest.approx(variance), 1)
    assert report["risks"][0]["var"] == pytest.approx(NORMAL_99 * variance**0.5)


def test_paths_agree_with_the_forecast(returns: Any) -> None:
    fit = vc.fit(returns, "gjr-t", seed=7)
    paths, terms = fit.simulate(10, 50_000), fit.forecast(10, levels=[0.95, 0.99])
    assert paths.shape == (50_000, 10)
    quantiles = -np.quantile(paths.sum(axis=1), [0.05, 0.01])
    assert list(terms.loc[10, "var"]) == pytest.approx(quantiles, rel=0.04)
    assert not np.array_equal(paths, vc.fit(returns, "gjr-t").simulate(10, 50_000))


def test_an_update_is_matched_by_name_and_refuses_a_day_twice(panel: Any) -> None:
    fit = vc.fit(panel.iloc[:-3], "mewma", weights=[1, 2, -1])
    fit.update(panel.iloc[-3][::-1]).update(panel.iloc[:-3:-1, ::-1])
    assert fit.risk() == pytest.approx(vc.fit(panel, "mewma", weights=[1, 2, -1]).risk())
    with pytest.raises(vc.DataError, match="has seen"):
        fit.update(panel.iloc[-1:])
    with pytest.raises(vc.DataError, match="NaN"):
        fit.update(panel.iloc[-2:].shift(30, freq="D").diff())


def test_an_update_takes_inputs(panel: Any) -> None:
    returns, rv = panel["USD"], panel["GBP"] ** 2
    by_date, by_day = (vc.fit(returns[:-2], "garch(x=rv)", inputs={"rv": rv}) for _ in range(2))
    by_date.update(returns[-2:], {"rv": rv})
    for day in [-2, -1]:
        by_day.update(returns.iloc[day], {"rv": rv.iloc[day]})
    assert by_date.risk() == by_day.risk()
    with pytest.raises(vc.ModelError, match="`rv`"):
        by_day.update(0.1)


def test_an_update_takes_highs_and_lows(bars: Any) -> None:
    returns = 100 * np.log(bars["Close"]).diff()
    of_frame, by_hand = (
        vc.fit(returns[:-2], "garch(x=range)", inputs=bars, kind="log", unit="percent")
        for _ in range(2)
    )
    of_frame.update(100 * np.log(bars["Close"][-3:]).diff(), bars)
    parkinson = (100 * np.log(bars["High"] / bars["Low"])) ** 2 / (4 * np.log(2))
    by_hand.update(returns[-2:], {"range": parkinson})
    assert of_frame.parameters["range"] > 0
    assert of_frame.risk() == pytest.approx(by_hand.risk(), rel=1e-12)
    with pytest.raises(vc.DataError, match="has seen"):
        of_frame.update(returns[-1:].shift(17, freq="h"), bars)


@pytest.mark.parametrize("model", ["ar(1)+gjr-skewt", "ewma", "igarch-t(5)/fhs"])
def test_the_estimates_are_those_of_the_report(returns: Any, model: str) -> None:
    fit = vc.fit(returns, model)
    report = fit.to_dict()
    assert fit.parameters == {it["name"]: it["value"] for it in report["parameters"]}
    assert (fit.log_likelihood, fit.converged) == (report["log_likelihood"], report["converged"])


def test_regimes_have_estimates_and_survive_pickling(returns: Any) -> None:
    fit = vc.fit(returns, "ms(garch)")
    assert list(fit.parameters)[-3:] == ["beta_2", "p11", "p21"]
    assert fit.converged
    assert "next probability" in repr(fit)
    assert pickle.loads(pickle.dumps(fit)).to_dict() == fit.to_dict()


def test_the_covariance_gives_the_var(panel: Any) -> None:
    weights = pd.Series({"JPY": -1.0, "USD": 2.0})
    fit = vc.fit(panel, "dcc", weights=weights)
    assert list(fit.covariance().index) == ["USD", "JPY"]
    fit.update(panel.iloc[-1]).update(panel.iloc[-2:].shift(30, freq="D"))
    assert fit.risk().var == pytest.approx(
        NORMAL_99 * (weights @ fit.covariance() @ weights) ** 0.5
    )


def test_a_book_under_historical_simulation(prices: Any) -> None:
    holdings = pd.Series({"USD": 600_000, "GBP": -400_000})
    losses = -(prices[holdings.index].pct_change().iloc[-1000:] @ holdings)
    risk = vc.risk(prices[::-1], holdings=holdings, models=["hs"])
    assert (risk.var, risk.es) == pytest.approx(
        (losses.nlargest(10).min(), losses.nlargest(10).mean())
    )
    assert list(risk.assets.index) == ["USD", "GBP"]
    assert risk.assets["component_es"].sum() == pytest.approx(risk.es)
    assert vc.risk(prices, {}, "hs", backtest=False).var == 0


def test_var_made_elsewhere_is_paired_by_date(returns: Any) -> None:
    var = NORMAL_99 * returns.rolling(250).std().shift()
    expected = int((-returns > var).sum())
    for pnl, figures in [
        (returns, var[::-1]),
        (returns, var.dropna()),
        (returns.tolist(), var.tolist()),
    ]:
        assert vc.validate(pnl, figures).table["exceptions"].item() == expected
    assert vc.validate(returns, var).forecasts().index.equals(var.dropna().index)


@pytest.mark.parametrize("model", ["gjr-t/fhs", "hs", "auto", "dcc-t/fhs"])
def test_a_fit_goes_on_after_saving_or_pickling(panel: Any, tmp_path: Path, model: str) -> None:
    fit = vc.fit(panel, model, weights=[1, 2, -1], seed=3).update([0.5, -1, 0.2])
    fit.save(tmp_path / "fit.json")
    loaded, unpickled = vc.load(tmp_path / "fit.json"), pickle.loads(pickle.dumps(fit))
    assert unpickled.to_dict() == fit.to_dict()
    assert unpickled._repr_html_() == fit._repr_html_()
    assert len({it.update([-2, 1, 0]).risk(horizon=3) for it in [fit, loaded, unpickled]}) == 1


def test_a_saved_study_takes_new_days(returns: Any, tmp_path: Path) -> None:
    vc.compare(returns[:-30], "gjr").save(tmp_path / "study.json")
    appended = vc.compare(returns, "gjr", earlier=vc.load(tmp_path / "study.json"))
    assert appended.to_dict() == vc.compare(returns, "gjr").to_dict()


def test_results_pickle_and_show_themselves(prices: Any, returns: Any) -> None:
    hostile = prices.rename(columns={"USD": "<script>"})
    results: list[Any] = [
        vc.fit(returns, "gjr"),
        vc.compare(returns.rename("<script>"), ["hs", "ewma"], all_tests=True),
        vc.validate(returns, 1.3 + 0 * returns, name="<script>"),
        vc.risk(hostile, {"<script>": 1e6, "GBP": -2e5}, "hs", stress=True),
    ]
    for result in results:
        copy, html = (
            pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(result)))),
            result._repr_html_(),
        )
        assert "<table>" in html and "<svg" in html and "<script>" not in html
        assert (copy.to_dict(), repr(copy), copy._repr_html_()) == (
            result.to_dict(),
            repr(result),
            html,
        )
    data = vc.check(prices)
    assert pickle.loads(pickle.dumps(data)).frame.equals(prices)
    assert "Nothing looks wrong" in data._repr_html_()


def test_scenarios_by_position_carry_the_models_figures(prices: Any) -> None:
    book = {"USD": 1e6, "JPY": -4e5}
    risk = vc.risk(prices, book, ["auto", "gjr-t"], horizons=[1, 5], backtest=False)
    for result in risk.to_dict()["results"]:
        profits = risk.profits(result["model"], result["horizon"])
        assert list(profits.columns) == list(book)
        worst = -profits.sum(axis=1).sort_values().iloc[: len(profits) // 100]
        assert worst.iloc[-1] == pytest.approx(result["var"], rel=0.01)
        assert worst.mean() == pytest.approx(result["es"], rel=0.01)
    with pytest.raises(vc.VarError, match="no result"):
        risk.profits(horizon=3)
    with pytest.raises(vc.VarError, match="need holdings"):
        vc.risk(prices["USD"], backtest=False).profits()


def test_only_a_fault_that_a_figure_rests_on_is_a_warning(prices: Any) -> None:
    prices = prices.copy()
    prices.iloc[:50, 1] = np.nan
    prices.iloc[100, 0] *= 10
    book = {"USD": 1e6, "GBP": 1e6}
    quiet = vc.risk(prices, book, "hs", backtest=False).notices
    assert sorted(quiet["code"]) == ["late_start", "spike"]
    assert set(quiet["severity"]) == {"note"}
    with pytest.warns(vc.DataWarning) as said:
        vc.risk(prices, book, "hs")
    assert sorted(str(it.message)[:5] for it in said) == ["`GBP`", "`USD`"]
