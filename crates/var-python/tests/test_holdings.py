"""Holdings as they are exported, and the arguments that read them."""

import json
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
import var_core as vc

EXPORTS = Path(__file__).resolve().parents[3] / "testdata/holdings"
CASES = json.loads((EXPORTS / "expected.json").read_text())["cases"]
LAST = {"AXP": 86.06494, "BLK": 326.0415, "C": 40.29876, "MS": 31.54456, "MCO": 131.2642}
RATES = {"EURUSD": 1.25, "USDSEK": 10.0, "USDJPY": 100.0}


@pytest.fixture
def market() -> Any:
    """Made-up prices that end where the exports value their assets."""
    last = LAST | RATES
    paths = np.random.default_rng(3).normal(0, 0.01, (1001, len(last))).cumsum(axis=0)
    levels = np.exp(paths - paths[-1]) * list(last.values())
    days = pd.bdate_range(end="2018-12-31", periods=len(paths), name="date")
    return pd.DataFrame(levels, index=days, columns=list(last))


def report(prices: Any, holdings: Any, **options: Any) -> dict[str, Any]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vc.VarWarning)
        return vc.risk(prices, holdings, "hs", backtest=False, **options).to_dict()


def said(report: dict[str, Any], code: str) -> str:
    return " ".join(it["message"] for it in report["notices"] if it["code"] == code)


@pytest.mark.parametrize("name", [name for name, it in CASES.items() if "hs_var_99" in it])
def test_an_export_has_its_value(market: Any, name: str) -> None:
    right = CASES[name]
    found = report(market, EXPORTS / name, exclude="put" if name == "put_call_1.csv" else ())
    value = right["value_without_cash"] + right.get("cash", 0)
    assert found["value"] == pytest.approx(value, abs=0.02)
    assert not said(found, "value_mismatch")


@pytest.mark.parametrize(
    ("name", "advice", "options", "value"),
    [
        ("currency_3.csv", 'currency="USD"', {"currency": "USD"}, 20_241.0),
        ("currency_4.csv", 'currency="USD"', {"currency": "USD"}, 96_270.89),
        ("put_call_1.csv", 'exclude="put"', {"exclude": "put"}, 7_345_931.84),
    ],
)
def test_a_refusal_names_its_argument(
    market: Any, name: str, advice: str, options: Any, value: float
) -> None:
    with pytest.raises(vc.DataError, match=re.escape(advice)):
        report(market, EXPORTS / name)
    assert report(market, EXPORTS / name, **options)["value"] == pytest.approx(value)


@pytest.mark.parametrize(
    ("name", "code", "options", "value"),
    [
        ("same_ticker_1.csv", "same_ticker", {"exclude": "MISTRAL MEDIA SPA"}, 685_500.0),
        ("purchase_dates.csv", "dates_of_lots", {"lots": True}, 115_330.46),
        ("weights_1.csv", "in_percent", {"nav": 2e6}, 2e6),
    ],
)
def test_a_doubt_is_settled(market: Any, name: str, code: str, options: Any, value: float) -> None:
    assert said(report(market, EXPORTS / name), code)
    settled = report(market, EXPORTS / name, **options)
    assert settled["value"] == pytest.approx(value)
    assert not said(settled, code)


def test_unread_columns_draw_a_warning(market: Any) -> None:
    with pytest.warns(vc.VarWarning) as caught:
        vc.risk(market, EXPORTS / "option_columns.csv", "hs", backtest=False)
    assert any("`delta`" in str(it.message) for it in caught)


def test_a_frame_takes_columns_and_rates(market: Any) -> None:
    frame = pd.DataFrame({"Slice": ["AXP", "MS"], "Shares": [100, 100], "ccy": ["USD", "EUR"]})
    with pytest.raises(vc.DataError, match=re.escape('holdings_columns={"asset": "Slice"}')):
        report(market, frame)
    found = report(market, frame, holdings_columns={"asset": "Slice"}, rates={"USD": "1/EURUSD"})
    assert found["value"] == pytest.approx(8606.494 / 1.25 + 3154.456)
    assert found["currency"] == "EUR"
    with pytest.raises(vc.VarError, match="nav serves only holdings"):
        report(market["AXP"], None, nav=1e6)


def test_a_series_is_what_its_name_says(market: Any) -> None:
    amounts = pd.Series({"AXP": 0.5, "MS": 0.25})
    assert report(market, amounts)["value"] == 0.75
    assert report(market, amounts.rename("weight"), nav=100)["value"] == 75
    held = report(market, amounts.rename("Quantity"))
    assert held["value"] == pytest.approx(0.5 * LAST["AXP"] + 0.25 * LAST["MS"])


def test_a_series_has_the_names_of_a_column(market: Any) -> None:
    amounts = pd.Series({"AXP": 2.0})
    assert report(market, amounts.rename("Shares Held"))["value"] == pytest.approx(2 * LAST["AXP"])
    weights = report(market, amounts.rename("weight"))
    assert weights["value"] == 2
    assert "read as values" in said(weights, "weights_as_values")
    assert "may count units" in said(report(market, amounts.rename("amount")), "amounts_as_values")


def test_a_frame_of_rates_may_have_an_empty_tenor(market: Any) -> None:
    rates = pd.DataFrame({"5Y": 2 + np.sin(np.arange(len(market))) / 10}, index=market.index)
    bond = {"type": "bond", "asset": "B", "quantity": 1e6, "expiry": "2025-06-01", "coupon": 2}
    holdings = pd.DataFrame([bond | {"curve": "usd"}])
    plain = report(market, holdings, zero_curves={"usd": rates})
    wider = report(market, holdings, zero_curves={"usd": rates.assign(**{"30Y": np.nan})})
    assert wider["results"][0]["var"] == plain["results"][0]["var"] > 0


def test_an_index_of_dates_or_of_several_levels_is_kept(market: Any) -> None:
    dates = pd.to_datetime(["2018-06-01", "2018-12-31"])
    frame = pd.DataFrame({"date": dates, "asset": "AXP", "quantity": [5, 2]})
    both = frame.set_index(["date", "asset"])
    for held in (both, both.rename_axis([None, None]), frame.set_index("date").rename_axis(None)):
        assert report(market, held)["value"] == pytest.approx(2 * LAST["AXP"])


def test_an_excluded_row_tells_its_share(market: Any, tmp_path: Path) -> None:
    market.to_csv(tmp_path / "prices.csv")
    quantities = pd.Series({"AXP": 10, "MS": -10}, name="quantity")
    for prices in (market, tmp_path / "prices.csv"):
        without = report(prices, quantities, exclude="MS")
        assert without["results"] == report(prices, quantities[["AXP"]])["results"]
        assert "26.82%" in said(without, "left_out")


def test_notes_on_holdings_and_curves_are_kept(market: Any, tmp_path: Path) -> None:
    assert "Pending Activity" in said(report(market, EXPORTS / "cash_rows_2.csv"), "taken_as_cash")
    curve = pd.DataFrame({"1Y": market["EURUSD"], "5Y": np.nan, "10Y": 2 * market["EURUSD"]})
    curve.to_csv(tmp_path / "curve.csv")
    bond = {"type": "bond", "asset": "b", "quantity": 1e6, "expiry": "2025-06-30", "coupon": 2}
    holdings = pd.DataFrame([bond | {"curve": "eur"}])
    found = report(market, holdings, zero_curves={"eur": tmp_path / "curve.csv"})
    assert "5Y" in said(found, "empty_tenors")


def test_repeated_weights_add_up(panel: Any) -> None:
    repeated = pd.Series([0.25, 0.5, 0.25], index=["USD", "GBP", "USD"])
    figures = [
        report(panel, None, input="returns", weights=weights)["results"][0]["var"]
        for weights in (repeated, {"USD": 0.5, "GBP": 0.5})
    ]
    assert figures[0] == figures[1]
