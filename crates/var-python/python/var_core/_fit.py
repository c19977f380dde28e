"""One model's fit, and its forecasts."""

import json
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self, TypeVar

import numpy as np

from . import _display, _frames, _inputs, _native, _sample, _tasks
from ._arguments import confidences, named_model, number, whole
from ._data import Kind, Unit
from ._errors import CaveatWarning, DataError, warn
from ._intake import dimensions, library_of, table_of
from ._source import FilePath
from ._table import Floats, Table, floats, integers

if TYPE_CHECKING:
    from ._native import _Figures

T = TypeVar("T")
Tail = Literal["left", "right"]

# Up to this many returns, a volatility model is fitted too soon to need interrupting.
QUICK_RETURNS = 20_000

ESTIMATES = {
    "name": "Parameter",
    "value": "Estimate",
    "hessian_se": "Std. error",
    "outer_product_se": "Outer product",
    "robust_se": "Robust",
}


class NextRisk(NamedTuple):
    """VaR and expected shortfall, positive for a loss. A tail with no mean has no ES."""

    var: float
    es: float | None


class Fit:
    """A fitted model, from `fit` or `load`. It forecasts, and takes each new return.

    Threads may share it. Updates take turns, and a forecast is of the fit as it was when asked.
    """

    _sources: tuple[str, ...] = ()

    def __init__(
        self,
        native: _native.Fit,
        level: float = 0.99,
        table: Table | None = None,
        sources: tuple[str, ...] = (),
    ) -> None:
        self._sources = sources
        self._native, self._level, self._table = native, level, table
        self._updates = 0
        self._latest: int | None = None
        self._report: str | None = None
        # Guards all that an update changes. The native fit is replaced, and never changed.
        self._lock = threading.Lock()

    @property
    def model(self) -> str:
        """The model's shortest name."""
        return self._native.name

    @property
    def parameters(self) -> dict[str, float]:
        """The estimates by name. A combination of models has none of its own."""
        if optimum := self._native.optimum():
            return dict(optimum[0])
        return {it["name"]: it["value"] for it in self.to_dict()["parameters"]}

    @property
    def estimates(self) -> _frames.Frame:
        """The estimates, with standard errors of three kinds."""
        return _frames.of_records(
            self.to_dict()["parameters"], list(ESTIMATES), self._library, ["name"]
        )

    @property
    def log_likelihood(self) -> float | None:
        """The log-likelihood at the estimates, if the model has one."""
        optimum = self._native.optimum()
        value: float | None = optimum[1] if optimum else self.to_dict()["log_likelihood"]
        return value

    @property
    def converged(self) -> bool:
        """Whether the conditions for an optimum hold."""
        optimum = self._native.optimum()
        return optimum[2] if optimum else bool(self.to_dict()["converged"])

    @property
    def history(self) -> _frames.Frame:
        """By date, the `return`, `volatility` and `standardised_residual` of a volatility model."""
        numbers, dates = self._native.history()
        returns, variances, residuals = map(floats, numbers)
        columns = {
            "return": returns,
            "volatility": np.sqrt(variances),
            "standardised_residual": residuals,
        }
        end = len(returns) if self._table is None else len(self._table)
        return _frames.by_date(
            columns, self._table, integers(dates), np.arange(end - len(returns), end)
        )

    def risk(
        self, level: float | None = None, *, horizon: int = 1, tail: Tail = "left"
    ) -> NextRisk:
        """VaR and ES over the next `horizon` periods. Each caveat is a `CaveatWarning`.

        Args:
            level: A confidence. By default it is the one given to `fit`.
            horizon: The number of periods.
            tail: "left" for a long position, and "right" for a short one.
        """
        confidence = self._level if level is None else number("level", level)
        periods = whole("horizon", horizon)
        figures = self._run(
            lambda: self._native.risk(confidence, tail, periods), is_quick=periods == 1
        )
        warn(figures[-1], CaveatWarning)
        return NextRisk(figures[2], figures[3])

    def forecast(
        self,
        horizon: int = 1,
        *,
        levels: float | Iterable[float] | None = None,
        tail: Tail = "left",
    ) -> _frames.Frame:
        """`var` and `es` for each horizon up to `horizon` and each level.

        Where they come from simulated paths, `var_error` and `es_error` are their standard errors.
        """
        chosen, periods = (
            confidences(self._level if levels is None else levels),
            whole("horizon", horizon),
        )
        rows: list[_Figures] = self._run(
            lambda: self._native.forecast(chosen, tail, periods), is_quick=periods == 1
        )
        warn((caveat for row in rows for caveat in row[-1]), CaveatWarning)
        names = ["horizon", "level", "var", "es", "var_error", "es_error"]
        records = [dict(zip(names, row, strict=False)) for row in rows]
        return _frames.of_records(records, names, self._library, ["horizon"])

    def variances(self, horizon: int = 1) -> _frames.Frame:
        """A volatility model's `mean` and `variance` in each coming period.

        `cumulative_variance` is that of the sum of the returns up to it.
        """
        periods = whole("horizon", horizon)
        moments = map(floats, self._run(lambda: self._native.moments(periods)))
        columns = dict(zip(["mean", "variance", "cumulative_variance"], moments, strict=True))
        return _frames.frame(
            {"horizon": np.arange(1, periods + 1), **columns}, self._library, ["horizon"]
        )

    def covariance(self, horizon: int = 1) -> _frames.Frame:
        """A covariance model's matrix for the assets' returns over the next `horizon` periods."""
        periods, assets = whole("horizon", horizon), self._native.assets
        rows = floats(self._run(lambda: self._native.covariance(periods))).reshape(len(assets), -1)
        columns = {"asset": assets, **dict(zip(assets, rows, strict=True))}
        return _frames.frame(columns, self._library, ["asset"])

    def simulate(self, horizon: int, paths: int = 10_000) -> Floats:
        """Simulated returns, with a row for each path and a column for each period.

        The draws follow from the `seed` given to `fit` and the number of returns seen.
        """
        periods, count = whole("horizon", horizon), whole("paths", paths)
        return floats(self._run(lambda: self._native.simulate(periods, count))).reshape(
            count, periods
        )

    def update(self, returns: Any, inputs: Any = None) -> Self:
        """Takes in new returns with the parameters held, and gives this same fit back.

        It takes all of them or, if it raises, none. A return that looks wrong is taken, and the
        next forecasts warn of it.

        Args:
            returns: One return, or a series of them. For a portfolio, one for each asset as a
                list or by name, or a frame of several periods. Their unit is that of the fit.
            inputs: By name or as a frame, the value of each input that the model reads, or one
                for each period. A "high" and a "low" make the input `range`. NaN or None
                says that one is missing in that period.

        Raises:
            DataError: If a return is NaN, or is dated no later than the last one seen.
            ModelError: If the model lacks an input, or cannot absorb a return.
        """
        with self._lock:
            table = self._new_rows(returns)
            columns = {} if inputs is None else _inputs.of_new_rows(inputs, table, self._native)
            days = [
                (values, [(name, it[row]) for name, it in columns.items()])
                for row, values in enumerate(table.values.tolist())
            ]
            self._native = self._native.updated(days)
            self._updates += len(days)
            self._report = None
            if days and table.stamps is not None:
                self._latest = int(table.stamps[-1])
        return self

    def _new_rows(self, returns: Any) -> Table:
        assets = self._native.assets
        is_row = len(assets) > 1 and (isinstance(returns, Mapping) or dimensions(returns) == 1)
        if is_row or dimensions(returns) == 0:
            table = Table(np.array([_sample.by_asset("returns", returns, assets)]), [])
        else:
            table = table_of(returns, "returns")
            if len(assets) > 1 and library_of(returns):
                order = _sample.by_asset(
                    "returns", {name: at for at, name in enumerate(table.names)}, assets
                )
                table = table.columns([int(at) for at in order])
        table = table.oldest_first()
        is_new = self._are_new(table)
        # The NaN of `pct_change()` stands on a day that the fit has seen.
        if len(table) > 1 and table.start() == 1 and (is_new is None or not is_new[0]):
            table, is_new = table.rows(slice(1, None)), None if is_new is None else is_new[1:]
        table.require_finite("returns")
        if is_new is not None and not is_new.all():
            when = table.when(int(is_new.argmin()))
            raise DataError(f"the return {when} is of a period that the fit has seen")
        return table

    def _are_new(self, table: Table) -> Any:
        """Whether each row is of a later period than any before it, if dates can tell."""
        if table.stamps is None or self._table is None or self._table.stamps is None:
            return None
        latest = self._table.stamps[-1] if self._latest is None else self._latest
        return np.diff(np.append(latest, table.stamps) // self._table.step()) > 0

    def save(self, path: FilePath) -> None:
        """Writes the fit with its updates. Rust loads the file as a `FittedRisk`.

        Raises:
            SaveError: If `path` is a file that the fit was made from.
            OSError: If it cannot be written. Any file that was there is then left as it was.
        """
        _native.save(path, self._native.saved(), self._sources)

    def to_dict(self) -> dict[str, Any]:
        """What `var fit --json` prints.

        After an update, the next figures follow it, and `updates` counts the returns since
        `last_date`.
        """
        with self._lock:
            native, report = self._native, self._report
            updates = {"updates": self._updates} if self._updates else {}
        if report is None:
            report = self._run(lambda: native.report(self._level))
            with self._lock:
                if self._native is native:
                    self._report = report
        return {**json.loads(report), **updates}

    @property
    def _library(self) -> Any:
        return None if self._table is None else self._table.library

    def _run(self, work: Callable[[], T], is_quick: bool = False) -> T:
        return (
            work() if is_quick and self._native.is_of_volatility else _tasks.run(lambda _: work())
        )

    def _headline(self, report: dict[str, Any]) -> str:
        span = (
            f" from {report['first_date']} to {report['last_date']}" if report["last_date"] else ""
        )
        updates = f", updated with {self._updates} more" if self._updates else ""
        return f"{self.model} on {report['observations']} returns{span}{updates}"

    def __repr__(self) -> str:
        report, cell = self.to_dict(), _display.cell
        lines = [f"{it['name']:<8}{cell(it['value']):>12}" for it in report["parameters"]]
        summary = self._run(self._native.summary) or "\n".join([self._headline(report), *lines])
        [risk] = report["risks"]
        figures = f"VaR {cell(risk['var'])}, ES {cell(risk['es']) or 'undefined'}"
        updates = f" (updates since the fit: {self._updates})" if self._updates else ""
        last = f"Next period at {100 * risk['level']:g}%, long: {figures}{updates}"
        warnings = [f"Warning: {it}" for it in report["warnings"] if it not in summary]
        return "\n".join([summary.rstrip(), "", last, *warnings])

    def _repr_html_(self) -> str:
        report = self.to_dict()
        measures = {
            "log_likelihood": "Log-likelihood",
            "aic": "AIC",
            "bic": "BIC",
            "persistence": "Persistence",
            "next_variance": "Next variance",
        }
        return _display.page(
            _display.heading(self._headline(report)),
            _display.paragraphs(report["warnings"], "Warning:"),
            _display.table(report["risks"], {"level": "Level", "var": "Next VaR", "es": "Next ES"}),
            _display.table(report["parameters"], ESTIMATES),
            _display.paragraphs(report["active_bounds"]),
            _display.table([report], measures),
            _display.plots(self._run(self._native.plots)),
        )

    def __getstate__(self) -> dict[str, Any]:
        with self._lock:
            state = {name: it for name, it in vars(self).items() if name != "_lock"}
        return {**state, "_native": state["_native"].state()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        native = _tasks.run(lambda _: _native.Fit.restore(*state["_native"]))
        vars(self).update(state, _native=native, _lock=threading.Lock())


def fit(
    returns: Any,
    model: str = "garch",
    *,
    level: float = 0.99,
    weights: Any = None,
    inputs: Any = None,
    scheduled: Any = None,
    kind: Kind | None = None,
    unit: Unit | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Fit:
    """Fits a model to all of `returns`, in whatever unit they have.

    Args:
        returns: A series, a frame with a column for each asset, or what `read` gives.
        model: A name such as "gjr-skewt", "ar(1)+egarch-t/evt", "dcc", "hs" or "auto".
        level: The confidence of the VaR and ES that the fit shows and is checked at.
        weights: One for each asset in a list, or by name for those held. By default, equal.
        inputs: Series that are known by the end of their day, by name or as a frame, for a
            model such as "gjr(x=rv)". A "high" and a "low" make the input `range`.
        scheduled: Inputs that are known ahead, and act on their own day.
        kind: The kind of the returns, or of those to take from prices that were read.
        unit: Their unit. Returns that are known to be simple compound over a horizon.
        seed: The seed of simulated paths.
        threads: How many a covariance model may use. By default, one for each core.

    Raises:
        DataError: If the returns cannot be used, as with a NaN after the leading ones.
        ModelError: If the name is unknown, or the model cannot be fitted.
    """
    named = named_model(model)
    level, seed = number("level", level), whole("seed", seed, 0)
    sample = _sample.of_series(
        returns, (named,), "returns", kind, unit, weights, inputs, scheduled
    ).announced()
    is_short = sample.table is not None and len(sample.table) <= QUICK_RETURNS
    if named.is_volatility_model and is_short:
        native, caveats = _native.Fit.estimate(named.native, sample.job, level, seed)
    else:
        native, caveats = _tasks.run(
            lambda _: _native.Fit.estimate(named.native, sample.job, level, seed), threads
        )
    if caveats:
        warn(caveats, CaveatWarning)
    return Fit(native, level, sample.table, _sample.files_behind(returns, inputs, scheduled))
