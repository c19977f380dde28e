"""Findings on data, with their remedies in the words of Python's arguments."""

import json
from collections.abc import Iterable
from typing import Any

from . import _native
from ._errors import CaveatWarning, DataWarning, warn

Finding = dict[str, Any]
Notice = dict[str, Any]

# The codes of the notices on data that are no findings.
OF_INPUTS = ("input_gaps", "unused_input")


def advised(
    findings: str, is_from_file: bool, are_prices: bool, *, is_held: bool = False
) -> list[Finding]:
    """The findings in this JSON, each message ending with what deals with it."""
    loaded: list[Finding] = json.loads(findings)
    for finding in loaded:
        for remedy, value in (finding["remedy"] or {}).items():
            if is_held and finding["kind"] == "late_start":
                advice: str | None = "settle it with fill=True"
            elif is_from_file:
                advice = _in_read(remedy, value, finding["kind"])
            else:
                advice = _in_memory(remedy, value, finding["kind"], are_prices)
            finding["message"] += f" ({advice})" if advice else ""
    return loaded


def advice_for(remedy: str, is_from_file: bool, are_prices: bool) -> str | None:
    """The words for a remedy, given as JSON, whose finding the library made itself."""
    ((name, value),) = json.loads(remedy).items()
    if is_from_file:
        return _in_read(name, value, kind="")
    return _in_memory(name, value, kind="", are_prices=are_prices)


def about(file: str, notices: list[Notice]) -> list[Notice]:
    """The notices, each starting with the name of its file."""
    return [it | {"message": f"{file}: {it['message']}"} for it in notices]


def announce(findings: list[Finding]) -> None:
    """Issues a warning for each."""
    warn((finding["message"] for finding in findings), DataWarning)


def announce_doubts(notices: list[Notice], findings: list[Finding]) -> None:
    """Issues those of the notices that are on the data, unless they are quiet."""
    codes = _codes_of_data(findings)
    warn(_messages(it for it in notices if it["code"] in codes), DataWarning)


def announce_caveats(report: dict[str, Any]) -> None:
    """Issues a report's other notices, unless they are quiet."""
    codes = _codes_of_data(report["findings"])
    warn(_messages(it for it in report["notices"] if it["code"] not in codes), CaveatWarning)


def announce_all(notices: list[Notice]) -> None:
    """Issues both kinds. A finding on the prices of a trade is among a report's notices alone."""

    def is_of_data(notice: Notice) -> bool:
        return notice["code"] in OF_INPUTS or _native.is_finding(notice["code"])

    warn(_messages(it for it in notices if is_of_data(it)), DataWarning)
    warn(_messages(it for it in notices if not is_of_data(it)), CaveatWarning)


def _codes_of_data(findings: list[Finding]) -> set[str]:
    return {*OF_INPUTS, *(finding["kind"] for finding in findings)}


def _messages(notices: Iterable[Notice]) -> list[str]:
    return [it["message"] for it in notices if it["severity"] != "note"]


def _in_read(remedy: str, value: Any, kind: str) -> str | None:
    word = json.dumps(value, ensure_ascii=False)
    option = {
        "repair": f"repair={word}",
        "missing": f"missing={word}",
        "price_column": 'input="prices"' if kind == "wrong_kind" else f"column={word}",
        "return_column": 'input="returns"' + ("" if kind == "wrong_kind" else f", column={word}"),
        "exclude": f"exclude={word}",
        "from": f"start={word}",
    }.get(remedy)
    return option and f"settle it in read() with {option}"


def _in_memory(remedy: str, value: Any, kind: str, are_prices: bool) -> str | None:
    if remedy.endswith("_column") and kind != "wrong_kind":
        return f"pass only `{value}`"
    data = "prices" if are_prices else 'returns, input="returns"'
    return {
        "repair": f'settle it by passing check({data}, repair="{value}") instead',
        "missing": f"drop the rows that hold {value}",
        "price_column": "pass their returns, or check(prices)",
        "return_column": 'pass check(returns, input="returns") instead',
        "exclude": f"leave `{value}` out",
        "from": f"start on {value}",
    }.get(remedy)
