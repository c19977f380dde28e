"""Workbooks, Parquet, real closes and desks' files, as the command reads them."""

from typing import Any

import pandas as pd
import pytest
import var_core as vc
from conftest import ROOT

FORMATS = ROOT / "testdata/formats"
DESK = ROOT / "testdata/desk"

pytestmark = pytest.mark.filterwarnings("ignore:.*for a window of")


def risk(prices: Any, holdings: Any) -> Any:
    return vc.risk(prices, holdings, models="hs", backtest=False).to_dict()


@pytest.mark.parametrize(
    ("name", "twin"),
    [
        ("tz_Berlin.parquet", "p.csv"),
        ("duck_iv.parquet", "p.csv"),
        ("c_lz4.parquet", "p.csv"),
        ("fmt_usd.xlsx", "p.csv"),
        ("txt.zip", "p.csv"),
        ("padded.csv.gz", "p.csv"),
        ("yf.parquet", "yf.csv"),
        ("long_merged.xlsx", "yf.csv"),
    ],
)
def test_a_file_reads_as_its_twin(name: str, twin: str) -> None:
    assert (
        vc.read(FORMATS / name).to_dict()["columns"] == vc.read(FORMATS / twin).to_dict()["columns"]
    )


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("formula_adj.xlsx", "never calculated"),
        ("bad_checksum.parquet", "checksum"),
        ("gbk.zip", "上证"),
    ],
)
def test_a_refusal_has_its_cause(name: str, cause: str) -> None:
    with pytest.raises(vc.DataError, match=cause):
        vc.read(FORMATS / name)


def test_the_visible_sheet_is_the_book() -> None:
    report = risk(FORMATS / "ab.csv", FORMATS / "book_hidden.xlsx")
    assert report["results"][0]["var"] == pytest.approx(7071, abs=0.5)


def test_quantities_are_valued_at_the_real_close() -> None:
    path, end = DESK / "adjusted_1.csv", "2018-06-29"
    one = pd.read_csv(path, index_col="Date", parse_dates=True).loc[:end]
    several = pd.concat({"adjusted_1": one, "other": 2 * one}, axis=1).swaplevel(axis=1)
    for prices, asset in [
        (vc.read(path, end=end), "adjusted_1"),
        (several, "adjusted_1"),
        (vc.check(several), "adjusted_1"),
        (one, "Adj Close"),
        (vc.check(one), "Adj Close"),
    ]:
        report = risk(prices, pd.DataFrame({"asset": [asset], "quantity": [1000]}))
        assert report["value"] == pytest.approx(53582)
        assert report["results"][0]["var"] == pytest.approx(1150, abs=0.5)


@pytest.mark.filterwarnings("ignore:the prices of `utc_1_a` end")
def test_local_midnights_in_utc_get_their_own_days() -> None:
    report = risk(vc.read(DESK / "utc_1_a.csv", DESK / "utc_1_b.csv"), DESK / "utc_1_book.csv")
    assert report["results"][0]["var"] == pytest.approx(1651, abs=0.5)


def test_validate_names_the_argument_that_a_desk_needs() -> None:
    desk = pd.read_csv(DESK / "overlap_1.csv", index_col="date", parse_dates=True)
    with pytest.warns(vc.CaveatWarning) as caught:
        vc.validate(desk["pnl"], desk["var"], horizon=10)
    assert any("overlapping=True" in str(it.message) for it in caught)
    study = vc.validate(desk["pnl"], desk["var"], horizon=10, overlapping=True)
    assert study.to_dict()["results"][0]["exceptions"] == 4

    desk = pd.read_csv(DESK / "loss_column_1.csv", index_col="date", parse_dates=True)
    with pytest.warns(vc.CaveatWarning) as caught:
        vc.validate(desk["loss"], desk["var"])
    assert any('tail="right"' in str(it.message) for it in caught)
    study = vc.validate(desk["loss"], desk["var"], tail="right")
    assert study.to_dict()["results"][0]["exceptions"] == 39
