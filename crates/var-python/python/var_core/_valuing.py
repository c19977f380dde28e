"""How holdings are valued: their curves, and whether time passes."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from ._arguments import flag
from ._errors import DataError, VarError
from ._intake import table_of
from ._source import Source

Curves = Mapping[str, Any] | None
"""Each curve's name, and a path or a dated frame with a column of percent rates for each tenor."""


class Valuing(NamedTuple):
    """The arguments of `risk` and `compare` that serve only holdings."""

    zero_curves: Curves = None
    par_curves: Curves = None
    frozen: bool = False
    fill: bool = False

    def require_none(self) -> None:
        """Refuses curves where there are no holdings."""
        if self.zero_curves or self.par_curves:
            raise VarError("a curve serves only holdings")

    def is_frozen(self) -> bool:
        """The argument `frozen`, checked."""
        return flag("frozen", self.frozen)

    def fills(self) -> bool:
        """The argument `fill`, checked."""
        return flag("fill", self.fill)

    def curves(self, days: Mapping[str, Any]) -> list[tuple[str, bool, list[Any]]]:
        """Each curve's name, whether it is of par yields, and its tenors.

        A file is read with the options in `days`, which are those that chose the days of the prices.
        """
        given = {"zero_curves": self.zero_curves, "par_curves": self.par_curves}
        for what, curves in given.items():
            if curves is not None and not isinstance(curves, Mapping):
                raise TypeError(f'{what} must map names to rates, as in {what}={{"eur": frame}}')
        return [
            (str(name), what == "par_curves", _tenors(f"{what}[{name!r}]", rates, days))
            for what, curves in given.items()
            for name, rates in (curves or {}).items()
        ]


def _tenors(what: str, rates: Any, days: Mapping[str, Any]) -> list[Any]:
    if isinstance(rates, str | os.PathLike):
        return Source(Source.open([rates], {}).files, dict(days)).reader().tenors()
    table = table_of(rates, what)
    if table.stamps is None:
        raise DataError(f"{what} needs dates")
    return [table.oldest_first().packed()]
