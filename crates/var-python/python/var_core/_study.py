"""Rolling studies, and backtests of VaR made elsewhere."""

import json
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Literal

import numpy as np

from . import _books, _display, _frames, _native, _sample, _tasks
from ._arguments import confidences, flag, named_model, number, periods, some, whole
from ._data import Kind, Unit, started
from ._errors import DataError, SaveError, VarError
from ._findings import announce_caveats
from ._fit import Tail
from ._intake import table_of
from ._source import FilePath
from ._table import Table, floats, integers
from ._valuing import Curves, Valuing

Prefer = Literal["capital", "loss"]
Loss = Literal["quantile", "fissler-ziegel", "lopez"]

KEYS = ["model", "level", "horizon", "tail"]
SHOWN = {
    "model": "Model",
    "level": "Level",
    "horizon": "Horizon",
    "tail": "Tail",
    "status": "Status",
    "exceptions": "Exceptions",
    "expected_exceptions": "Expected",
    "mean_var": "Mean VaR",
    "quantile_loss": "Quantile loss",
    "next_var": "Next VaR",
    "next_es": "Next ES",
}


class Study:
    """Backtests and the verdict on them, from `compare`, `validate` or `load`."""

    _sources: tuple[str, ...] = ()

    def __init__(
        self,
        native: _native.Study,
        table: Table | None,
        judging: dict[str, Any],
        sources: tuple[str, ...] = (),
    ) -> None:
        self._sources = sources
        self._native, self._table, self._judging = native, table, judging
        self._json = native.json()

    @cached_property
    def _native(self) -> _native.Study:
        """After pickling, the tests are run again only if more than the JSON is asked for."""
        state = vars(self)["_state"]
        native = _tasks.run(lambda _: _native.Study.restore(state, self._judging))
        del vars(self)["_state"]
        return native

    @property
    def verdict(self) -> str:
        """Which model to use and why, in a line for each level, horizon and tail."""
        return "\n".join(self._verdicts(self.to_dict()))

    @property
    def recommended(self) -> str | None:
        """The model to use from here on, at the first level, horizon and tail, if any."""
        recommended: str | None = self.to_dict()["verdicts"][0].get("recommended")
        return recommended

    @property
    def choice(self) -> str | None:
        """Of the models that did well there, the one that needed the least capital, if any."""
        choice: str | None = self.to_dict()["verdicts"][0]["choice"]
        return choice

    @property
    def table(self) -> _frames.Frame:
        """A row for each model, level, horizon and tail, with each test's p-value."""
        rows = []
        for result in self.to_dict()["results"]:
            row = {key: it for key, it in result.items() if not isinstance(it, list | dict)}
            rows.append(
                row | {f"{name}_p_value": test["p_value"] for name, test in result["tests"].items()}
            )
        names = list(dict.fromkeys(name for row in rows for name in row))
        return _frames.of_records(
            rows, names, None if self._table is None else self._table.library, ["model"]
        )

    def forecasts(
        self,
        model: str | None = None,
        *,
        level: float | None = None,
        horizon: int | None = None,
        tail: Tail | None = None,
    ) -> _frames.Frame:
        """By date, each forecast's `var` and `es`, the `return` that followed, and `exception`.

        The models, levels, horizons and tails follow one another, unless the arguments choose.
        """
        tracks = self._native.tracks()
        wanted = (model, level, horizon, tail)
        if model is not None and all(key[0] != model for key, *_ in tracks):
            wanted = (named_model(model).native.name, level, horizon, tail)
        chosen = [
            it
            for it in tracks
            if all(want in (None, has) for want, has in zip(wanted, it[0], strict=True))
        ]
        if not chosen:
            raise VarError(
                f"there are no such forecasts; the study has {[key for key, *_ in tracks]}"
            )
        parts: dict[str, list[Any]] = {
            name: [] for name in [*KEYS, "return", "var", "es", "exception"]
        }
        stamps, positions = [], []
        for key, dates, places, numbers, hits in chosen:
            columns = [
                *(np.full(len(hits), it) for it in key),
                *map(floats, numbers),
                np.array(hits),
            ]
            for part, column in zip(parts.values(), columns, strict=True):
                part.append(column)
            stamps.append(integers(dates))
            positions.append(np.arange(len(hits)) if places is None else places)
        dated = [it for it in stamps if it is not None]
        whole_columns = {name: np.concatenate(part) for name, part in parts.items()}
        return _frames.by_date(
            whole_columns,
            self._table,
            np.concatenate(dated) if dated else None,
            np.concatenate(positions),
        )

    def to_dict(self) -> dict[str, Any]:
        """What `var compare --json` or `var validate --json` prints."""
        return dict(json.loads(self._json))

    def to_html(self) -> str:
        """The whole report as one page, with every table and plot."""
        native = self._native
        return _tasks.run(lambda _: native.html())

    def save(self, path: FilePath) -> None:
        """Writes a file that Rust loads as a `Study`, or as `Forecasts` if made elsewhere.

        Raises:
            SaveError: If `path` is a file that the study was made from.
            OSError: If it cannot be written. Any file that was there is then left as it was.
        """
        saved, _ = self._native.state()
        if len(saved) > 1:
            raise SaveError("a file holds one column of VaR; validate each by itself, or pickle")
        _native.save(path, saved[0], self._sources)

    @staticmethod
    def _verdicts(report: dict[str, Any]) -> list[str]:
        verdicts = report["verdicts"]
        if len(verdicts) == 1:
            return [verdicts[0]["text"]]
        return [
            f"{100 * it['level']:g}%, horizon {it['horizon']}, {it['tail']} tail: {it['text']}"
            for it in verdicts
        ]

    def _announced(self) -> "Study":
        announce_caveats(self.to_dict())
        return self

    def __repr__(self) -> str:
        return self._native.text().rstrip()

    def _repr_html_(self) -> str:
        report = self.to_dict()
        date = f", to {report['date']}" if report["date"] else ""
        unit = f", in {report['unit']}" if report["unit"] else ""
        return _display.page(
            _display.heading(report["title"] + date + unit),
            _display.paragraphs(self._verdicts(report)),
            _display.paragraphs(report["warnings"], "Warning:"),
            _display.table(report["results"], SHOWN),
            _display.plots(self._native.plots()),
        )

    def __getstate__(self) -> dict[str, Any]:
        state = dict(vars(self))
        if "_native" in state:
            state["_state"] = state.pop("_native").state()
        return state


def compare(
    returns: Any,
    models: str | Iterable[str] | None = None,
    *,
    window: int = 1000,
    levels: float | Iterable[float] = 0.99,
    horizons: int | Iterable[int] = 1,
    tail: Tail | Literal["both"] = "left",
    refit: int = 1,
    expanding: bool = False,
    overlapping: bool = False,
    all_tests: bool = False,
    frtb: bool = False,
    prefer: Prefer = "capital",
    loss: Loss = "quantile",
    weights: Any = None,
    holdings: Any = None,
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
    inputs: Any = None,
    scheduled: Any = None,
    kind: Kind | None = None,
    unit: Unit | None = None,
    earlier: Study | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: _tasks.Progress = None,
) -> Study:
    """Backtests models on a rolling window, and says which to trust.

    Args:
        returns: As for `fit`. With `holdings`, these are prices, as for `risk`.
        models: Their names. By default, those of `var compare`.
        window: The number of returns that each fit sees.
        levels: The confidences.
        horizons: The numbers of periods.
        tail: "left" for a long position, "right" for a short one, or "both".
        refit: Periods from one estimation to the next.
        expanding: Lets the window grow from its length.
        overlapping: Tests longer horizons every period, and not on separate stretches.
        all_tests: Reports every backtest, and not only the usual ones.
        frtb: Adds the FRTB's multiplier and its limits for a desk.
        prefer: Among the models that pass and cannot be told from the best, the verdict chooses
            that with the least of this.
        loss: The loss by which models are ranked.
        weights: As for `fit`.
        holdings: As for `risk`. The study is then in money.
        zero_curves: As for `risk`.
        par_curves: As for `risk`.
        frozen: As for `risk`.
        fill: As for `risk`.
        currency: As for `risk`.
        rates: As for `risk`.
        holdings_columns: As for `risk`.
        holdings_options: As for `risk`.
        exclude: As for `risk`.
        lots: As for `risk`.
        nav: As for `risk`.
        inputs: As for `fit`.
        scheduled: As for `fit`.
        kind: As for `fit`.
        unit: As for `fit`.
        earlier: The same study on the start of this data. Only the new days are worked on.
        seed: The seed of simulated paths.
        threads: By default, one for each core. No result depends on it.
        progress: Whether to show a bar, or a function of the share done. By default there is
            a bar in a terminal or notebook, once a second has passed.

    Raises:
        VarError: If the data or settings cannot be used, or no model gives a forecast.
    """
    names = _native.usual_models() if models is None else some("models", models)
    named = [named_model(name) for name in names]
    if not isinstance(earlier, Study | None):
        raise TypeError(f"earlier must be a Study, not {type(earlier).__name__}")
    judging = judging_of(all_tests, frtb, prefer, loss)
    settings = {
        "models": names,
        "levels": confidences(levels),
        "horizons": periods(horizons),
        "tail": str(tail),
        "window": whole("window", window),
        "expanding": flag("expanding", expanding),
        "refit": whole("refit", refit),
        "overlapping": flag("overlapping", overlapping),
        "seed": whole("seed", seed, 0),
        "judging": judging,
    }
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
        sample = _sample.of_series(
            returns, named, "returns", kind, unit, weights, inputs, scheduled
        )
    else:
        sample = _books.of_book(
            returns,
            holdings,
            named,
            inputs,
            valuing,
            weights=weights,
            scheduled=scheduled,
            kind=kind,
            unit=unit,
        )
    base = None if earlier is None else earlier._native
    table = sample.announced().table
    native = _tasks.run(
        lambda task: _native.Study.roll(sample.job, settings, base, task), threads, progress
    )
    if table is not None:
        # Only the labels of the returns are kept.
        table = table.rows(slice(int(sample.are_prices), None)).columns([])
    sources = _sample.files_behind(returns, holdings, zero_curves, par_curves, inputs, scheduled)
    return Study(native, table, judging, sources)._announced()


def usual_judging(study: _native.Study) -> dict[str, Any]:
    """How a study from a file is judged."""
    return judging_of(study.is_given, False, "capital", "quantile")


def judging_of(all_tests: bool, frtb: bool, prefer: str, loss: str) -> dict[str, Any]:
    flags = {"all_tests": flag("all_tests", all_tests), "frtb": flag("frtb", frtb)}
    return {**flags, "prefer": str(prefer), "loss": str(loss)}


def validate(
    pnl: Any,
    var: Any,
    es: Any = None,
    *,
    level: float = 0.99,
    tail: Tail = "left",
    horizon: int = 1,
    overlapping: bool = False,
    frtb: bool = False,
    prefer: Prefer = "capital",
    loss: Loss = "quantile",
    name: str | None = None,
) -> Study:
    """Backtests VaR figures that were made elsewhere.

    Series with dates are matched by date. From their common start, a day that lacks its VaR
    counts as missing, and a last VaR with no outcome yet is the next one.

    Args:
        pnl: The profits and losses, or the returns.
        var: Each one's VaR, positive for a loss and dated by the day that it was made for. The
            columns of a frame are rivals, which the verdict chooses among.
        es: Each one's expected shortfall, with as many columns as `var`.
        level: The confidence of the VaR.
        tail: "left" for a long position, and "right" for a short one.
        horizon: The number of periods that each figure covers.
        overlapping: Whether such stretches overlap.
        frtb: As for `compare`.
        prefer: As for `compare`.
        loss: As for `compare`.
        name: The name in the report of a single `var`. By default, its own.

    Raises:
        VarError: If the series cannot be paired.
    """
    given = {"pnl": pnl, "var": var} | ({} if es is None else {"es": es})
    tables = {what: table_of(data, what) for what, data in given.items()}
    rivals = tables["var"].width
    for what, table in tables.items():
        if table.width != (width := 1 if what == "pnl" else rivals):
            raise DataError(f"{what} has {table.width} columns, and must have {width}")
    dated = next((it for it in tables.values() if it.stamps is not None), tables["pnl"])
    tables = {what: it.beside(dated).oldest_first() for what, it in tables.items()}
    source: Table | None = dated.oldest_first()
    if any(it.stamps is None for it in tables.values()):
        start = max(it.start() for it in tables.values())
        for what, table in tables.items():
            table.require_finite(what, start)
        tables = {what: started(it, start) for what, it in tables.items()}
        source = tables["pnl"]
    elif len({it.packed()[3] for it in tables.values()}) > 1:
        source = Table(np.empty((0, 0)), [], library=dated.library)

    def column(what: str, at: int) -> Any:
        return tables[what].columns([at]).packed() if what in tables else None

    names = [str(name)] if name is not None and rivals == 1 else tables["var"].names or ["var"]
    figures = [(label, column("var", at), column("es", at)) for at, label in enumerate(names)]
    span = whole("horizon", horizon), flag("overlapping", overlapping)
    settings = number("level", level), str(tail), span, judging_of(True, frtb, prefer, loss)
    native = _tasks.run(lambda _: _native.Study.validate(column("pnl", 0), figures, *settings))
    return Study(native, source, settings[-1], _sample.files_behind(pnl, var, es))._announced()
