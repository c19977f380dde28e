"""From a call's data, weights and inputs to what the models are fitted to."""

import json
import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from . import _downloads, _inputs, _native
from ._arguments import Model, listed, number
from ._data import Data, Input, are_prices, read_quietly, started, usable_prices
from ._errors import DataError, DataWarning, warn
from ._findings import Finding, advice_for, advised, announce_doubts
from ._intake import is_frame, library_of, table_of
from ._source import Source, paths_among
from ._table import Table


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
    settle_findings(job, data.findings if is_checked else None, has_prices)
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


def settle_findings(job: _native.Job, findings: list[Finding] | None, has_prices: bool) -> None:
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
