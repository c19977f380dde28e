"""Files, and the options with which they are read."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from io import IOBase
from pathlib import Path
from typing import IO, Any, Literal, Self, TypedDict

from . import _native
from ._arguments import Day, day, listed

FilePath = str | os.PathLike[str]
File = FilePath | IO[str] | IO[bytes]

LISTS = ("column", "symbol", "exclude", "missing", "repair")
DATES = ("start", "end", "day_zero")


class ReadOptions(TypedDict, total=False):
    """The keywords of `read`."""

    column: str | Iterable[str]
    all_columns: bool
    symbol: str | Iterable[str]
    exclude: str | Iterable[str]
    start: Day
    end: Day
    repair: str | Iterable[str]
    resample: Literal["day", "week", "month", "quarter", "year"]
    carry: int
    sheet: str
    date_column: str
    no_dates: bool
    newest_first: bool
    day_zero: Day
    date_order: Literal["dmy", "mdy", "ymd"]
    decimal_mark: Literal["point", "comma"]
    duplicates: Literal["first", "last"]
    separator: str
    encoding: str
    header_line: int
    last_line: int
    missing: str | float | Iterable[str | float]
    skip_malformed: bool


@dataclass(frozen=True)
class Source:
    """The contents are kept, so a book or a model can ask for other columns later."""

    files: list[tuple[str, bytes]]
    options: dict[str, Any]
    paths: tuple[str, ...] = ()

    @classmethod
    def open(cls, files: Iterable[File], options: ReadOptions) -> Self:
        """Reads the files' bytes."""
        plain: dict[str, Any] = {key: value for key, value in options.items() if value is not None}
        plain |= {key: [str(it) for it in listed(plain[key])] for key in LISTS if key in plain}
        plain |= {key: day(key, plain[key]) for key in DATES if key in plain}
        files = list(files)
        return cls([_contents(file) for file in files], plain, paths_among(files))

    @property
    def chooses_several(self) -> bool:
        """Whether the options ask for more than one asset."""
        if "asset" in self.options:
            return False
        lists = [self.files, self.options.get("column", []), self.options.get("symbol", [])]
        return bool(self.options.get("all_columns")) or any(len(it) > 1 for it in lists)

    def reader(self) -> _native.Reader:
        """The reader of the assets that the options choose."""
        return _native.Reader(self.files, self.options)

    def reader_of(self, assets: Iterable[str], **more: Any) -> _native.Reader:
        """A reader in which `assets` are to be named."""
        return _native.Reader(self.files, self._options_for(assets) | more)

    def of_asset(self, name: str) -> "Source":
        """The same files, of which only this asset is read."""
        return replace(self, options=self._options_for([name]) | {"asset": name})

    def _options_for(self, assets: Iterable[str]) -> dict[str, Any]:
        """Without those that choose assets. A `column` may still name their prices."""
        dropped = {"all_columns", "symbol", "exclude", "asset"}
        columns = {name.lower() for name in self.options.get("column", [])}
        if len(columns) > 1 or any(name.lower() in columns for name in assets):
            dropped.add("column")
        return {key: it for key, it in self.options.items() if key not in dropped}


def paths_among(things: Iterable[object]) -> tuple[str, ...]:
    """Where those that are paths or open files lie, in a form that outlasts a change of folder."""
    names = (getattr(it, "name", None) if isinstance(it, IOBase) else it for it in things)
    paths = (Path(name) for name in names if isinstance(name, str | os.PathLike))
    return tuple(os.path.realpath(os.path.expanduser(path)) for path in paths)


def _contents(file: File) -> tuple[str, bytes]:
    if isinstance(file, str | os.PathLike):
        return os.fspath(file), Path(file).expanduser().read_bytes()
    if not hasattr(file, "read"):
        raise TypeError(f"a file is a path or an open file, not {type(file).__name__}")
    contents = file.read()
    name = str(getattr(file, "name", "the stream"))
    return name, contents.encode() if isinstance(contents, str) else contents
