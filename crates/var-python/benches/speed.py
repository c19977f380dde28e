"""Times the package against its peers and the command, and prints Markdown tables.

    pip install ./crates/var-python -r crates/var-python/benches/requirements.txt
    python crates/var-python/benches/speed.py target/release/var

Every time is processor time on one thread: the least of several rounds, in which the
sides take turns. It fails if a ratio misses its target.
"""

import argparse
import os
import resource
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

os.environ.update({f"{pool}_NUM_THREADS": "1" for pool in ["OMP", "OPENBLAS", "MKL", "NUMBA"]})

import multigarch
import numpy as np
import scivol
import var_core as vc
from arch import arch_model

RATES = Path(__file__).resolve().parents[3] / "examples/data/ecb_eur_fx.csv"
WINDOW = 1000
LEAST_RATIOS = {"arch": 80, "scivol": 10, "multigarch": 15}
LEAST_DCC_RATIO = 25
MOST_STUDY_COST = 1.1
SECONDS_A_TURN = 0.01

FITS: dict[str, Callable[[Any], Any]] = {
    "var_core": lambda returns: vc.fit(returns, "garch"),
    "arch": lambda returns: arch_model(returns, mean="zero").fit(disp="off"),
    "scivol": lambda returns: (scivol.GARCH(1, 1) + scivol.Normal()).fit(returns),
    "multigarch": lambda returns: multigarch.GARCH().fit(returns),
}
# Both maximise the joint likelihood, and keep no path of matrices.
DCC_FITS: dict[str, Callable[[Any], Any]] = {
    "var_core": lambda returns: vc.fit(returns, "dcc", threads=1),
    "multigarch": lambda returns: multigarch.DCC(method="full", n_jobs=1, low_memory=True).fit(
        returns
    ),
}


def processor_time() -> float:
    """Of this process and its children."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def least_times(jobs: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Seconds for one call of each job. A turn repeats a quick job, as a loop over series would."""
    least = dict.fromkeys(jobs, float("inf"))
    for _ in range(rounds):
        for name, job in jobs.items():
            start, calls = processor_time(), 0
            while calls == 0 or processor_time() - start < SECONDS_A_TURN:
                for _ in range(batch := max(calls, 1)):
                    job()
                calls += batch
            least[name] = min(least[name], (processor_time() - start) / calls)
    return least


def mean_times(
    fits: Mapping[str, Callable[[Any], Any]], windows: list[Any], rounds: int
) -> dict[str, float]:
    """Seconds for each fit, as a mean over the windows."""
    each = [
        least_times({name: partial(fit, window) for name, fit in fits.items()}, rounds)
        for window in windows
    ]
    return {name: fmean(times[name] for times in each) for name in fits}


def cold_dcc_fits(panel: Path, count: int, rounds: int) -> bool:
    """Prints the mean time of a DCC fit over `count` windows, and says if the target is met."""
    returns = vc.read(panel, input="returns", all_columns=True).returns().to_numpy()
    starts = np.linspace(0, len(returns) - WINDOW, count).astype(int)
    print("\n| Cold DCC fit of | var_core | multigarch | Ratio |\n|---|--:|--:|--:|")
    is_met = True
    for assets in sorted({min(it, returns.shape[1]) for it in (20, 30)}):
        windows = [returns[start : start + WINDOW, :assets].copy() for start in starts]
        ours, theirs = mean_times(DCC_FITS, windows, rounds).values()
        times = f"{1e3 * ours:.1f} ms | {1e3 * theirs:.0f} ms"
        print(f"| {assets} assets | {times} | {theirs / ours:.1f} |")
        is_met &= theirs >= LEAST_DCC_RATIO * ours
    return is_met


def whole_command(command: str, prices: Path, column: str, count: int, rounds: int) -> None:
    """Prints a day's share of a whole `var compare` of `garch`, against arch's warm refit."""
    returns = vc.read(prices, column=column).returns().iloc[:, 0].to_numpy()
    line = [command, "compare", str(prices), "--column", column, "--model=garch", "--threads=1"]
    days = len(returns) - WINDOW

    def fit(first: int, start: Any = None) -> Any:
        model = arch_model(returns[first : first + WINDOW], mean="zero")
        return model.fit(disp="off", starting_values=start)

    before = {int(day): fit(int(day)).params for day in np.linspace(0, days - 1, count)}
    jobs: dict[str, Callable[[], object]] = {
        "ours": partial(subprocess.run, line, check=True, capture_output=True),
        "arch": lambda: [fit(day + 1, it).forecast(horizon=1) for day, it in before.items()],
    }
    times = least_times(jobs, rounds)
    ours, theirs = times["ours"] / days, times["arch"] / count
    print("\n| A day of | `var compare`, start to end | arch | Ratio |\n|---|--:|--:|--:|")
    print(f"| `garch` | {1e6 * ours:.1f} µs | {1e3 * theirs:.2f} ms | {theirs / ours:.0f} |")


def cold_fits(prices: Path, column: str, count: int, rounds: int) -> bool:
    """Prints the mean time of a fit over `count` windows, and says if the targets are met."""
    returns = vc.read(prices, column=column).returns().iloc[:, 0]
    starts = np.linspace(0, len(returns) - WINDOW, count).astype(int)
    series = [returns.iloc[start : start + WINDOW] for start in starts]
    head = [*FITS, *(f"Times {peer}" for peer in LEAST_RATIOS)]
    print(f"| Cold `garch` fit of | {' | '.join(head)} |\n|---|" + "--:|" * len(head))
    is_met = True
    for form, windows in {
        "a NumPy array": [it.to_numpy(copy=True) for it in series],
        "a dated pandas series": series,
    }.items():
        mean = mean_times(FITS, windows, rounds)
        ratios = {peer: mean[peer] / mean["var_core"] for peer in LEAST_RATIOS}
        cells = [f"{1e6 * it:,.0f} µs" for it in mean.values()] + [
            f"{it:.1f}" for it in ratios.values()
        ]
        print(f"| {form} | {' | '.join(cells)} |")
        is_met &= all(ratios[peer] >= least for peer, least in LEAST_RATIOS.items())
    return is_met


def study_costs(command: str, prices: Path, column: str, rounds: int) -> bool:
    """Prints the cost of a daily-refit study from file to JSON, and says if the target is met."""

    def ours(model: str) -> object:
        return vc.compare(
            vc.read(prices, column=column), model, threads=1, progress=False
        ).to_dict()

    print("\n| Daily-refit study of | var_core | `var compare` | Ratio |\n|---|--:|--:|--:|")
    is_met = True
    for model in ["garch", "gjr-skewt"]:
        line = [
            command,
            "compare",
            str(prices),
            "--column",
            column,
            "--model",
            model,
            "--threads",
            "1",
            "--json",
        ]
        theirs = partial(subprocess.run, line, check=True, capture_output=True)
        python, rust = least_times(
            {"python": partial(ours, model), "command": theirs}, rounds
        ).values()
        print(f"| `{model}` | {1e3 * python:.0f} ms | {1e3 * rust:.0f} ms | {python / rust:.2f} |")
        is_met &= python <= MOST_STUDY_COST * rust
    return is_met


def main() -> int:
    """Runs the comparisons."""
    parser = argparse.ArgumentParser(description="Times var_core against its peers.")
    parser.add_argument("command", help="a release build of var")
    parser.add_argument("--prices", type=Path, default=RATES, help="default: the euro rates")
    parser.add_argument("--column", default="USD")
    parser.add_argument("--panel", type=Path, help="returns of 20 or more assets, for DCC")
    parser.add_argument("--windows", type=int, default=12)
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    met = [
        cold_fits(options.prices, options.column, options.windows, options.rounds),
        study_costs(options.command, options.prices, options.column, options.rounds),
    ]
    whole_command(options.command, options.prices, options.column, options.windows, options.rounds)
    if options.panel:
        met.append(cold_dcc_fits(options.panel, options.windows, min(options.rounds, 2)))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
