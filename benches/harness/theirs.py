"""The peers' side. It is imported only inside their virtual environment."""

import importlib
import math
import warnings
from collections.abc import Sequence
from typing import Any

from .timing import WINDOW, Timed, fastest

# Imported by name, so that the types check the same with and without the peers.
arch = importlib.import_module("arch")
np = importlib.import_module("numpy")
tsecon = importlib.import_module("tsecon")

VOLATILITY: dict[str, dict[str, object]] = {
    "garch": {"vol": "GARCH"},
    "gjr": {"vol": "GARCH", "o": 1},
    "egarch": {"vol": "EGARCH", "o": 1},
    "aparch": {"vol": "APARCH", "o": 1},
}


def _model(name: str, returns: Any) -> Any:
    volatility, _, law = name.partition("-")
    options = VOLATILITY[volatility]
    return arch.arch_model(
        returns, mean="Zero", dist=law or "normal", rescale=False, **options
    )


def _fit(name: str, returns: Any, start: Any = None) -> Any:
    return _model(name, returns).fit(
        disp="off", show_warning=False, starting_values=start
    )


class Peers:
    """arch on a series and tsecon on a panel. A window is named by its first day."""

    def __init__(self, series: list[float], panel: list[list[float]]) -> None:
        self._series, self._panel = np.array(series), np.array(panel)
        # arch warns whenever it declines a warm start that lies on a bound.
        warnings.simplefilter("ignore", arch.utility.exceptions.StartingValueWarning)

    def _window(self, first: int) -> Any:
        return self._series[first : first + WINDOW]

    def fit(self, name: str, first: int) -> Timed:
        """A cold fit."""
        seconds, fit = fastest(lambda: _fit(name, self._window(first)))
        return Timed(seconds, fit.loglikelihood)

    def refit(self, name: str, first: int, days: int) -> Timed:
        """A warm-started fit and forecast on each of the `days` windows after `first`."""
        cold = _fit(name, self._window(first))

        def run() -> Any:
            fit = cold
            for day in range(first + 1, first + days + 1):
                fit = _fit(name, self._window(day), fit.params.to_numpy())
                fit.forecast(horizon=1, reindex=False)
            return fit

        seconds, last = fastest(run)
        return Timed(seconds / days, last.loglikelihood)

    def paths(self, first: int) -> Timed:
        """The 10-day 99% VaR from 5000 bootstrapped paths of a fitted GARCH."""
        fit = _fit("garch", self._window(first))

        def value_at_risk() -> float:
            forecast = fit.forecast(
                horizon=10,
                method="bootstrap",
                simulations=5000,
                reindex=False,
                random_state=np.random.RandomState(1),
            )
            sums = forecast.simulations.values[-1].sum(axis=1)
            return -float(np.quantile(sums, 0.01))

        return Timed(*fastest(value_at_risk))

    def dcc(self, first: int) -> Timed:
        """A cold DCC fit, margins included."""
        window = self._panel[first : first + WINDOW]
        seconds, fit = fastest(lambda: tsecon.dcc_garch(window))
        return Timed(seconds, fit["loglik"])

    def score(self, name: str, first: int, estimates: Sequence[float]) -> float:
        """arch's own log-likelihood at var-core's estimates."""
        model, values = _model(name, self._window(first)), list(estimates)
        if name.endswith("-skewt"):
            values[-1] = (values[-1] ** 2 - 1) / (values[-1] ** 2 + 1)
        if name.startswith("egarch"):
            # arch centres |z| on its mean under the normal law, whatever the law.
            mean_size = -2 * model.distribution.partial_moment(1, 0, values[4:])
            values[0] += values[1] * (math.sqrt(2 / math.pi) - mean_size)
        return float(model.fix(values).loglikelihood)
