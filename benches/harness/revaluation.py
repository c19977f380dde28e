"""Revalues instruments on each side. It is imported only beside the peers."""

import importlib
import json
import math
import subprocess
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from .machine import duration, print_table, processor
from .timing import fastest

# Imported by name, so that the types check the same with and without the peers.
np = importlib.import_module("numpy")
ql = importlib.import_module("QuantLib")
special = importlib.import_module("scipy.special")

TODAY = ql.Date(15, 1, 2025)
DAY_COUNT = ql.Actual365Fixed()
STRIKE = 100.0
EXPIRY = TODAY + 180
COUPON = 4.0
MATURITY = ql.Date(15, 11, 2034)
TENORS = [1, 2, 3, 5, 7, 10]

Job = Callable[[], Any]
"""Gives a value for each scenario. What does not depend on them is already set up."""


@dataclass(frozen=True)
class Case:
    """An instrument, its scenarios, and how each peer values it."""

    name: str
    terms: Mapping[str, object]
    """In the words of the Rust program."""
    levels: Any
    """A row for each factor or tenor, and a column for each scenario."""
    peers: Mapping[str, Job]


def flat(rate: Any) -> Any:
    curve = ql.FlatForward(TODAY, ql.QuoteHandle(rate), DAY_COUNT)
    return ql.YieldTermStructureHandle(curve)


def quantlib_put(levels: Any, exercise: Any, engine: Callable[[Any], Any]) -> Job:
    spot, rate, dividend, vol = (ql.SimpleQuote(0.0) for _ in range(4))
    surface = ql.BlackConstantVol(
        TODAY, ql.NullCalendar(), ql.QuoteHandle(vol), DAY_COUNT
    )
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(spot),
        flat(dividend),
        flat(rate),
        ql.BlackVolTermStructureHandle(surface),
    )
    put = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, STRIKE), exercise)
    put.setPricingEngine(engine(process))
    scenarios = (levels.T / [1, 100, 100, 100]).tolist()

    def values() -> list[float]:
        worth = []
        for s, r, q, sigma in scenarios:
            spot.setValue(s)
            rate.setValue(r)
            dividend.setValue(q)
            vol.setValue(sigma)
            worth.append(put.NPV())
        return worth

    return values


def numpy_put(levels: Any) -> Job:
    spot, rate, dividend, vol = levels
    years = DAY_COUNT.yearFraction(TODAY, EXPIRY)

    def values() -> Any:
        given = spot * np.exp(dividend * (-years / 100))
        taken = STRIKE * np.exp(rate * (-years / 100))
        deviation = vol * (math.sqrt(years) / 100)
        high = np.log(taken / given) / deviation + deviation / 2
        return taken * special.ndtr(high) - given * special.ndtr(high - deviation)

    return values


def fixed_rate_bond() -> Any:
    issue = MATURITY - ql.Period(10, ql.Years)
    schedule = ql.MakeSchedule(issue, MATURITY, ql.Period(6, ql.Months))
    halves = ql.Thirty360(ql.Thirty360.BondBasis)
    return ql.FixedRateBond(0, 100.0, schedule, [COUPON / 100], halves, ql.Unadjusted)


def quantlib_bond(levels: Any) -> Job:
    """Quotes on a standing curve, which is faster than a new curve for each scenario."""
    quotes = [ql.SimpleQuote(0.0) for _ in TENORS]
    curve = ql.PiecewiseZeroSpreadedTermStructure(
        flat(ql.SimpleQuote(0.0)),
        [ql.QuoteHandle(quote) for quote in quotes],
        [TODAY + 365 * tenor for tenor in TENORS],
    )
    bond = fixed_rate_bond()
    bond.setPricingEngine(ql.DiscountingBondEngine(ql.YieldTermStructureHandle(curve)))
    scenarios = (levels.T / 100).tolist()

    def values() -> list[float]:
        worth = []
        for rates in scenarios:
            for quote, rate in zip(quotes, rates, strict=True):
                quote.setValue(rate)
            worth.append(bond.NPV())
        return worth

    return values


def numpy_bond(levels: Any) -> Job:
    flows = fixed_rate_bond().cashflows()
    years = np.array([DAY_COUNT.yearFraction(TODAY, flow.date()) for flow in flows])
    amounts = np.array([flow.amount() for flow in flows])
    weights = np.array([np.interp(years, TENORS, one) for one in np.eye(len(TENORS))])
    exponents = (weights * years / -100).T
    return lambda: amounts @ np.exp(exponents @ levels)


def cases(count: int) -> Iterator[Case]:
    random = np.random.default_rng(1)
    moves = random.standard_normal((4, count))
    levels = [[100.0], [4.0], [2.0], [25.0]] * np.exp(0.1 * moves)
    put = {"strike": STRIKE, "expiry": EXPIRY.ISO()}
    european = ql.EuropeanExercise(EXPIRY)
    peers = {
        "QuantLib": quantlib_put(levels, european, ql.AnalyticEuropeanEngine),
        "NumPy": numpy_put(levels),
    }
    yield Case("European put", {"type": "european", **put}, levels, peers)

    def fast(process: Any) -> Any:
        return ql.QdFpAmericanEngine(process, ql.QdFpAmericanEngine.fastScheme())

    peers = {"QuantLib": quantlib_put(levels, ql.AmericanExercise(TODAY, EXPIRY), fast)}
    yield Case("American put", {"type": "american", **put}, levels, peers)

    levels = 4.0 + 0.1 * random.standard_normal((len(TENORS), count)).cumsum(axis=0)
    bond = {"coupon": COUPON, "expiry": MATURITY.ISO(), "tenors": TENORS}
    peers = {"QuantLib": quantlib_bond(levels), "NumPy": numpy_bond(levels)}
    yield Case("ten-year bond", {"type": "bond", **bond}, levels, peers)


def rows(program: str, case: Case, rounds: int) -> Iterator[list[str]]:
    """The sides take turns, so that a busy spell of the machine falls on all of them."""
    question = {**case.terms, "today": TODAY.ISO(), "levels": case.levels.tolist()}
    answers = []
    times: dict[str, list[float]] = {peer: [] for peer in case.peers}
    for _ in range(rounds):
        output = subprocess.check_output(program, input=json.dumps(question).encode())
        answers.append(json.loads(output))
        for peer, job in case.peers.items():
            times[peer].append(fastest(job)[0])
    count = case.levels.shape[1]
    ours = min(answer["seconds"] for answer in answers) / count
    for peer, job in case.peers.items():
        theirs = min(times[peer]) / count
        gap = np.abs(np.subtract(job(), answers[0]["values"])).max()
        speeds = [duration(ours), duration(theirs), f"{theirs / ours:.1f}"]
        yield [case.name, peer, *speeds, f"{gap:.0e}"]


def print_all(program: str, count: int, rounds: int) -> None:
    ql.Settings.instance().evaluationDate = TODAY
    print(f"{processor()}; QuantLib {ql.__version__}, NumPy {np.__version__}")
    print_table(
        f"Time for each of {count} scenarios",
        ["Instrument", "Peer", "var-core", "Theirs", "Ratio", "Largest gap per 100"],
        (row for case in cases(count) for row in rows(program, case, rounds)),
    )
