"""From a call's data, weights, holdings and inputs to what the models are fitted to."""

import json
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from . import _downloads, _holdings, _inputs, _native
from ._arguments import Model, listed, number
from ._data import Data, Input, are_prices, read_quietly, started, usable_prices
from ._desk import Desk
from ._errors import DataError, DataWarning, VarError, warn
from ._findings import Finding, advice_for, advised, announce_doubts
from ._intake import column_names, is_frame, library_of, require_wide, table_of
from ._source import Source, paths_among
from ._table import Table
from ._valuing import Valuing

# The options of `read` that choose days, which a curve must share with the prices.
DAYS = ("start", "end", "resample", "carry")


class Sample(NamedTuple):
    """The native job, and the rows from which it was made."""

    job: _native.Job
    table: Table | None
    are_prices: bool
    is_from_file: bool

    def advice(self, remedy: str) -> str | None:
        """A remedy, given as JSON, in the words that suit the way the data came."""
        return advice_for(remedy, self.is_from_file, self.are_prices)

    def announced(self) -> "Sample":
        """Issues a warning for each doubt about the data, all of which is about to be used."""
        if notices := self.job.notices:
            announce_doubts(json.loads(notices), json.loads(self.job.findings or "[]"))
        return self


def files_behind(*arguments: Any) -> tuple[str, ...]:
    """The files that a call's arguments name or were read from, which saving must not replace."""
    paths = paths_among(arguments)
    for argument in arguments:
        if isinstance(argument, Data) and argument._source:
            paths += argument._source.paths
        elif isinstance(argument, Mapping):
            paths += files_behind(*argument.values())
    return paths


def of_series(
    data: Any,
    models: Sequence[Model],
    input: str,
    kind: str | None,
    unit: str | None,
    weights: Any,
    inputs: Any,
    scheduled: Any = None,
    *,
    path_input: Input = "prices",
) -> Sample:
    """A series or a portfolio. `path_input` is what a file holds, if `data` is its path."""
    if isinstance(data, (str, os.PathLike)):
        data = read_quietly(Source.open([data], {}), path_input)
    is_checked = isinstance(data, Data)
    if is_checked:
        raw, beside, has_prices = data._table, data._beside, data._are_prices
        if not has_prices:
            kind, unit = _convention(kind, unit, *data._convention)
    else:
        has_prices = are_prices(input)
        raw, beside = _downloads.split(table_of(data, input))
    given = None
    if inputs is not None or scheduled is not None or any(model.inputs for model in models):
        given = _inputs.Given(models, inputs, scheduled)
        given.offer(beside)
        raw = raw if is_checked else given.taken_from(raw)

    shares = None
    if weights is not None:
        raw, shares = _weighted(raw, weights)
    elif raw.width > 1 and not any(model.is_covariance_model for model in models):
        names = ", ".join(raw.names[:5]) + (", ..." if raw.width > 5 else "")
        taken = f"the {raw.width} columns ({names}) are taken as assets held in equal weights"
        warn([f"{taken}; choose one, or give weights="], DataWarning)
    whole = raw.oldest_first()
    if has_prices:
        table = usable_prices(whole)
        job = _native.Job.of_prices(table.packed(), kind, unit, shares)
    else:
        start = whole.start()
        table = started(whole, start)
        try:
            job = _native.Job.of_returns(table.packed(), kind, unit, shares)
        except DataError:
            whole.require_finite(input, start)
            raise
    _settle_findings(job, data.findings if is_checked else None, has_prices)
    if is_checked:
        job.add_notices(data._notices)
    source = data._source if is_checked else None
    if given:
        given.add_to(job, raw, len(table) - has_prices, source)
    return Sample(job, table, has_prices, is_from_file=source is not None)


def _convention(
    kind: str | None, unit: str | None, read_kind: str | None, read_unit: str | None
) -> tuple[str | None, str | None]:
    """What the caller states, completed by what the file showed. Half of the latter is no use."""
    if kind is None and unit is None and not (read_kind and read_unit):
        return (read_kind, None) if read_kind == "difference" else (None, None)
    return kind or read_kind, unit or read_unit


def of_book(
    prices: Any,
    holdings: Any,
    models: Sequence[Model],
    inputs: Any,
    valuing: Valuing,
    desk: Desk | None = None,
    **others: Any,
) -> Sample:
    """Holdings on their prices. `others` are arguments that must then be None."""
    for name, value in others.items():
        if value is not None:
            raise VarError(f"{name} does not go with holdings, which are valued on prices")
    book, of_holdings = _holdings.read(holdings, valuing)
    findings, notices, raw, table = None, "[]", None, None
    given = _inputs.Given(models, inputs, None)
    if isinstance(prices, Data) and not prices._are_prices:
        raise DataError("holdings need prices, and the data holds returns")
    source = prices._source if isinstance(prices, Data) else None
    if isinstance(prices, str | os.PathLike):
        source = Source.open([prices], {})

    @cache
    def available() -> list[str]:
        return source.reader_of([]).asset_names() if source else _names(prices)

    if book.is_unsettled:
        book = book.settled(available())
    book = book.filled() if valuing.fills() else book
    held = book.columns()
    days = {key: it for key, it in source.options.items() if key in DAYS} if source else {}
    packed: list[Any]
    closes: list[Any]
    if prices is None and not held:
        packed, closes = [], []
    elif source:
        reader = source.reader_of(held)
        (packed, closes), notices, found = reader.assets(held or reader.asset_names()[:1])
        findings = advised(found, True, True, is_held=True) if held else []
    else:
        raw, beside = _held_prices(prices, book)
        given.offer(beside)
        table = raw.oldest_first()
        if not isinstance(prices, Data):
            table = usable_prices(table, _is_of_several(prices), valuing.fills())
        packed = [table.packed()]
        closes = [it.packed() for it in _downloads.real_closes(table.names, beside)]
    further: list[Any] = []
    if prices is not None and (source or not isinstance(prices, Data)):
        wanted = desk.series_among(available(), valuing) if desk and desk.needs_prices else []
        further, more_closes = _further_prices(prices, source, wanted, held)
        closes += more_closes
        if valuing.exclude is not None:
            # If the size of the rows left out cannot be had, a notice says so.
            with suppress(DataError):
                left_out = book.columns_left_out(available())
                further += _further_prices(prices, source, left_out, held + wanted)[0]
    elif desk:
        desk.series_among(available(), valuing)
    curves, of_curves = valuing.curves(days)
    job = _native.Job.of_book(book, packed, closes, further, curves, valuing.is_frozen())
    _settle_findings(job, findings, True)
    job.add_notices(json.dumps(of_curves + of_holdings + (desk.notices if desk else [])))
    job.add_notices(notices)
    if held and (inputs is not None or any(model.inputs for model in models)):
        given.add_to(job, raw, 0 if table is None else len(table) - 1, source, held)
    return Sample(job, table, are_prices=True, is_from_file=source is not None)


def _settle_findings(job: _native.Job, findings: list[Finding] | None, has_prices: bool) -> None:
    if findings is None:
        found = job.findings
        if found is None:
            return
        findings = advised(found, False, has_prices, is_held=job.is_of_book)
    job.replace_findings(json.dumps(findings))


def _weighted(table: Table, weights: Any) -> tuple[Table, list[float]]:
    """The columns that are held, and their weights. Weights by name may leave columns out."""
    if _is_by_name(weights):
        names = {str(name) for name, _ in weights.items()}
        if names and names < set(table.names):
            table = table.columns([at for at, name in enumerate(table.names) if name in names])
    return table, by_asset("weights", weights, table.names)


def _is_by_name(values: Any) -> bool:
    is_series = library_of(values) == "pandas" and not is_frame(values)
    return isinstance(values, Mapping) or (is_series and values.index.dtype.kind == "O")


def by_asset(what: str, values: Any, assets: list[str]) -> list[float]:
    """A number for each asset, from a list in their order or from a mapping by name."""
    if not _is_by_name(values):
        return [number(what, value) for value in listed(values)]
    named: dict[str, float] = {}
    for name, value in values.items():
        if str(name) in named and what != "weights":
            raise DataError(f"{what} are given twice for `{name}`")
        named[str(name)] = named.get(str(name), 0.0) + number(what, value)
    # The returns of assets that are not held do no harm.
    if not (named.keys() >= {*assets} if what == "returns" else sorted(named) == sorted(assets)):
        raise DataError(
            f"{what} are given for {sorted(named)}, but the assets are {sorted(assets)}"
        )
    return [named[asset] for asset in assets]


def _further_prices(
    prices: Any, source: Source | None, wanted: list[str], known: list[str]
) -> tuple[list[Any], list[Any]]:
    """Those that are not known, and their real closes. They are checked if a figure needs them."""
    seen = {name.lower() for name in known}
    names = list({name.lower(): name for name in wanted if name.lower() not in seen}.values())
    if not names:
        return [], []
    if source:
        packed, closes = source.reader_of(names, unchecked=True).assets(names)[0]
        return packed, closes
    raw, beside = _held_prices(prices, _native.Book([(it, 0.0) for it in names], "value", None))
    table = raw.oldest_first()
    return [table.packed()], [it.packed() for it in _downloads.real_closes(table.names, beside)]


def _held_prices(prices: Any, book: _native.Book) -> tuple[Table, dict[str, Table]]:
    """The columns that the book names, and those that may be inputs."""
    if isinstance(prices, Data):
        return prices._table, prices._beside
    if not library_of(prices) or not (names := column_names(prices)):
        kinds = "a frame, a named series, a path or what read() gives"
        raise TypeError(f"holdings need prices with names: {kinds}")
    held, beside = {name.lower() for name in book.columns()}, dict[str, Table]()
    require_wide(prices, names, "prices")
    for name, count in Counter(names).items():
        if count > 1 and name.lower() in held:
            raise DataError(f"prices has {count} columns named `{name}`")
    closes = _downloads.closes(names)
    if not closes or held <= {name.lower() for name in names}:
        book.check_names(names)
        for name in held:
            if close := _downloads.real_close(name, names):
                beside[f"{name}.close"] = table_of(prices, "prices", {close.lower()})
        # An empty book still has a date.
        return table_of(prices, "prices", held or {names[-1].lower()}), beside
    book.check_names(list(closes))
    table, beside = _downloads.split(table_of(prices, "prices"))
    if len(closes) == 1:
        return replace(table, names=list(closes)), beside
    return table.columns([at for at, name in enumerate(closes) if name.lower() in held]), beside


def _names(prices: Any) -> list[str]:
    """Those that a book may name."""
    if isinstance(prices, Data):
        return prices._table.names
    names = column_names(prices) if library_of(prices) else []
    return [*names, *_downloads.closes(names)]


def _is_of_several(prices: Any) -> bool:
    return len(column_names(prices)) > 1 + (library_of(prices) == "polars")
