"""Backtests of the forecasts that `risk` has logged."""

from pathlib import Path
from typing import Any

from . import _native, _sample, _tasks
from ._errors import DataError
from ._intake import table_of
from ._source import FilePath
from ._study import Loss, Prefer, Study, judging_of


def validate_log(
    log: FilePath,
    pnl: Any,
    *,
    name: str | None = None,
    frtb: bool = False,
    prefer: Prefer = "capital",
    loss: Loss = "quantile",
) -> Study:
    """Backtests each logged forecast against the profit of the period after its date.

    Args:
        log: The file that `risk(..., log=)` or `var risk --log` has kept.
        pnl: A dated series of each period's profit.
        name: The book to test, if the log has several.
        frtb: As for `compare`.
        prefer: As for `compare`.
        loss: As for `compare`.

    Raises:
        VarError: If the file is no log, or no forecast is followed by a profit.
    """
    profits = table_of(pnl, "pnl").oldest_first()
    if profits.width != 1 or profits.stamps is None:
        raise DataError("pnl must be one series with dates")
    if any(it.lower().startswith("loss") for it in profits.names):
        raise DataError("pnl is named as a loss; pass the profits, under another name")
    text = Path(log).expanduser().read_text(encoding="utf-8-sig")
    judging = judging_of(True, frtb, prefer, loss)
    native = _tasks.run(lambda _: _native.Study.of_log(text, name, profits.packed(), judging))
    return Study(native, profits, judging, _sample.files_behind(log))._announced()
