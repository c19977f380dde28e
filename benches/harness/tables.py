"""Runs both sides in turn on each window, and prints the tables."""

from collections.abc import Sequence
from dataclasses import replace
from importlib.metadata import version
from statistics import fmean

from .machine import duration, processor
from .ours import RUN, Program
from .theirs import Peers
from .timing import WINDOW, Timed

MODELS = ["garch", "garch-t", "gjr-skewt", "egarch-skewt", "aparch-skewt"]
# The peer is too slow to follow a whole run, so it takes the start of each.
PEER_RUN = 10

Pair = tuple[Timed, Timed]


def spread(days: int, count: int) -> list[int]:
    """The first days of `count` windows, evenly spread, with room for a run after each."""
    room = days - WINDOW - RUN + 1
    if room < 0:
        raise SystemExit(f"error: {days} returns are too few; {days - room} are needed")
    return [room * index // max(count - 1, 1) for index in range(count)]


def heading(title: str, peer: str, value: str = "Log-likelihood") -> None:
    print(f"\n### {title}\n")
    print(
        f"| Case | var-core | {peer} | Ratio | Least ratio "
        f"| {value}, var-core | {value}, {peer} | Difference, least to greatest |"
    )
    print("|---|" + "--:|" * 7)


def row(case: str, pairs: Sequence[Pair]) -> None:
    """Means over the windows, and the extremes among them."""
    ours, theirs = (fmean(timed.seconds for timed in side) for side in zip(*pairs))
    values = (fmean(timed.value for timed in side) for side in zip(*pairs))
    gaps = [our.value - their.value for our, their in pairs]
    cells = [
        case,
        duration(ours),
        duration(theirs),
        f"{theirs / ours:.1f}",
        f"{min(their.seconds / our.seconds for our, their in pairs):.1f}",
        *(f"{value:.3f}" for value in values),
        f"{min(gaps):+.3f} to {max(gaps):+.3f}",
    ]
    print(f"| {' | '.join(cells)} |", flush=True)


def against_arch(program: Program, peers: Peers, starts: Sequence[int]) -> None:
    def scored(task: str, name: str, first: int, later: int = 0) -> Timed:
        timed = program.time(task, name, first, later)
        return replace(timed, value=peers.score(name, first + later, timed.parameters))

    def refits(name: str, first: int) -> Pair:
        ours = scored("refit", name, first, PEER_RUN)
        return ours, peers.refit(name, first, PEER_RUN)

    heading("Cold fit", "arch")
    for name in MODELS:
        row(f"`{name}`", [(scored("fit", name, s), peers.fit(name, s)) for s in starts])
    for name in ["garch-nig", "garch-gh"]:
        fits = [(program.time("fit", name, s), peers.fit("garch-t", s)) for s in starts]
        row(f"`{name}` against `garch-t`", fits)

    heading("Daily-refit window", "arch")
    for name in MODELS:
        row(f"`{name}`", [refits(name, first) for first in starts])

    heading("5000 paths of 10 days", "arch", "99% VaR")
    paths = [(program.time("paths", "garch/fhs", s), peers.paths(s)) for s in starts]
    row("`garch/fhs`", paths)


def against_tsecon(program: Program, peers: Peers, starts: Sequence[int]) -> None:
    heading("DCC, against a cold fit", "tsecon")
    cold, daily = [], []
    for first in starts:
        # All three are compared on one window, which a refit reaches from warm starts.
        theirs = peers.dcc(first + PEER_RUN)
        cold.append((program.time("panel-fit", "dcc", first + PEER_RUN), theirs))
        daily.append((program.time("panel-refit", "dcc", first, PEER_RUN), theirs))
    row("Cold fit", cold)
    row("Daily-refit window", daily)


def print_all(program: Program, windows: int, only: str | None) -> None:
    data = program.call("data")
    series, panel = data["series"]["returns"], data["panel"]["returns"]
    series_starts, panel_starts = (spread(len(it), windows) for it in (series, panel))
    peers = Peers(series, panel)
    packages = ["arch", "tsecon", "numpy", "scipy"]
    print(f"- Machine: {processor()}; one thread on each side")
    print(f"- Peers: {', '.join(f'{name} {version(name)}' for name in packages)}")
    print(f"- Series: {data['series']['source']}, {len(series)} returns")
    print(f"- Panel: {data['panel']['source']}, {len(panel)} × {len(panel[0])}")
    print(f"- Means over {windows} windows of {WINDOW} returns")
    print(f"- Daily refits from each: {RUN} by var-core, {PEER_RUN} by arch")
    if only != "tsecon":
        against_arch(program, peers, series_starts)
    if only != "arch":
        against_tsecon(program, peers, panel_starts)
