"""How holdings are read and valued: their currency, their curves, and whether time passes."""

import json
import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ._arguments import flag
from ._errors import DataError, VarError
from ._findings import Notice, about
from ._intake import table_of
from ._source import Source

Curves = Mapping[str, Any] | None
"""Each curve's name, and a path or a dated frame with a column of percent rates for each tenor."""


class ReadCurves(NamedTuple):
    """Each curve's name, whether it is of par yields, and its tenors; and the notices on them."""

    curves: list[tuple[str, bool, list[Any]]]
    notices: list[Notice]


class Valuing(NamedTuple):
    """The arguments of `risk` and `compare` that serve only holdings."""

    zero_curves: Curves = None
    par_curves: Curves = None
    frozen: bool = False
    fill: bool = False
    currency: str | None = None
    rates: Mapping[str, str | float] | None = None
    holdings_columns: Mapping[str, str | None] | None = None
    holdings_options: Mapping[str, Any] | None = None
    exclude: str | Iterable[str] | None = None
    lots: bool = False
    nav: float | None = None

    def require_none(self) -> None:
        """Refuses those that would do nothing, as there are no holdings."""
        if self.zero_curves or self.par_curves:
            raise VarError("a curve serves only holdings")
        for name in self._fields[self._fields.index("currency") :]:
            if getattr(self, name):
                raise VarError(f"{name} serves only holdings")

    def is_frozen(self) -> bool:
        """The argument `frozen`, checked."""
        return flag("frozen", self.frozen)

    def fills(self) -> bool:
        """The argument `fill`, checked."""
        return flag("fill", self.fill)

    def curves(self, days: Mapping[str, Any]) -> ReadCurves:
        """The curves.

        A file is read with the options in `days`, which chose the days of the prices.
        """
        given = {"zero_curves": self.zero_curves, "par_curves": self.par_curves}
        for what, curves in given.items():
            if curves is not None and not isinstance(curves, Mapping):
                raise TypeError(f'{what} must map names to rates, as in {what}={{"eur": frame}}')
        read = ReadCurves([], [])
        for what, curves in given.items():
            for name, rates in (curves or {}).items():
                tenors, notices = _tenors(f"{what}[{name!r}]", rates, days)
                read.curves.append((str(name), what == "par_curves", tenors))
                read.notices.extend(notices)
        return read


def _tenors(what: str, rates: Any, days: Mapping[str, Any]) -> tuple[list[Any], list[Notice]]:
    if isinstance(rates, str | os.PathLike):
        tenors, notices = Source(Source.open([rates], {}).files, dict(days)).reader().tenors()
        return tenors, about(os.fspath(rates), json.loads(notices))
    table = table_of(rates, what)
    if table.stamps is None:
        raise DataError(f"{what} needs dates")
    if end := days.get("end"):
        last = np.datetime64(end, "D") + 1
        table = table.rows(table.stamps < last.astype("datetime64[us]").astype(np.int64))
    quoted = np.flatnonzero(~np.isnan(table.values).all(axis=0))
    if not len(quoted):
        raise DataError(f"{what} has no rates" + (f" up to {end}" if end else ""))
    return [table.columns(quoted.tolist()).oldest_first().packed()], []
