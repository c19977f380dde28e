"""`to_dict()` equals the command's JSON, to the bit."""

import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
import var_core as vc
from conftest import DESK, RATES, ROOT, Command

pytestmark = pytest.mark.filterwarnings("ignore::var_core.CaveatWarning")


def written(data: Any, folder: Path, name: str = "data.csv") -> Path:
    data.to_csv(folder / name)
    return folder / name


def said(report: dict[str, Any]) -> dict[str, Any]:
    """Without the note on which column was read, which only a file can have."""
    notices = [it for it in report.get("notices", []) if it["code"] != "chose_column"]
    return report | {"notices": notices}


@pytest.mark.parametrize("model", ["gjr-skewt", "ar(1)+egarch-t/evt", "hs", "caviar(sav)", "auto"])
def test_a_fit(command: Command, returns: Any, tmp_path: Path, model: str) -> None:
    theirs = command("fit", written(returns, tmp_path), "--input", "returns", "--model", model)
    assert said(vc.fit(returns, model).to_dict()) == said(theirs)


def test_a_fit_of_a_portfolio_from_a_file(command: Command) -> None:
    flags = "--column USD --column GBP --weights 2,-1 --from 2020-01-01 --model dcc --level 0.975"
    data = vc.read(RATES, column=["USD", "GBP"], start="2020-01-01")
    fit = vc.fit(data, "dcc", weights={"GBP": -1, "USD": 2}, level=0.975)
    assert said(fit.to_dict()) == said(command("fit", RATES, *flags.split()))


def test_a_fit_with_highs_and_lows(command: Command, bars: Any, tmp_path: Path) -> None:
    file = written(bars, tmp_path)
    theirs = command("fit", file, "--model", "gjr(x=range)")
    for data in [file, vc.read(file), vc.check(bars)]:
        assert said(vc.fit(data, "gjr(x=range)").to_dict()) == said(theirs)

    own = 100 * np.log(bars["Close"]).diff()
    fit = vc.fit(own, "gjr(x=range)", inputs=bars, kind="log", unit="percent")
    assert fit.log_likelihood == pytest.approx(theirs["log_likelihood"], rel=1e-9)


def test_auto_uses_highs_and_lows(command: Command, bars: Any, tmp_path: Path) -> None:
    file = written(bars, tmp_path)
    theirs = command("risk", file, "--no-backtest")
    assert "x=range" in str(theirs)
    for data in [file, bars, bars[::-1]]:
        assert said(vc.risk(data, backtest=False).to_dict()) == said(theirs)
    study = vc.compare(vc.read(file), "auto", refit=200)
    assert said(study.to_dict()) == said(
        command("compare", file, "--model", "auto", "--refit", 200)
    )


@pytest.mark.parametrize("held", [["A"], ["A", "B"]])
def test_a_book_of_downloads(command: Command, bars: Any, tmp_path: Path, held: list[str]) -> None:
    each = {"A": bars, "B": bars.set_axis(bars.index[::-1]).sort_index()}
    files = [written(frame, tmp_path, f"{name}.csv") for name, frame in each.items()]
    holdings = pd.Series(1e6, pd.Index(held, name="asset"), name="value")
    model = "auto" if len(held) == 1 else "ccc(gjr(x=range))"
    flags = ["--holdings", written(holdings, tmp_path), "--model", model, "--no-backtest"]
    theirs = command("risk", *files, *flags)
    assert "x=range" in str(theirs)
    download = pd.concat(each, axis=1).swaplevel(axis=1)
    for data in [vc.read(*files), download]:
        assert said(vc.risk(data, holdings, model, backtest=False).to_dict()) == said(theirs)


def test_a_study(command: Command, returns: Any, tmp_path: Path) -> None:
    file = written(returns, tmp_path)
    flags = "--input returns --model hs --model auto --window 1000 --level 0.99 --refit 20"
    study = vc.compare(returns, models=["hs", "auto"], window=1000, levels=[0.99], refit=20)
    assert said(study.to_dict()) == said(command("compare", file, *flags.split()))


def test_a_study_with_the_default_models(command: Command) -> None:
    flags = "--column GBP --from 2022-01-01 --window 500 --refit 50 --tail both --all-tests"
    flags += " --frtb --prefer loss --loss lopez"
    data = vc.read(RATES, column="GBP", start="2022-01-01")
    study = vc.compare(
        data,
        window=500,
        refit=50,
        tail="both",
        all_tests=True,
        frtb=True,
        prefer="loss",
        loss="lopez",
    )
    assert said(study.to_dict()) == said(command("compare", RATES, *flags.split()))


def test_a_book(command: Command, prices: Any, tmp_path: Path) -> None:
    book = tmp_path / "book.csv"
    book.write_text("asset,value\nUSD,600000\n1/GBP,-400000\n")
    holdings, file = {"USD": 600_000, "1/GBP": -400_000}, written(prices, tmp_path)
    flags = "--model hs --model gjr-t --horizon 1 --horizon 5 --stress --shock USD=-10%"
    theirs = command("risk", file, "--holdings", book, *flags.split())
    for data in [prices, file, vc.read(file)]:
        risk = vc.risk(
            data, holdings, ["hs", "gjr-t"], horizons=[1, 5], stress=True, shocks={"USD": -0.1}
        )
        assert said(risk.to_dict()) == said(theirs)

    study = vc.compare(prices, "hs", holdings=holdings)
    assert said(study.to_dict()) == said(
        command("compare", file, "--holdings", book, "--model", "hs")
    )


def test_holdings_in_a_file_or_a_frame(command: Command, prices: Any, tmp_path: Path) -> None:
    book = tmp_path / "book.csv"
    book.write_text("asset,quantity,value,rate\n1/USD,1200.500,,\nJPY,,2500,1/GBP\n")
    theirs = command("risk", written(prices, tmp_path), "--holdings", book, "--model", "hs")
    for holdings in [pd.read_csv(book), pd.read_csv(book, index_col="asset")]:
        assert said(vc.risk(prices, holdings, "hs").to_dict()) == said(theirs)
    assert said(vc.risk(prices, book, "hs").to_dict()) == said(theirs)


def test_the_risk_of_a_series(command: Command, prices: Any, tmp_path: Path) -> None:
    theirs = command("risk", written(prices["JPY"], tmp_path), "--no-backtest")
    assert said(vc.risk(prices["JPY"], backtest=False).to_dict()) == said(theirs)


def test_a_check(command: Command) -> None:
    assert said(vc.read(RATES, column="USD").to_dict()) == said(
        command("check", RATES, "--column", "USD")
    )


def test_forecasts_made_elsewhere(command: Command) -> None:
    desk = pd.read_csv(DESK, index_col="date", parse_dates=True)
    study = vc.validate(desk["pnl"], desk["var"], desk["es"])
    assert said(study.to_dict()) == said(command("validate", DESK))


def test_rival_forecasts(command: Command, tmp_path: Path) -> None:
    desk = pd.read_csv(DESK, index_col="date", parse_dates=True).assign(
        low=lambda it: it["var"] / 2
    )
    study = vc.validate(desk["pnl"], desk[["var", "low"]])
    theirs = command("validate", written(desk, tmp_path), "--var", "var", "--var", "low")
    assert said(study.to_dict()) == said(theirs)
    assert repr(pickle.loads(pickle.dumps(study))) == repr(study)
    with pytest.raises(vc.SaveError, match="one column"):
        study.save(tmp_path / "rivals.json")


@pytest.mark.parametrize("kind", ["fit", "fitted_risk", "fitted_risk_direct", "fitted_risk_joint"])
def test_fits_that_rust_saved_load(kind: str) -> None:
    fit = vc.load(ROOT / f"crates/var-core/tests/fixtures/v1/{kind}.json")
    assert 0 < fit.risk(0.95).var < fit.risk(0.95).es
    assert fit.model in fit._repr_html_()


@pytest.mark.parametrize("kind", ["study", "forecasts"])
def test_backtests_that_rust_saved_load(kind: str) -> None:
    study = vc.load(ROOT / f"crates/var-core/tests/fixtures/v1/{kind}.json")
    assert study.forecasts()["exception"].sum() == study.table["exceptions"].sum()


def test_a_fund_of_instruments_has_the_commands_figures(command: Command) -> None:
    data = RATES.parent
    index, curve = data / "simulated_index.csv", data / "simulated_curve.csv"
    flags = ["--zero-curve", f"eur={curve}", "--holdings", data / "fund.csv", "--no-backtest"]
    wanted = command("risk", index, RATES, *flags, "--frozen", "--shock", "eur=+100bp")

    def frame(path: Any) -> Any:
        return pd.read_csv(path, index_col="date", parse_dates=True)

    prices, holdings = frame(index).join(frame(RATES)), pd.read_csv(data / "fund.csv")
    for rates in (curve, frame(curve)):
        found = vc.risk(
            prices,
            holdings,
            zero_curves={"eur": rates},
            frozen=True,
            shocks={"eur": 0.01},
            backtest=False,
        )
        assert found.var == pytest.approx(wanted["results"][0]["var"], rel=1e-9)
        assert found.scenarios["profit"].iloc[0] == pytest.approx(wanted["scenarios"][0]["profit"])
    assert found.assets["vega"].notna().sum() == 1

    bonds = holdings[holdings["type"] == "bond"]
    assert vc.risk(None, bonds, "hs", zero_curves={"eur": curve}, backtest=False).var > 0
    with pytest.raises(vc.DataError, match="no curve `eur`"):
        vc.risk(prices, holdings)
