"""The same question for each of several series or books."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from . import _display, _downloads, _frames, _native
from ._data import Data, read_quietly
from ._errors import DataWarning, VarError, warn
from ._intake import library_of, table_of
from ._risk import Risk, risk
from ._source import Source
from ._study import Study, compare
from ._table import Library

TALLIES = {
    "model": "Model",
    "level": "Level",
    "horizon": "Horizon",
    "tail": "Tail",
    "series": "Studies",
    "passed": "Passed",
    "recommended": "Recommended",
    "chosen": "Least capital",
    "set_aside": "Set aside",
    "relative_loss": "Relative loss",
}


class Survey:
    """The studies of several series or books, from `compare_each`.

    Attributes:
        studies: Each one's study, by name.
        failures: Why each of the others has none.
    """

    def __init__(self, outcomes: Mapping[str, Study | str], library: Library | None) -> None:
        self.studies = {name: it for name, it in outcomes.items() if isinstance(it, Study)}
        self.failures = {name: it for name, it in outcomes.items() if isinstance(it, str)}
        self._library = library
        self._json, self._text, self._html = _native.survey(
            [(name, it if isinstance(it, str) else it._native) for name, it in outcomes.items()]
        )

    @property
    def table(self) -> _frames.Frame:
        """For each model, level, horizon and tail: how often it passed, and its relative loss."""
        return _frames.of_records(self.to_dict()["models"], list(TALLIES), self._library, ["model"])

    def to_dict(self) -> dict[str, Any]:
        """What `var compare --each --json` prints."""
        return dict(json.loads(self._json))

    def to_html(self) -> str:
        """The whole survey as one page."""
        return self._html

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str:
        report = self.to_dict()
        return _display.page(
            _display.heading(report["title"]),
            _display.paragraphs(report["warnings"], "Warning:"),
            _display.table(report["models"], TALLIES),
        )


def compare_each(
    data: Any,
    models: str | Iterable[str] | None = None,
    *,
    books: Mapping[str, Any] | None = None,
    **options: Any,
) -> Survey:
    """Studies each asset by itself, or each of several books, and gives one table.

    One that cannot be studied draws a `DataWarning`, and leaves the others be.

    Args:
        data: A frame of returns, a path or what `read` gives. With `books`, these are prices.
        models: As for `compare`.
        books: Each book's name and holdings.
        **options: The other arguments of `compare`.

    Raises:
        VarError: If none can be studied.
    """
    names = models if models is None or isinstance(models, str) else list(models)
    parts = _assets(data) if books is None else _by_name(books)
    outcomes: dict[str, Study | str] = {}
    errors = []
    for name, part in parts.items():
        try:
            if books is not None:
                outcomes[name] = compare(data, names, holdings=part, **options)
            else:
                own = read_quietly(*part) if isinstance(part, tuple) else part
                outcomes[name] = compare(own, names, **options)
        except VarError as error:
            outcomes[name] = str(error)
            errors.append(error)
    if len(errors) == len(outcomes):
        raise errors[0] if errors else VarError("there is nothing to study")
    survey = Survey(outcomes, library_of(data))
    warn((f"{name}: no study: {why}" for name, why in survey.failures.items()), DataWarning)
    return survey


def risk_each(
    prices: Any, books: Mapping[str, Any], models: str | Iterable[str] = "auto", **options: Any
) -> dict[str, Risk]:
    """The risk of each of several books, by name. Each gets the figures that it gets alone.

    Args:
        prices: As for `risk`.
        books: Each book's name and holdings.
        models: As for `risk`.
        **options: The other arguments of `risk`.

    Raises:
        VarError: As `risk` does, with a note that names the book.
    """
    names = models if isinstance(models, str) else list(models)
    each = {}
    for name, holdings in _by_name(books).items():
        try:
            each[name] = risk(prices, holdings, names, name=name, **options)
        except VarError as error:
            error.add_note(f"in the book {name!r}")
            raise
    return each


def _by_name(books: Any) -> dict[str, Any]:
    if not isinstance(books, Mapping):
        raise TypeError('books must map names to holdings, as in {"growth": {"AXP": 1e6}}')
    return {str(name): holdings for name, holdings in books.items()}


def _assets(data: Any) -> dict[str, Any]:
    """Each asset's own data, or the arguments with which to read it on its own days."""
    if isinstance(data, str | os.PathLike):
        source = Source.open([data], {})
        return _in_file(source, source.reader().asset_names(), "prices")
    if isinstance(data, Data) and data._source:
        return _in_file(
            data._source, data._table.names, "prices" if data._are_prices else "returns"
        )
    table = data._table if isinstance(data, Data) else _downloads.split(table_of(data, "data"))[0]
    names = table.names or ["0"]
    if len(set(names)) < len(names):
        raise VarError("each column needs a name of its own")
    if not isinstance(data, Data):
        return {name: table.columns([at]) for at, name in enumerate(names)}

    def alone(at: int, name: str) -> Data:
        findings = [it for it in data.findings if it["column"] in (None, name)]
        return replace(data, findings=findings, _table=table.columns([at]))

    return {name: alone(at, name) for at, name in enumerate(names)}


def _in_file(source: Source, names: list[str], input: str) -> dict[str, Any]:
    return {name: (source.of_asset(name), input) for name in names}
