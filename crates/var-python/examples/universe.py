"""Finds the model to trust for each series of a universe, on a Dask cluster.

    pip install pandas "dask[distributed]"
    python universe.py [PRICES.csv] [--scheduler ADDRESS]

Results pickle, so this is all the code that a cluster needs.
"""

import argparse
from pathlib import Path
from typing import Any

import pandas as pd
import var_core as vc
from distributed import Client, LocalCluster

RATES = Path(__file__).resolve().parents[3] / "examples/data/ecb_eur_fx.csv"
MODELS = ["hs", "garch-t", "gjr-skewt", "gjr/fhs"]


def study(returns: "pd.Series[float]") -> vc.Study:
    """One series' backtests, on one thread since each worker has one core."""
    return vc.compare(returns, MODELS, window=1000, refit=5, threads=1)


def study_all(client: Any, returns: pd.DataFrame) -> dict[str, vc.Study]:
    """A study of each column."""
    futures = client.map(study, [returns[name] for name in returns.columns])
    return dict(zip(returns.columns, client.gather(futures), strict=True))


def local_cluster() -> Any:
    """Two workers on this machine."""
    return LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


def main() -> None:
    """Prints each series' verdict."""
    parser = argparse.ArgumentParser(description="Backtests each series of a file.")
    parser.add_argument("prices", nargs="?", default=RATES, help="a column for each series")
    parser.add_argument("--scheduler", help="a running cluster (default: two local workers)")
    options = parser.parse_args()

    returns = vc.read(options.prices, all_columns=True).returns()
    with Client(options.scheduler or local_cluster()) as client:
        studies = study_all(client, returns)
    for name, result in studies.items():
        print(f"{name:<10}{result.recommended or 'no model passes'}")


if __name__ == "__main__":
    main()
