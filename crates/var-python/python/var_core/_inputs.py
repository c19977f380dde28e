"""The series that models read beside the returns."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from . import _native
from ._arguments import Model
from ._errors import DataError, DataWarning, warn
from ._intake import dimensions, table_of
from ._source import Source
from ._table import Table

RANGE = "range"
SIDES = ("high", "low")


def by_name(given: Any, what: str) -> dict[str, Table]:
    """Each column of a frame, or each series of a mapping, under its name in lower case."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        table = table_of(given, what)
        if not table.names:
            raise TypeError(f'{what} need names, as in {what}={{"rv": series}}')
        return {name.lower(): table.columns([at]) for at, name in enumerate(table.names)}
    tables = {}
    for name, series in given.items():
        table = table_of([series] if dimensions(series) == 0 else series, f"{what}[{name!r}]")
        if table.width != 1:
            raise DataError(f"{what}[{name!r}] has {table.width} columns, and must have one")
        table.names = [str(name)]
        tables[str(name).lower()] = table
    return tables


class Given:
    """Inputs from the call's arguments, from its frame, and from the files behind it."""

    def __init__(self, models: Sequence[Model], observed: Any, scheduled: Any) -> None:
        self._models = [model.native.name for model in models]
        self._wanted = {name.lower() for model in models for name in model.inputs}
        self._observed = by_name(observed, "inputs")
        self._scheduled = by_name(scheduled, "scheduled")
        self._named = [*self._observed]

    def _is_read(self, name: str) -> bool:
        """`AXP.range` is one asset's `range`, and a high and a low make a range."""
        own = name.lower().rpartition(".")[2]
        return not self._wanted.isdisjoint([name.lower(), own, RANGE if own in SIDES else own])

    def offer(self, columns: Mapping[str, Table]) -> None:
        """Adds columns that came with the data. The arguments go before them."""
        self._observed = {**columns, **self._observed}

    def taken_from(self, table: Table) -> Table:
        """The frame without the columns that the models name, which become inputs."""
        taken = [at for at, name in enumerate(table.names) if self._is_read(name)]
        # `LOW` by itself is a ticker.
        if {table.names[at].lower() for at in taken} & {*SIDES} not in ({*SIDES}, set()):
            taken = [at for at in taken if table.names[at].lower() not in {*SIDES} - self._wanted]
        if len(taken) in (0, table.width):
            return table
        self.offer({table.names[at].lower(): table.columns([at]) for at in taken})
        return table.columns([at for at in range(table.width) if at not in taken])

    def add_to(
        self,
        job: _native.Job,
        data: Table | None,
        returns: int,
        source: Source | None = None,
        held: Sequence[str] = (),
    ) -> None:
        """Hands over the inputs of the last `returns` rows of `data`, which is as it was given.

        Those that are lacking are read from `source`, of the `held` assets if there is a book.
        """
        names = [*held] or ([] if data is None else data.names)
        only = names[0] if len(names) == 1 else None
        used = {name for name in self._scheduled if name in self._wanted}

        def column(asset: str | None, name: str) -> Any:
            for prefix in [_prefix(only), ""] if only else [_prefix(asset)]:
                if name in SIDES and prefix + RANGE in self._observed:
                    return None
                if (table := self._observed.get(key := prefix + name.lower())) is not None:
                    used.add(key)
                    return _matched(table, data, returns).packed()
            if source is None:
                return None
            reader = source.reader() if asset is None else source.reader_of([asset, *held])
            return reader.beside(name, asset)

        scheduled = [(name, it.oldest_first().packed()) for name, it in self._scheduled.items()]
        job.gather(self._models, scheduled, column)
        if (named := [*self._named, *self._scheduled]) and used.isdisjoint(named):
            has_range = any(name.endswith(SIDES) for name in named)
            example = f"gjr(x={RANGE if has_range else named[0]})"
            warn(
                [f'no model reads the inputs {named}; a name such as "{example}" does'], DataWarning
            )


def _prefix(asset: str | None) -> str:
    return "" if asset is None else f"{asset}.".lower()


def _matched(table: Table, data: Table | None, returns: int) -> Table:
    """The library matches days by date. Bars and undated rows are matched here."""
    if data is None:
        return table.oldest_first()
    table = table.beside(data).oldest_first()
    if data.stamps is None or table.stamps is None:
        return table.rows(slice(len(data) - returns, None)) if len(table) == len(data) else table
    stamps = np.sort(data.stamps)[len(data) - returns :]
    is_of_bars = _native.are_bars(stamps.tobytes())
    return table.rows(np.isin(table.stamps, stamps)) if is_of_bars else table


def of_new_rows(given: Any, returns: Table, fit: _native.Fit) -> dict[str, list[float]]:
    """Each input's value in each row of `returns`, by date where both have dates, or NaN."""
    columns = {name: _on_rows(name, it, returns) for name, it in by_name(given, "inputs").items()}
    values = {name: table.values[:, 0].tolist() for name, table in columns.items()}
    for name, highs in columns.items():
        prefix = name.removesuffix("high")
        lows = columns.get(f"{prefix}low")
        if prefix != name and lows is not None and prefix + RANGE not in values:
            values[prefix + RANGE] = _ranges(highs, lows, fit)
    return values


def _ranges(highs: Table, lows: Table, fit: _native.Fit) -> list[float]:
    known = np.flatnonzero(~np.isnan(highs.values[:, 0] + lows.values[:, 0]))
    ranges = np.full(len(highs), np.nan)
    if len(known):
        ranges[known] = fit.ranges(highs.rows(known).packed(), lows.rows(known).packed())
    return [float(it) for it in ranges]


def _on_rows(name: str, table: Table, returns: Table) -> Table:
    values = table.values[:, 0].tolist()
    if table.stamps is not None and returns.stamps is not None:
        step = table.oldest_first().step()
        known = dict(zip((table.stamps // step).tolist(), values, strict=True))
        periods = (returns.stamps // step).tolist()
        if periods and known.keys().isdisjoint(periods):
            raise DataError(
                f"the input `{name}` has none of the returns' dates; give NaN if it is missing"
            )
        values = [known.get(period, np.nan) for period in periods]
    if len(values) != len(returns):
        raise DataError(f"the input `{name}` has {len(values)} values for {len(returns)} returns")
    numbers = np.array(values, dtype=np.float64)[:, None]
    given = np.where(np.isnan(numbers), 0.0, numbers)
    Table(given, [name], returns.stamps).require_finite("inputs")
    return Table(numbers, [name])
