"""Reading and checking data."""

import json
import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Unpack

import numpy as np

from . import _display, _downloads, _frames, _native
from ._arguments import listed
from ._errors import DataError, DataWarning, VarError, warn
from ._findings import Finding, advised, announce
from ._intake import table_of
from ._source import File, ReadOptions, Source
from ._table import Table

Input = Literal["prices", "returns"]
Kind = Literal["log", "simple", "difference"]
Unit = Literal["percent", "fraction"]


@dataclass(frozen=True, repr=False, eq=False)
class Data:
    """Checked prices or returns, from `read` or `check`.

    Every call takes it in place of a series. Prices then become percent log returns, as in
    the command, and a model's inputs and a book's prices come from the same files.

    Attributes:
        findings: What looks like a fault, each with `kind`, `column`, `date` and `message`.
        notes: What was chosen, skipped, assumed or repaired in reading.
    """

    findings: list[Finding]
    notes: list[str]
    _table: Table
    _are_prices: bool
    _source: Source | None = None
    _convention: tuple[str | None, str | None] = (None, None)
    _beside: dict[str, Table] = field(default_factory=dict)
    _notices: str = "[]"

    @property
    def frame(self) -> _frames.Frame:
        """The values by date, on the days that the assets share."""
        return _frames.of_table(self._table, self._table)

    def returns(self, kind: Kind = "log", unit: Unit = "percent") -> _frames.Frame:
        """The returns of the prices, by date. Data that holds returns gives them as they are."""
        if not self._are_prices:
            return self.frame
        job = _native.Job.of_prices(self._table.packed(), kind, unit, None)
        return _frames.of_table(Table.unpacked(job.returns()), self._table)

    def to_dict(self) -> dict[str, Any]:
        """What `var check --json` prints."""
        return dict(json.loads(self._described()[0]))

    def _described(self) -> tuple[str, str]:
        return _native.describe(
            self._table.packed(), self._are_prices, self.notes, json.dumps(self.findings)
        )

    def __repr__(self) -> str:
        return "\n".join([self._described()[1].rstrip(), *(f"Note: {it}" for it in self.notes)])

    def _repr_html_(self) -> str:
        report, text = self._described()
        headings = {"name": "Column", "first_value": "First", "last_value": "Last"}
        return _display.page(
            _display.heading(text.splitlines()[0]),
            _display.table(json.loads(report)["columns"], headings),
            _display.paragraphs((it["message"] for it in self.findings), "Finding:"),
            _display.paragraphs([] if self.findings else ["Nothing looks wrong."]),
            _display.paragraphs(self.notes, "Note:"),
        )


def read(file: File, *more: File, input: Input = "prices", **options: Unpack[ReadOptions]) -> Data:
    """Reads and checks a table of prices or returns, as the command does.

    It takes the obvious column, or else every asset. Each finding is a `DataWarning`.

    Args:
        file: A CSV or Parquet file, a workbook or an archive, by its path or open.
        *more: Other files. Each is then one asset, named by its stem.
        input: What the files hold.
        **options: The command's flags. `column`, `all_columns`, `symbol`, `exclude`,
            `start` and `end` choose data. `repair`, `resample` and `carry` change it.
            `sheet`, `date_column`, `no_dates`, `newest_first`, `day_zero`, `date_order`,
            `decimal_mark`, `duplicates`, `separator`, `encoding`, `header_line`,
            `last_line`, `missing` and `skip_malformed` settle what a file leaves open.

    Raises:
        DataError: If the table is refused. The message names any option that settles it.
        OSError: If a file cannot be opened.
    """
    data = read_quietly(Source.open([file, *more], options), input)
    announce(data.findings)
    return data


def check(data: Any, *, input: Input = "prices", repair: str | Iterable[str] = ()) -> Data:
    """Looks for splits, spikes, stale runs, gaps and other faults, and repairs them if asked.

    Args:
        data: A series, a frame or the path of a file.
        input: What it holds.
        repair: Any of "signs", "spikes", "splits", "filled", "stale" and "gaps", or "all".

    Raises:
        DataError: If the data cannot be used at all.
    """
    repairs = listed(repair)
    if isinstance(data, str | os.PathLike):
        return read(data, input=input, repair=repairs)
    if isinstance(data, Data) and data._source:
        options = data._source.options
        repairs = [*options.get("repair", []), *repairs]
        source = replace(data._source, options=options | {"repair": repairs})
        checked = read_quietly(source, "prices" if data._are_prices else "returns")
        announce(checked.findings)
        return checked
    if isinstance(data, Data):
        table, beside, has_prices = data._table, data._beside, data._are_prices
    else:
        has_prices = are_prices(input)
        table, beside = _downloads.split(table_of(data, input).oldest_first())
        table = usable_prices(table) if has_prices else usable_returns(table)
    packed, findings = _native.check(table.packed(), has_prices, repairs)
    repaired = replace(Table.unpacked(packed), names=table.names, library=table.library)
    if table.index is not None and table.stamps is not None and repaired.stamps is not None:
        repaired = replace(
            table.rows(np.searchsorted(table.stamps, repaired.stamps)), values=repaired.values
        )
    elif len(repaired) == len(table):
        repaired.index = table.index
    checked = Data(advised(findings, False, has_prices), [], repaired, has_prices, _beside=beside)
    announce(checked.findings)
    return checked


def are_prices(input: str) -> bool:
    """The meaning of the argument `input`."""
    if str(input) not in ("prices", "returns"):
        raise VarError(f'input must be "prices" or "returns", not {input!r}')
    return input == "prices"


def read_quietly(source: Source, input: str) -> Data:
    """As `read`, with no warnings."""
    convention: tuple[str | None, str | None] = (None, None)
    has_prices, reader = are_prices(input), source.reader()
    if has_prices:
        packed, notices, found = reader.prices(source.chooses_several)
    else:
        (packed, notices, found), convention = reader.returns(source.chooses_several)
    findings = advised(found, True, has_prices)
    notes = [notice["message"] for notice in json.loads(notices)]
    table = Table.unpacked(packed)
    return Data(findings, notes, table, has_prices, source, convention, _notices=notices)


def usable_returns(table: Table, what: str = "returns") -> Table:
    """Without the leading rows that hold NaN. Any later one is an error."""
    start = table.start()
    table.require_finite(what, start)
    return started(table, start)


def started(table: Table, start: int) -> Table:
    """The rows from `start` on, with a warning if that cuts some columns short."""
    if start > 1 and table.width > 1 and not np.isnan(table.values[start - 1]).all():
        late = table.names[int(np.isnan(table.values[start - 1]).argmax())]
        start_of_late = f"`{late}` starts {table.when(start)}"
        warn([f"{start_of_late}, so the earlier rows of the others are not used"], DataWarning)
    return table.rows(slice(start, None)) if start else table


def usable_prices(table: Table, is_of_several: bool = False, are_filled: bool = False) -> Table:
    """Among several dated prices, NaN is a day on which one did not trade."""
    if table.stamps is None or not (is_of_several or table.width > 1):
        return usable_returns(table, "prices")
    is_known = ~np.isnan(table.values)
    if not is_known.any(axis=0).all():
        raise DataError(
            f"prices: `{table.names[int(is_known.any(axis=0).argmin())]}` has no values"
        )
    has_begun = np.logical_or.accumulate(is_known)
    goes_on = np.logical_or.accumulate(is_known[::-1])[::-1]
    rows, columns = np.nonzero(has_begun & goes_on & ~is_known)
    if len(rows) and not are_filled:
        first = f"`{table.names[columns[0]]}` {table.when(rows[0])}"
        days = f"prices are NaN on {len(set(rows))} of the days, which are left out"
        warn([f"{days}; the first is {first}"], DataWarning)
    return table
