"""From pandas, Polars, NumPy and lists to a `Table`.

Neither pandas nor Polars is imported: data can be theirs only if the caller has.
"""

import re
import sys
from collections.abc import Collection, Mapping
from datetime import date
from typing import Any

import numpy as np

from ._downloads import is_field
from ._errors import DataError
from ._table import Floats, Integers, Library, Table

ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d|$)")
DATE_COLUMNS = {"date", "dates", "datetime", "time", "timestamp"}
SYMBOL_COLUMNS = {"symbol", "ticker"}
NOT_A_TIME = np.iinfo(np.int64).min


def library_of(data: Any) -> Library | None:
    """Whose series or frame this is."""
    for name in ("pandas", "polars"):
        module = sys.modules.get(name)
        if module and isinstance(data, (module.Series, module.DataFrame)):
            return name
    return None


def is_frame(data: Any) -> bool:
    """Whether data of pandas or Polars is a frame. A series is slow to say what it lacks."""
    return hasattr(type(data), "columns")


def dimensions(data: Any) -> int:
    """0 for a number, 1 for a series and 2 for a table, however ill formed."""
    if isinstance(data, list | tuple):
        return 1 + (dimensions(data[0]) if data else 0)
    return len(getattr(data, "shape", ()))


def column_names(data: Any) -> list[str]:
    """The names of a frame's columns, or the name of a series."""
    if is_frame(data):
        return [_name(label) for label in data.columns]
    name = data.name
    return [] if name is None or name == "" else [_name(name)]


def require_wide(data: Any, names: list[str], what: str) -> None:
    """Refuses a series or frame in which the assets stand one under another."""
    if getattr(getattr(data, "index", None), "nlevels", 1) > 1:
        raise DataError(
            f"{what} has several levels of index; give each asset a column by unstack()"
        )
    for name in names:
        if name.lower() in SYMBOL_COLUMNS and len(names) > 1:
            raise DataError(f"{what} has a column `{name}`; give each asset a column by pivot()")


def table_of(data: Any, what: str, only: Collection[str] | None = None) -> Table:
    """The data as it stands, NaN and all. `only` has the columns to take, in lower case."""
    if isinstance(data, Table):
        return data
    match None if type(data) is np.ndarray else library_of(data):
        case "pandas":
            return _of_pandas(data, what, only)
        case "polars":
            return _of_polars(data, what, only)
    if isinstance(data, Mapping):
        raise TypeError(f"{what} must be a series or a frame; make a frame of this dictionary")
    values = _numbers(data, what)
    if values.ndim == 1:
        return Table(values[:, None], [])
    if values.ndim != 2 or values.shape[1] == 0:
        shape = "a series, or a table with a row for each period"
        raise TypeError(
            f"{what} must be {shape}, not {type(data).__name__} of shape {values.shape}"
        )
    width = values.shape[1]
    return Table(values, [str(at) for at in range(width)] if width > 1 else [])


def _name(label: Any) -> str:
    """Two levels such as `("Close", "AXP")` become `AXP.Close`."""
    if not isinstance(label, tuple):
        return str(label)
    parts = [str(part) for part in label if part != ""]
    is_field_first = len(parts) == 2 and is_field(parts[0]) and not parts[0].isupper()
    return ".".join(parts[::-1] if is_field_first else parts)


def _numbers(data: Any, what: str) -> Floats:
    if type(data) is np.ndarray and data.dtype.kind == "f":
        return data.astype(np.float64, copy=False)
    try:
        array = np.asarray(data)
        is_plain = array.dtype.kind == "O" and not any(isinstance(it, str) for it in array.flat)
        if array.dtype.kind in "fiu" or is_plain:
            values = array.astype(np.float64)
            if isinstance(data, np.ma.MaskedArray):
                values[np.ma.getmaskarray(data)] = np.nan
            return values
        found = "text" if array.dtype.kind in "OSU" else str(array.dtype)
    except (TypeError, ValueError, OverflowError) as cause:
        found = f"this {type(data).__name__} ({cause})"
    raise TypeError(f"{what} must hold numbers, not {found}")


def _stacked(columns: list[Floats], what: str) -> Floats:
    if not columns:
        raise DataError(f"{what} has no column of numbers")
    return np.column_stack(columns)


def _of_pandas(data: Any, what: str, only: Collection[str] | None) -> Table:
    names, index = column_names(data), data.index
    require_wide(data, names, what)
    if not is_frame(data):
        values = _pandas_numbers(data, what)[:, None]
        return Table(values, names, _pandas_stamps(index, what), index, "pandas")
    kept = list(range(len(names)))
    if index.dtype.kind != "M":
        kinds = [dtype.kind for dtype in data.dtypes]
        dated = [at for at in kept if kinds[at] == "M" or names[at].lower() in DATE_COLUMNS]
        if dated:
            index = sys.modules["pandas"].Index(data.iloc[:, kept.pop(dated[0])])
    kept = [at for at in kept if only is None or names[at].lower() in only]
    columns = [_pandas_numbers(data.iloc[:, at], f"`{names[at]}` of {what}") for at in kept]
    values, stamps = _stacked(columns, what), _pandas_stamps(index, what)
    return Table(values, [names[at] for at in kept], stamps, index, "pandas")


def _pandas_numbers(series: Any, what: str) -> Floats:
    values = series.values
    if type(values) is not np.ndarray or values.dtype.kind == "O":
        values = series.to_numpy(dtype=object, na_value=np.nan)
    return _numbers(values, what)


def _pandas_stamps(index: Any, what: str) -> Integers | None:
    pandas = sys.modules["pandas"]
    if isinstance(index, pandas.DatetimeIndex):
        if index.tz is None:
            return _microseconds(index.values, what)
        return _own_clock(index.tz_localize(None).values, index.tz_convert(None).values, what)
    if isinstance(index, pandas.PeriodIndex):
        return _microseconds(index.to_timestamp(how="end").values, what)
    if index.dtype.kind == "M":
        return _pandas_stamps(pandas.DatetimeIndex(index), what)
    return None if isinstance(index, pandas.RangeIndex) else _written(index.to_numpy(), what)


def _of_polars(data: Any, what: str, only: Collection[str] | None) -> Table:
    polars = sys.modules["polars"]
    if isinstance(data, polars.Series):
        values = _polars_numbers(data, what)[:, None]
        return Table(values, column_names(data), library="polars")
    require_wide(data, data.columns, what)
    columns, index, stamps = data.get_columns(), None, None
    for at, column in enumerate(columns):
        if column.dtype in (polars.Date, polars.Datetime) or column.name.lower() in DATE_COLUMNS:
            index = columns.pop(at)
            stamps = _polars_stamps(index, what)
            break
    columns = [it for it in columns if only is None or it.name.lower() in only]
    values = _stacked([_polars_numbers(it, f"`{it.name}` of {what}") for it in columns], what)
    return Table(values, [it.name for it in columns], stamps, index, "polars")


def _polars_numbers(series: Any, what: str) -> Floats:
    if not series.dtype.is_numeric():
        raise TypeError(f"{what} must hold numbers, not {series.dtype}")
    return _numbers(series.cast(float).to_numpy(), what)


def _polars_stamps(column: Any, what: str) -> Integers | None:
    moments = column.to_numpy()
    if getattr(column.dtype, "time_zone", None):
        return _own_clock(column.dt.replace_time_zone(None).to_numpy(), moments, what)
    return _microseconds(moments, what) if moments.dtype.kind == "M" else _written(moments, what)


def _microseconds(moments: Any, what: str) -> Integers:
    stamps: Integers = moments.view(np.int64)
    if len(stamps) and stamps[row := stamps.argmin()] == NOT_A_TIME:
        raise DataError(f"{what}: the row at position {row} has no date")
    # NumPy's own conversion takes several times as long.
    match np.datetime_data(moments.dtype):
        case ("ns", 1):
            stamps = stamps // 1000
        case ("s", 1):
            stamps = stamps * 1_000_000
        case unit if unit != ("us", 1):
            stamps = moments.astype("M8[us]").view(np.int64)
    return stamps


def _own_clock(local: Any, universal: Any, what: str) -> Integers:
    """Local time, which names the trading day, unless clocks going back disorder it."""
    on_wall, in_utc = _microseconds(local, what), _microseconds(universal, what)
    order = np.argsort(in_utc)
    agree = np.sign(np.diff(on_wall[order])) == np.sign(np.diff(in_utc[order]))
    return on_wall if agree.all() else in_utc


def _written(labels: Any, what: str) -> Integers | None:
    """Dates held as objects, ISO text or numbers like 20240131."""
    if not len(labels):
        return None
    if labels.dtype.kind in "iuf":
        if not (labels.min() >= 1800_01_01 and labels.max() <= 2200_12_31):
            # Such numbers are no positions, but months or ticks of some clock.
            if labels.min() >= 1800_01 and (labels[1:] < labels[:-1]).any():
                raise _in_doubt(what, "its labels are large numbers that do not rise")
            return None
        texts = [f"{it // 10_000}-{it // 100 % 100:02}-{it % 100:02}" for it in map(int, labels)]
    else:
        texts = [it.isoformat() if isinstance(it, date) else str(it) for it in labels]
    try:
        for text in texts:
            if not ISO_DATE.match(text):
                raise ValueError(f"`{text}` is no ISO date")
        # Any offset goes, which leaves the time on the data's own clock.
        local = [re.sub(r"(?<=:\d\d)(\.\d+)?(Z|[+-]\d\d:?\d\d)$", r"\1", it) for it in texts]
        return _microseconds(np.array(local, dtype="M8[us]"), what)
    except ValueError as cause:
        raise _in_doubt(what, cause) from None


def _in_doubt(what: str, cause: object) -> DataError:
    advice = "parse the dates, or drop them and put the oldest row first"
    return DataError(f"{what}: the order of the rows cannot be told, as {cause}; {advice}")
