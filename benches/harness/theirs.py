"""The peers' side. It is imported only inside their virtual environment."""

import importlib
import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import Any

from .timing import SEEDS, WINDOW, Timed, fastest

# Imported by name, so that the types check the same with and without the peers.
arch = importlib.import_module("arch")
multiarch = importlib.import_module("multiarch")
multigarch = importlib.import_module("multigarch")
np = importlib.import_module("numpy")
scivol = importlib.import_module("scivol")
tsecon = importlib.import_module("tsecon")

ARCH_VOLATILITY: dict[str, dict[str, object]] = {
    "garch": {"vol": "GARCH"},
    "gjr": {"vol": "GARCH", "o": 1},
    "egarch": {"vol": "EGARCH", "o": 1},
    "aparch": {"vol": "APARCH", "o": 1},
    "figarch": {"vol": "FIGARCH"},
}
SCIVOL_VOLATILITY = {"garch": "GARCH", "gjr": "GJRGARCH", "egarch": "EGARCH"}
SCIVOL_LAWS = {"": "Normal", "t": "StudentT", "skewt": "SkewT"}
PATHS = 5000


class Peer(ABC):
    """A package on a series or a panel. A window is named by its first day."""

    name: str
    start = "backcast"
    """How its variance recursion starts, in the words of `timing`."""
    run = 10
    """It is too slow to follow a whole run of refits, so it takes this many.
    With none, it has no warm start, and its cold fit stands for a refit."""

    def __init__(self, returns: Sequence[Any]) -> None:
        self._returns = np.array(returns)

    def _window(self, first: int) -> Any:
        return self._returns[first : first + WINDOW]

    @abstractmethod
    def _fit(self, model: str, first: int, earlier: Any = None) -> Any:
        """Its fit, started from an earlier one if it can be."""

    def _log_likelihood(self, fit: Any) -> float:
        return float(fit.loglikelihood)

    def _forecast(self, fit: Any) -> None:
        fit.forecast(horizon=1)

    def has(self, model: str) -> bool:
        """Whether it can fit the model."""
        return True

    def fit(self, model: str, first: int) -> tuple[Timed, Any]:
        """A cold fit."""
        seconds, fit = fastest(lambda: self._fit(model, first))
        return Timed(seconds, self._log_likelihood(fit)), fit

    def refit(self, model: str, first: int, cold: Any) -> Timed:
        """A warm-started fit and forecast on each of the `run` windows after `first`."""

        def follow() -> Any:
            fit = cold
            for day in range(first + 1, first + self.run + 1):
                fit = self._fit(model, day, fit)
                self._forecast(fit)
            return fit

        seconds, last = fastest(follow)
        return Timed(seconds / self.run, self._log_likelihood(last))

    def score(self, model: str, first: int, ours: Timed) -> float:
        """The log-likelihood at var-core's estimates, by its own code if it can."""
        return ours.value


def _with_hansens_skew(model: str, estimates: Sequence[float]) -> list[float]:
    values = list(estimates)
    if model.endswith("-skewt"):
        values[-1] = (values[-1] ** 2 - 1) / (values[-1] ** 2 + 1)
    return values


class Arch(Peer):
    name = "arch"

    def __init__(self, returns: Sequence[float]) -> None:
        super().__init__(returns)
        # arch warns whenever it declines a warm start that lies on a bound.
        warnings.simplefilter("ignore", arch.utility.exceptions.StartingValueWarning)

    def _model(self, model: str, first: int) -> Any:
        volatility, _, law = model.partition("-")
        options = {"dist": law or "normal", **ARCH_VOLATILITY[volatility]}
        window = self._window(first)
        return arch.arch_model(window, mean="Zero", rescale=False, **options)

    def _fit(self, model: str, first: int, earlier: Any = None) -> Any:
        start = None if earlier is None else earlier.params.to_numpy()
        return self._model(model, first).fit(
            disp="off", show_warning=False, starting_values=start
        )

    def score(self, model: str, first: int, ours: Timed) -> float:
        theirs = self._model(model, first)
        values = _with_hansens_skew(model, ours.parameters)
        if model.startswith("egarch"):
            # arch centres |z| on its mean under the normal law, whatever the law.
            mean_size = -2 * theirs.distribution.partial_moment(1, 0, values[4:])
            values[0] += values[1] * (math.sqrt(2 / math.pi) - mean_size)
        return float(theirs.fix(values).loglikelihood)

    def _simulated(self, fit: Any, paths: int, seed: int = 0) -> float:
        forecast = fit.forecast(
            horizon=10,
            method="bootstrap",
            simulations=paths,
            random_state=np.random.RandomState(seed),
        )
        sums = forecast.simulations.values[-1].sum(axis=1)
        return -float(np.quantile(sums, 0.01))

    def paths(self, first: int) -> Timed:
        """The 10-day 99% VaR from 5000 bootstrapped paths of a fitted GARCH."""
        fit = self._fit("garch", first)
        values = [self._simulated(fit, PATHS, seed) for seed in range(SEEDS)]
        seconds, _ = fastest(lambda: self._simulated(fit, PATHS))
        return Timed(seconds, fmean(values), error=stdev(values), paths=PATHS)

    def paths_to(self, error: float, first: int, usual: Timed) -> Timed:
        """As `usual`, with as many paths as bring its standard error to `error`.

        They are drawn at once or in batches, whichever is quicker.
        """
        # The paths are independent, so the variance falls as their number grows.
        times = (usual.error / error) ** 2
        fit, paths = self._fit("garch", first), round(PATHS * times)
        at_once, _ = fastest(lambda: self._simulated(fit, paths))
        seconds = min(at_once, usual.seconds * max(times, 1))
        return Timed(seconds, usual.value, error=error, paths=paths)


class Scivol(Peer):
    name = "scivol"
    start = "first-variance"

    def has(self, model: str) -> bool:
        volatility, _, law = model.partition("-")
        return volatility in SCIVOL_VOLATILITY and law in SCIVOL_LAWS

    def _model(self, model: str) -> Any:
        volatility, _, law = model.partition("-")
        recursion = getattr(scivol, SCIVOL_VOLATILITY[volatility])(1, 1)
        return recursion + getattr(scivol, SCIVOL_LAWS[law])()

    def _fit(self, model: str, first: int, earlier: Any = None) -> Any:
        start = {} if earlier is None else {"initial_params": earlier}
        return self._model(model).fit(self._window(first), **start)

    def score(self, model: str, first: int, ours: Timed) -> float:
        values = np.array(_with_hansens_skew(model, ours.parameters))
        return float(self._model(model).loglikelihood(self._window(first), values))


class ScivolDcc(Peer):
    name = "scivol"
    start = "first-variance"
    run = 1

    def _fit(self, model: str, first: int, earlier: Any = None) -> Any:
        margins = None if earlier is None else earlier.univariate_results
        return scivol.DCC(1, 1).fit(
            self._window(first),
            univariate_initial_results=margins,
            initial_result=earlier,
            n_jobs=1,
            compute_se=False,
        )

    def _log_likelihood(self, fit: Any) -> float:
        margins = sum(margin.loglikelihood for margin in fit.univariate_results)
        return float(fit.log_likelihood + margins)


class Multiarch(Peer):
    name = "multiarch"
    run = 0

    def __init__(self, returns: Sequence[Any]) -> None:
        super().__init__(returns)
        # The first call compiles its kernels.
        self._fit("dcc", 0)

    def _fit(self, model: str, first: int, earlier: Any = None) -> Any:
        return multiarch.DCC(self._window(first), mean="zero").fit(se=None)

    def _log_likelihood(self, fit: Any) -> float:
        return float(fit.loglik)


class Multigarch(Peer):
    name = "multigarch"
    start = "first-variance"
    run = 0

    def __init__(self, returns: Sequence[Any]) -> None:
        super().__init__(returns)
        # The first call compiles its kernels.
        self._fit("garch", 0)

    def has(self, model: str) -> bool:
        return model in ("garch", "garch-t")

    def _fit(self, model: str, first: int, earlier: Any = None) -> Any:
        law = model.partition("-")[2] or "normal"
        return multigarch.GARCH(dist=law).fit(self._window(first))

    def _log_likelihood(self, fit: Any) -> float:
        return float(fit.loglik_)


class MultigarchDcc(Multigarch):
    def _fit(self, model: str, first: int, earlier: Any = None) -> Any:
        # The joint likelihood, as ours is, and like ours it keeps no path of matrices.
        dcc = multigarch.DCC(method="full", n_jobs=1, low_memory=True)
        return dcc.fit(self._window(first))


class Tsecon(Peer):
    name = "tsecon"
    run = 0

    def _fit(self, model: str, first: int, earlier: Any = None) -> Any:
        return tsecon.dcc_garch(self._window(first))

    def _log_likelihood(self, fit: Any) -> float:
        return float(fit["loglik"])
