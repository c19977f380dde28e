"""From the argument `holdings` to a book."""

import json
import os
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from . import _native
from ._arguments import flag, listed, number
from ._errors import VarError
from ._findings import Notice, about
from ._intake import is_frame, library_of
from ._source import Source
from ._valuing import Valuing

DATES = ("date", "datetime", "datetime64", "period")
OPTIONS = (
    "sheet",
    "date_order",
    "decimal_mark",
    "separator",
    "encoding",
    "header_line",
    "last_line",
)


class Held(NamedTuple):
    """A book, and the notices on reading it."""

    book: _native.Book
    notices: list[Notice]


def read(holdings: Any, valuing: Valuing) -> Held:
    """A path, a frame, or amounts by name."""
    if not isinstance(valuing.currency, str | None):
        raise TypeError(f'currency must be a code such as "EUR", not {valuing.currency!r}')
    if isinstance(holdings, str | os.PathLike):
        held = _of_table(Source.open([holdings], {}), valuing)
    elif library_of(holdings) and is_frame(holdings):
        held = _of_table(_as_file(holdings), valuing)
    else:
        held = _of_amounts(holdings, valuing)
    if valuing.nav is None:
        return held
    return held._replace(book=held.book.with_nav(number("nav", valuing.nav)))


def _as_file(frame: Any) -> Source:
    """A frame has the columns of a file of holdings, so the same reader serves."""
    if library_of(frame) == "polars":
        text = frame.write_csv()
    else:
        text = _with_index(frame).to_csv(index=False)
    return Source([("holdings", text.encode())], {"decimal_mark": "point", "separator": ","})


def _with_index(frame: Any) -> Any:
    """Each level of a pandas index becomes a column, unless it only counts the rows."""
    whole = frame.reset_index(drop=True)
    for at, name in enumerate(frame.index.names):
        level = frame.index.get_level_values(at)
        if name is None:
            taken = {_meaning(column)[0] for column in whole.columns}
            guess = "date" if _holds_dates(level) else "asset"
            if guess in taken or (guess == "asset" and level.inferred_type != "string"):
                continue
            whole[guess] = level
        elif name not in whole.columns:
            whole[name] = level
    return whole


def _holds_dates(level: Any) -> bool:
    is_written = (re.match(r"\d{4}-\d\d-\d\d", str(it)) for it in level)
    return level.inferred_type in DATES or (len(level) > 0 and all(is_written))


def _meaning(name: Any) -> tuple[str, float]:
    return _native.Book.meaning(str(name)) or ("", 1.0)


def _of_table(source: Source, valuing: Valuing) -> Held:
    options = dict(_pairs("holdings_options", valuing.holdings_options))
    if unknown := sorted(options.keys() - {*OPTIONS}):
        raise TypeError(f"holdings_options has no {unknown[0]!r}; it takes {', '.join(OPTIONS)}")
    reader = _native.Reader(source.files, source.options | options | {"exclude": _names(valuing)})
    columns = _pairs("holdings_columns", valuing.holdings_columns)
    book, notices = reader.book(
        [(meaning, "" if name is None else str(name)) for meaning, name in columns],
        valuing.currency,
        [(code, str(rate)) for code, rate in _pairs("rates", valuing.rates)],
        flag("lots", valuing.lots),
    )
    return Held(book, about(source.files[0][0], json.loads(notices)))


def _of_amounts(holdings: Any, valuing: Valuing) -> Held:
    if not hasattr(holdings, "items"):
        kinds = "map each asset to its value, or be a frame or a path"
        raise TypeError(f"holdings must {kinds}, not {type(holdings).__name__}")
    for name in ("rates", "holdings_columns", "holdings_options", "lots"):
        if getattr(valuing, name):
            raise VarError(f"{name} serves only holdings that are a frame or a file")
    label = holdings.name if library_of(holdings) else ""
    unit, scale = _meaning(label)
    notices = []
    if unit == "weight" and valuing.nav is None:
        message = f"the series `{label}` is read as values, as no worth of the fund is given"
        notices.append(_warning("weights_as_values", message, "give it with nav="))
        unit = ""
    if unit == "amount":
        message = f"the series `{label}` is read as values, though it may count units"
        notices.append(_warning("amounts_as_values", message, 'name it "value" or "quantity"'))
    if unit not in ("quantity", "weight", "value", "basevalue", "localvalue"):
        unit, scale = "value", 1.0
    if scale != 1:
        message = f"the series `{label}` is multiplied by {scale:g}, as its name says"
        notices.append(_warning("series_scaled", message, f'scale it and name it "{unit}"'))
    amounts = [
        (str(name), scale * number(f"holdings[{name!r}]", it)) for name, it in holdings.items()
    ]
    book = _native.Book(amounts, unit, valuing.currency)
    for name in _names(valuing):
        book = book.without(name)
    return Held(book, notices)


def _warning(code: str, message: str, remedy: str) -> Notice:
    place = dict.fromkeys(("model", "column", "date"))
    said = {"message": message, "remedy": remedy}
    return {"code": code, "severity": "warning", "place": place} | said


def _names(valuing: Valuing) -> list[str]:
    return [] if valuing.exclude is None else [str(name) for name in listed(valuing.exclude)]


def _pairs(what: str, mapping: Any) -> list[tuple[str, Any]]:
    if not isinstance(mapping, Mapping | None):
        raise TypeError(f"{what} must be a dictionary, not {type(mapping).__name__}")
    return [(str(key), value) for key, value in (mapping or {}).items()]
