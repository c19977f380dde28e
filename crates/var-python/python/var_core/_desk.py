"""A risk desk's further questions."""

import json
import os
from collections.abc import Iterable
from typing import Any

from . import _holdings, _native
from ._arguments import Day, day, listed, number
from ._errors import VarError
from ._findings import Notice
from ._intake import is_frame, library_of
from ._valuing import Valuing


class Desk:
    """The arguments of `risk` that ask them, as the library takes them."""

    def __init__(
        self,
        by: str | Iterable[str],
        trade: Any,
        hedge: str | None,
        limit: float | str | None,
        benchmark: Any,
        since: Day | None,
    ) -> None:
        if not isinstance(hedge, str | None):
            raise TypeError(f"hedge must be the name of an asset, not {hedge!r}")
        self._books = {"trade": trade, "benchmark": benchmark}
        self.notices: list[Notice] = []
        self.settings: dict[str, Any] = {
            "by": [str(tag) for tag in listed(by)],
            "trade": None,
            "hedge": hedge,
            "limit": None if limit is None else _limit(limit),
            "limit_is_share": isinstance(limit, str),
            "benchmark": None,
            "since": None if since is None else day("since", since),
        }

    @property
    def needs_prices(self) -> bool:
        """Whether it may name a series that the book does not hold."""
        return any(it is not None for it in [*self._books.values(), self.settings["hedge"]])

    def require_no_books(self) -> None:
        """Refuses a trade or a benchmark, as there are no holdings."""
        for name, book in self._books.items():
            if book is not None:
                raise VarError(f"{name} serves only holdings")

    def series_among(self, available: list[str], valuing: Valuing) -> list[str]:
        """Reads the trade and the benchmark, and names the series that the answers may need."""
        for name, given in self._books.items():
            if given is None:
                continue
            is_table = isinstance(given, str | os.PathLike) or (
                library_of(given) and is_frame(given)
            )
            own = valuing if is_table else Valuing(currency=valuing.currency, nav=valuing.nav)
            book, notices = _holdings.read(given, own)
            book = book.settled(available)
            book.check_names(available)
            self.settings[name] = book
            self.notices += notices
        return _native.series_among(self.settings, available)


def _limit(limit: float | str) -> float:
    if not isinstance(limit, str):
        return number("limit", limit)
    try:
        if limit.strip().endswith("%"):
            return float(limit.strip().removesuffix("%")) / 100
    except ValueError:
        pass
    raise VarError(f'limit must be an amount, or a share such as "20%", not {json.dumps(limit)}')
