"""From a call's holdings and prices to the book that the models are fitted to."""

import json
import os
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

from . import _downloads, _holdings, _inputs, _native
from ._arguments import Model
from ._data import Data, usable_prices
from ._desk import Desk
from ._errors import DataError, VarError
from ._findings import advised
from ._intake import column_names, library_of, require_wide, table_of
from ._sample import Sample, settle_findings
from ._source import Source
from ._table import Table
from ._valuing import Valuing

# The options of `read` that choose days, which a curve must share with the prices.
DAYS = ("start", "end", "resample", "carry")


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
    findings = None
    notices = "[]"
    raw = None
    table = None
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
    settle_findings(job, findings, True)
    job.add_notices(json.dumps(of_curves + of_holdings + (desk.notices if desk else [])))
    job.add_notices(notices)
    if held and (inputs is not None or any(model.inputs for model in models)):
        given.add_to(job, raw, 0 if table is None else len(table) - 1, source, held)
    return Sample(job, table, are_prices=True, is_from_file=source is not None)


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
    held = {name.lower() for name in book.columns()}
    beside: dict[str, Table] = {}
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
