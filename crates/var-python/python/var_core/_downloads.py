"""Frames that hold each asset's open, high, low and close, as downloads do."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ._table import Table

# In order of preference.
CLOSES = ("adj close", "adj_close", "adjclose", "adjusted", "close")
OTHERS = {"open", "high", "low", "volume"}


def is_field(label: object) -> bool:
    """Whether a column's label says which of an asset's figures it holds."""
    return str(label).lower() in (*CLOSES, *OTHERS)


def closes(names: list[str]) -> dict[str, int]:
    """The position of each asset's close among names like `Close` or `AXP.Close`, if they are such.

    The one asset of a frame that does not name it goes by the name of its column.
    """
    figures: dict[str, dict[str, int]] = {}
    for at, name in enumerate(names):
        asset, _, field = name.rpartition(".")
        figures.setdefault(asset, {})[field.lower()] = at
    chosen = {}
    for asset, fields in figures.items():
        close = next((fields[it] for it in CLOSES if it in fields), None)
        if close is None or not (asset or len(fields.keys() & {*CLOSES, *OTHERS}) > 1):
            return {}
        chosen[asset or names[close]] = close
    return chosen


def split(table: Table) -> tuple[Table, dict[str, Table]]:
    """The closes of a download, and its other columns as inputs. Any other table stays whole."""
    chosen = closes(table.names) if table.width > 1 else {}
    if not chosen:
        return table, {}
    others = {
        (name.rpartition(".")[2] if len(chosen) == 1 else name).lower(): table.columns([at])
        for at, name in enumerate(table.names)
        if at not in chosen.values()
    }
    return replace(table.columns(list(chosen.values())), names=list(chosen)), others


def real_close(name: str, names: list[str]) -> str | None:
    """The one of `names` that is the real close, if `name` is an adjusted one."""
    asset, dot, field = name.lower().rpartition(".")
    found = (it for it in names if it.lower() == f"{asset}{dot}close")
    return next(found, None) if field in CLOSES[:-1] else None


def real_closes(assets: list[str], others: Mapping[str, Table]) -> list[Table]:
    """Those of the `assets` whose adjusted closes were taken, each under its asset's name."""
    tables = []
    for asset in assets:
        table = others.get(f"{asset.lower()}.close", others.get("close"))
        if table is None:
            continue
        # Without dates, only the last close prices a book.
        table = table.rows(slice(-1, None)) if table.stamps is None else table.oldest_first()
        if not np.isnan(table.values).all():
            tables.append(replace(table, names=[asset]))
    return tables
