"""A desk's questions, several books and each asset, against the command."""

import pickle
from pathlib import Path
from typing import Any

import pandas as pd
import polars as pl
import pytest
import var_core as vc
from conftest import RATES, Command

pytestmark = pytest.mark.filterwarnings("ignore::var_core.CaveatWarning")

BOOK = pd.DataFrame(
    {
        "asset": ["1/USD", "1/GBP", "1/USD"],
        "quantity": [9e5, 4e5, -3e5],
        "desk": ["west", "east", "east"],
    }
)
QUICK: dict[str, Any] = {"models": "hs", "backtest": False}


def written(holdings: Any, path: Path) -> Path:
    holdings.to_csv(path, index=False)
    return path


def test_every_question_is_answered_as_by_the_command(command: Command, tmp_path: Path) -> None:
    book = written(BOOK, tmp_path / "book.csv")
    trade = written(pd.DataFrame({"asset": ["1/JPY"], "value": [-2e5]}), tmp_path / "trade.csv")
    index = written(pd.DataFrame({"asset": ["1/CHF"], "value": [1]}), tmp_path / "index.csv")
    flags = "--by desk --by factor --hedge 1/CAD --limit 10% --since 2025-06-30 --no-backtest"
    files = ["--holdings", book, "--trade", trade, "--benchmark", index]
    theirs = command("risk", RATES, *files, *flags.split())["results"]
    frame = pd.read_csv(RATES, index_col="date", parse_dates=True)
    for prices in [RATES, vc.read(RATES, column="USD"), frame, vc.check(frame[-1500:])]:
        for orders, reference in [(trade, index), ({"1/JPY": -2e5}, {"1/CHF": 1})]:
            risk = vc.risk(
                prices,
                BOOK,
                by=["desk", "factor"],
                trade=orders,
                hedge="1/CAD",
                limit="10%",
                benchmark=reference,
                since="2025-06-30",
                backtest=False,
            )
            assert risk.to_dict()["results"] == theirs

    row, groups = risk.table.iloc[0], pickle.loads(pickle.dumps(risk)).groups
    assert row["hedge_quantity"] == theirs[0]["hedge"]["quantity"]
    assert groups[groups["by"] == "desk"]["component_var"].sum() == pytest.approx(risk.var)
    assert "Hedge quantity" in risk._repr_html_()


def test_a_breach_is_told(prices: Any) -> None:
    assert vc.risk(prices, BOOK, limit=1000, **QUICK).is_breached
    assert not vc.risk(prices, BOOK, limit="20%", **QUICK).is_breached


@pytest.mark.parametrize(
    ("question", "wanted"),
    [
        ({"by": "team"}, "`desk`"),
        ({"trade": {"GOLD": 1}}, "`JPY`"),
        ({"hedge": "GOLD"}, "`JPY`"),
        ({"since": "1990-01-01"}, "2025-12-31"),
        ({"limit": "0.2"}, "20%"),
        ({"limit": -1}, "above 0"),
    ],
)
def test_a_bad_question_says_what_there_is(prices: Any, question: Any, wanted: str) -> None:
    with pytest.raises(vc.VarError, match=wanted):
        vc.risk(prices, BOOK, **QUICK, **question)


def test_a_log_is_kept_and_tested(prices: Any, command: Command, tmp_path: Path) -> None:
    log, held = tmp_path / "log.csv", pd.Series({"USD": 1e6}, name="quantity")
    for end in [*range(1280, 1400), 1399]:
        vc.risk(prices[:end], held, log=log, **QUICK)
    assert len(pd.read_csv(log)) == 120
    with pytest.warns(vc.CaveatWarning, match="the log keeps"):
        vc.risk(prices[:1399], 2 * held, log=log, **QUICK)

    profits = (1e6 * prices["USD"].diff()).dropna().rename("pnl")
    profits.to_csv(tmp_path / "pnl.csv")
    result = vc.validate_log(log, profits).to_dict()["results"][0]
    assert result["exceptions"] == (-profits[-120:].to_numpy() > pd.read_csv(log)["var"]).sum()
    theirs = command("validate", log, "--pnl-file", tmp_path / "pnl.csv")["results"][0]
    assert (result["forecasts"], result["mean_var"]) == (120, theirs["mean_var"])


def test_a_log_never_replaces_an_input(prices: Any, tmp_path: Path) -> None:
    book = written(BOOK, tmp_path / "book.csv")
    with pytest.raises(vc.SaveError, match="would overwrite"):
        vc.risk(prices, book, log=book, **QUICK)


def test_several_books(command: Command, tmp_path: Path) -> None:
    parts = {"all": BOOK, "east": BOOK[1:]}
    files = {name: written(it, tmp_path / f"{name}.csv") for name, it in parts.items()}
    flags = [word for path in files.values() for word in ("--holdings", path)]
    each = vc.risk_each(RATES, files, log=tmp_path / "log.csv", **QUICK)
    theirs = command("risk", RATES, *flags, "--model", "hs", "--no-backtest")["books"]
    assert [it.to_dict()["results"] for it in each.values()] == [it["results"] for it in theirs]
    assert list(pd.read_csv(tmp_path / "log.csv")["book"]) == ["all", "east"]

    survey = vc.compare_each(RATES, "hs", books=files)
    assert (
        survey.to_dict()["models"] == command("compare", RATES, *flags, "--model", "hs")["models"]
    )


@pytest.mark.filterwarnings("ignore::var_core.DataWarning")
def test_each_asset_by_itself(command: Command, panel: Any) -> None:
    theirs = command("compare", RATES, "--each", "--model", "hs", "--model", "ewma")
    survey = vc.compare_each(RATES, ["hs", "ewma"])
    assert survey.to_dict()["models"] == theirs["models"]
    assert list(survey.studies) == [it["name"] for it in theirs["series"]]
    assert pickle.loads(pickle.dumps(survey)).table.equals(survey.table)

    alone = vc.compare(panel["GBP"], "ewma").table
    for data in [panel, pl.DataFrame({name: panel[name].to_numpy() for name in panel})]:
        own = vc.compare_each(data, "ewma").studies["GBP"].table
        assert list(own["mean_var"]) == list(alone["mean_var"])


def test_one_asset_that_fails_leaves_the_others_be(panel: Any) -> None:
    panel.iloc[700, 1] = float("nan")
    with pytest.warns(vc.DataWarning, match="GBP: no study"):
        survey = vc.compare_each(panel, "ewma")
    assert (list(survey.studies), list(survey.failures)) == (["USD", "JPY"], ["GBP"])
    with pytest.raises(vc.DataError):
        vc.compare_each(panel[["GBP"]], "ewma")


@pytest.mark.parametrize("question", [{"trade": {"JPY": 1e5}}, {"hedge": "JPY"}])
def test_a_fault_in_further_prices_names_its_argument(question: Any, tmp_path: Path) -> None:
    frame = pd.read_csv(RATES, index_col="date", parse_dates=True)[["USD", "JPY"]]
    frame.loc[frame.index[-30], "JPY"] *= 10
    frame.to_csv(tmp_path / "prices.csv")
    for prices, advice in [(frame, "passing check"), (tmp_path / "prices.csv", "in read")]:
        with pytest.warns(vc.DataWarning, match=f'{advice}.*repair="spikes"'):
            risk = vc.risk(prices, {"USD": 1e6}, **question, **QUICK)
        assert "Repair::" not in str(risk)


def test_only_an_unknown_asset_is_advised_to_be_left_out() -> None:
    frame = pd.read_csv(RATES, index_col="date", parse_dates=True)
    with pytest.raises(vc.DataError, match='exclude="1/XYZ"'):
        vc.risk(frame, {"USD": 1e6, "1/XYZ": 1e6}, **QUICK)
    with pytest.raises(vc.DataError, match="add that series to the prices"):
        vc.risk(frame, pd.DataFrame({"asset": ["USD"], "value": [1e6], "rate": ["XYZ"]}), **QUICK)
