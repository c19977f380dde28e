"""The risk of the coming period."""

import json
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from . import _books, _display, _frames, _native, _sample, _tasks
from ._arguments import Day, confidences, day, flag, named_model, number, periods, some, whole
from ._data import Input, Kind, Unit, are_prices
from ._desk import Desk
from ._errors import VarError
from ._findings import announce_all
from ._source import FilePath
from ._table import Library
from ._valuing import Curves, Valuing

KEYS = {"model": "Model", "level": "Level", "horizon": "Horizon"}
FIGURES = {
    "var": "VaR",
    "es": "ES",
    "var_error": "VaR error",
    "es_error": "ES error",
    "stressed_var": "Stressed VaR",
    "stressed_es": "Stressed ES",
    "exceptions": "Past exceptions",
    "expected_exceptions": "Expected",
    "status": "Backtest",
    "theta": "Theta",
    "var_low": "VaR low",
    "var_high": "VaR high",
    "es_low": "ES low",
    "es_high": "ES high",
}
PARTS = {
    "name": "Asset",
    "value": "Value",
    "component_var": "Component VaR",
    "component_es": "Component ES",
    "incremental_var": "Incremental VaR",
    "exposure": "Exposure",
    "delta": "Delta",
    "vega": "Vega",
    "basis_point": "Basis point",
}
GROUPS = {
    "by": "By",
    "name": "Group",
    "value": "Value",
    "var": "VaR alone",
    "es": "ES alone",
    "component_var": "Component VaR",
    "component_es": "Component ES",
}
ANSWERS = ("limit", "after_trade", "hedge", "benchmark", "change")
NOTICES = ["code", "severity", "model", "column", "date", "message", "remedy"]
SCENARIOS = {"name": "Scenario", "from": "From", "to": "To", "profit": "Profit"}


class Risk:
    """VaR and ES for the coming period, from `risk`: in money for a book."""

    def __init__(self, native: _native.Risk, library: Library | None) -> None:
        self._native, self._library = native, library
        self._json, self._text = native.json(), native.text()

    @property
    def var(self) -> float:
        """The VaR of the first model, level and horizon."""
        return float(self.to_dict()["results"][0]["var"])

    @property
    def es(self) -> float | None:
        """The expected shortfall of the first model, level and horizon, if its tail has a mean."""
        es: float | None = self.to_dict()["results"][0]["es"]
        return es

    @property
    def var_interval(self) -> tuple[float, float] | None:
        """The 90% bounds of `var` for the error of estimation. If it has none, see `notices`."""
        return _bounds(self.to_dict()["results"][0], "var")

    @property
    def es_interval(self) -> tuple[float, float] | None:
        """The same for `es`."""
        return _bounds(self.to_dict()["results"][0], "es")

    @property
    def table(self) -> _frames.Frame:
        """A row for each model, level and horizon, with its stressed figures and track record.

        The answers to a desk's questions follow, as `limit_used`, `hedge_quantity` and so on.
        """
        report = self.to_dict()
        names = [*KEYS, *FIGURES, *_answers(report["results"][0])]
        return _frames.of_records(_figures(report), names, self._library, ["model"])

    @property
    def groups(self) -> _frames.Frame:
        """Each group's own risk and its components, for each row of `table` and each of `by`."""
        rows = [result | it for result in self.to_dict()["results"] for it in result["groups"]]
        return _frames.of_records(rows, [*KEYS, *GROUPS], self._library, ["name"])

    @property
    def is_breached(self) -> bool:
        """Whether any VaR is over the `limit`."""
        return any(it["limit"] and it["limit"]["used"] > 1 for it in self.to_dict()["results"])

    @property
    def assets(self) -> _frames.Frame:
        """Each position's value, components and incremental VaR, for each row of `table`."""
        rows = [
            {**result, **part} for result in self.to_dict()["results"] for part in result["assets"]
        ]
        return _frames.of_records(rows, [*KEYS, *PARTS], self._library, ["name"])

    @property
    def scenarios(self) -> _frames.Frame:
        """The profit of each replay and shock and, under `stress`, of the worst periods."""
        return _frames.of_records(
            _scenarios(self.to_dict()), list(SCENARIOS), self._library, ["name"]
        )

    @property
    def notices(self) -> _frames.Frame:
        """All that there is to know beside the figures, quiet notes included."""
        rows = [it | it["place"] for it in self.to_dict()["notices"]]
        return _frames.of_records(rows, NOTICES, self._library)

    def profits(self, model: str | None = None, horizon: int | None = None) -> _frames.Frame:
        """Each position's profit in equally likely scenarios, whose sums have the VaR and ES.

        Args:
            model: One of those asked for, by default the first.
            horizon: Likewise.

        Raises:
            VarError: If there are no holdings or no such result, or this has been unpickled.
        """
        name = None if model is None else named_model(model).native.name
        results = self.to_dict()["results"]
        for at, result in enumerate(results):
            if name in (None, result["model"]) and horizon in (None, result["horizon"]):
                if not hasattr(self, "_native"):
                    raise VarError("a pickle does not keep the scenarios; call risk() again")
                names = [part["name"] for part in result["assets"]]
                table = np.frombuffer(self._native.profits(at)).reshape(-1, len(names) or 1)
                return _frames.frame(dict(zip(names, table.T.copy(), strict=False)), self._library)
        asked = sorted({(it["model"], it["horizon"]) for it in results})
        raise VarError(f"there is no result for that model and horizon; there are {asked}")

    def to_dict(self) -> dict[str, Any]:
        """What `var risk --json` prints."""
        return dict(json.loads(self._json))

    def to_html(self) -> str:
        """The whole report as one page, with every table and plot."""
        return self._html

    @cached_property
    def _html(self) -> str:
        return self._native.html()

    @cached_property
    def _plots(self) -> list[str]:
        return self._native.plots()

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str:
        report = self.to_dict()
        date = f" after {report['date']}" if report["date"] else ""
        unit = f", in {report['unit']}" if report["unit"] else ""
        if report["value"] is not None:
            unit = f", of a book worth {_display.cell(report['value'])}"
        first = report["results"][0]
        parts = sorted(first["assets"], key=lambda part: -abs(part["component_var"]))
        measure = f"{100 * first['level']:g}% and horizon {first['horizon']}"
        answers = {key: key.replace("_", " ").capitalize() for key in _answers(first)}
        under = f"By position, under {first['model']} at {measure}:"
        return _display.page(
            _display.heading(f"Risk{date}{unit} (period: {report['period']})"),
            _display.paragraphs(report["warnings"], "Warning:"),
            _display.paragraphs(
                ["The VaR is over its limit."] if self.is_breached else [], "Warning:"
            ),
            _display.table(_figures(report), KEYS | FIGURES | answers),
            _display.table(first["groups"], GROUPS),
            _display.paragraphs([under] if parts else []),
            _display.table(parts, PARTS),
            _display.table(_scenarios(report), SCENARIOS),
            _display.plots(self._plots),
        )

    def __getstate__(self) -> dict[str, Any]:
        # The library does not save this report, so what it would draw is kept.
        drawn = {"_html": self._html, "_plots": self._plots}
        return {key: it for key, it in vars(self).items() if key != "_native"} | drawn


def _bounds(result: dict[str, Any], figure: str) -> tuple[float, float] | None:
    # A pickle of an earlier release has no such field.
    bounds = result.get(f"{figure}_interval")
    return None if bounds is None else (bounds[0], bounds[1])


def _answers(result: dict[str, Any]) -> dict[str, Any]:
    asked = {question: result[question] or {} for question in ANSWERS}
    return {f"{name}_{key}": it for name, answer in asked.items() for key, it in answer.items()}


def _figures(report: dict[str, Any]) -> list[dict[str, Any]]:
    def flat(result: dict[str, Any]) -> dict[str, Any]:
        stressed, record = result["stressed"] or {}, result["track_record"] or {}
        var_low, var_high = _bounds(result, "var") or (None, None)
        es_low, es_high = _bounds(result, "es") or (None, None)
        return (
            result
            | _answers(result)
            | {
                "var_low": var_low,
                "var_high": var_high,
                "es_low": es_low,
                "es_high": es_high,
                "stressed_var": stressed.get("var"),
                "stressed_es": stressed.get("es"),
                "exceptions": record.get("exceptions"),
                "expected_exceptions": record.get("expected"),
                "status": record.get("status"),
            }
        )

    return [flat(result) for result in report["results"]]


def _scenarios(report: dict[str, Any]) -> list[dict[str, Any]]:
    worst = [it | {"name": f"worst {rank}"} for rank, it in enumerate(report["worst"], 1)]
    return [*report["scenarios"], *worst]


def risk(
    prices: Any,
    holdings: Any = None,
    models: str | Iterable[str] = "auto",
    *,
    levels: float | Iterable[float] = 0.99,
    horizons: int | Iterable[int] = 1,
    window: int = 1000,
    stress: bool = False,
    replays: Iterable[tuple[Day, Day]] = (),
    shocks: Mapping[str, float] | Iterable[Mapping[str, float]] = (),
    backtest: bool = True,
    interval: bool | None = None,
    zero_curves: Curves = None,
    par_curves: Curves = None,
    frozen: bool = False,
    fill: bool = False,
    currency: str | None = None,
    rates: Mapping[str, str | float] | None = None,
    holdings_columns: Mapping[str, str | None] | None = None,
    holdings_options: Mapping[str, Any] | None = None,
    exclude: str | Iterable[str] | None = None,
    lots: bool = False,
    nav: float | None = None,
    by: str | Iterable[str] = (),
    trade: Any = None,
    hedge: str | None = None,
    limit: float | str | None = None,
    benchmark: Any = None,
    since: Day | None = None,
    log: FilePath | None = None,
    name: str | None = None,
    input: Input = "prices",
    weights: Any = None,
    inputs: Any = None,
    kind: Kind | None = None,
    unit: Unit | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: _tasks.Progress = None,
) -> Risk:
    """Says how much can be lost in the coming period: in money and by position, given holdings.

    Args:
        prices: A frame with a column for each asset, a series, a path or what `read` gives.
            A book of only bonds and cash needs none.
        holdings: The value of each position by asset, negative if short; or its quantity, in
            a series named "quantity". A frame or a file, such as a broker's export, gives
            currencies and dates too. Without holdings,
            the figures are in percent log returns.
        models: Their names.
        levels: The confidences.
        horizons: The numbers of periods.
        window: The number of latest returns that a model sees.
        stress: Adds stressed VaR and ES, and the book's worst periods.
        replays: Pairs of dates, whose returns are replayed on today's holdings.
        shocks: Changes of some factors as fractions, such as {"AXP": -0.2, "eur": 0.01}, or a
            list of such. A rate changes by the fraction itself, so 0.01 is 100 basis points.
        backtest: Adds each model's record over the last years, which takes most of the time.
        interval: True gives each figure a 90% interval whatever it costs, and False gives none.
            By default a model has one if that is cheap, as it is for `auto`.
        zero_curves: Curves of continuous zero rates in percent, by name. Each is a path, or a
            dated frame with a column for each tenor.
        par_curves: The same for par yields that are paid twice a year.
        frozen: Holds the date in every scenario, so that options and bonds do not age.
        fill: Keeps the days of the bulk of the book, and fills in what other series lack.
        currency: The book's. Rows in another are converted by a series named for the pair.
        rates: The rate for all rows in each currency, as in {"USD": "1/USD"}.
        holdings_columns: The columns that are not recognised, as in {"asset": "Slice"}.
        holdings_options: Those options of `read` that settle what a file of holdings leaves open.
        exclude: The assets, names, types or accounts of rows to leave out of the holdings.
        lots: Says that the dates are those of purchases or trades, which add up to one book.
        nav: The fund's worth, which is the base of every percentage and of weights among holdings.
        by: Columns of the holdings, or "asset", "currency" or "factor", for `Risk.groups`.
        trade: Further holdings. `Risk.table` then has the risk with them.
        hedge: An asset, held or not, of which to find the amount that leaves the least ES.
        limit: The most VaR: an amount, or a share of the fund's worth such as "20%".
        benchmark: Holdings to compare the book with, which are scaled to its worth.
        since: A date from which to split the change in VaR into trades, prices and the market.
        log: A CSV file to add the forecasts to, once for each date, for `validate_log`.
        name: The book's name in the report and the log.
        input: Without holdings, "returns" says that the data holds returns.
        weights: Without holdings, as for `fit`.
        inputs: As for `fit`.
        kind: Without holdings, as for `fit`.
        unit: Without holdings, as for `fit`.
        seed: The seed of simulated paths.
        threads: As for `compare`.
        progress: As for `compare`.

    Raises:
        DataError: If the prices or holdings cannot be used.
        ModelError: If a model cannot be fitted, or does not reach a level or horizon.
    """
    names = some("models", models)
    named = [named_model(name) for name in names]
    each_shock = [shocks] if hasattr(shocks, "items") else shocks
    desk = Desk(by, trade, hedge, limit, benchmark, since)
    settings = {
        "models": names,
        "levels": confidences(levels),
        "horizons": periods(horizons),
        "window": whole("window", window),
        "seed": whole("seed", seed, 0),
        "stress": flag("stress", stress),
        "backtest": flag("backtest", backtest),
        "interval": None if interval is None else flag("interval", interval),
        "replays": [_span(dates) for dates in replays],
        "shocks": [_shock(it) for it in each_shock],
        "desk": desk.settings,
        "name": None if name is None else str(name),
    }
    if log is not None:
        log = Path(log).expanduser()
        read = _sample.files_behind(prices, holdings, trade, benchmark, zero_curves, par_curves)
        _native.check_output("log=", log, read + _sample.files_behind(inputs))
    valuing = Valuing(
        zero_curves,
        par_curves,
        frozen,
        fill,
        currency=currency,
        rates=rates,
        holdings_columns=holdings_columns,
        holdings_options=holdings_options,
        exclude=exclude,
        lots=lots,
        nav=nav,
    )
    if holdings is None:
        valuing.require_none()
        desk.require_no_books()
        sample = _sample.of_series(
            prices, named, input, kind, unit, weights, inputs, path_input=input
        )
    elif are_prices(input):
        sample = _books.of_book(
            prices, holdings, named, inputs, valuing, desk, weights=weights, kind=kind, unit=unit
        )
    else:
        raise VarError('holdings need prices, so they do not go with input="returns"')
    try:
        native = _tasks.run(
            lambda task: _native.Risk(sample.job, settings, sample.advice, task), threads, progress
        )
    except VarError:
        # A fault in the data may be the reason.
        sample.announced()
        raise
    result = Risk(native, None if sample.table is None else sample.table.library)
    notices = result.to_dict()["notices"]
    announce_all(notices)
    if log is None:
        return result
    # A figure whose warnings have been made errors is not logged.
    result = Risk(native.logged(log, name or ""), result._library)
    announce_all(result.to_dict()["notices"][len(notices) :])
    return result


def _shock(changes: Any) -> list[tuple[str, float]]:
    if not hasattr(changes, "items"):
        raise TypeError(
            f'shocks must map assets to changes, as in {{"AXP": -0.2}}, not {changes!r}'
        )
    return [(str(name), number("shocks", by)) for name, by in changes.items()]


def _span(dates: Any) -> tuple[str, str]:
    if isinstance(dates, str) or len(dates) != 2:
        raise TypeError(
            f'replays must be pairs of dates, as in [("2008-09-15", "2008-10-10")], not {dates!r}'
        )
    return day("replays", dates[0]), day("replays", dates[1])
