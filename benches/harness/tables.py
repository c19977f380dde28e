"""Runs both sides in turn on each window, and prints the tables."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version
from statistics import fmean

from .machine import duration, print_table, processor
from .ours import RUN, Program
from .theirs import (
    Arch,
    Multiarch,
    Multigarch,
    MultigarchDcc,
    Peer,
    Scivol,
    ScivolDcc,
    Tsecon,
)
from .timing import SEEDS, WINDOW, Timed

MODELS = ["garch", "garch-t", "gjr-skewt", "egarch-skewt", "aparch-skewt", "figarch"]
# No peer has these laws.
AGAINST_T = ["garch-nig", "garch-gh"]

Pair = tuple[Timed, Timed]


@dataclass(frozen=True)
class Row:
    """One case against one peer, with both sides' results on each window."""

    case: str
    peer: str
    pairs: Sequence[Pair]

    @property
    def ours(self) -> float:
        return fmean(our.seconds for our, _ in self.pairs)

    @property
    def theirs(self) -> float:
        return fmean(their.seconds for _, their in self.pairs)

    def speeds(self) -> list[str]:
        """The mean times, their ratio, and the ratio on the worst window."""
        least = min(their.seconds / our.seconds for our, their in self.pairs)
        ratios = [f"{self.theirs / self.ours:.1f}", f"{least:.1f}"]
        return [duration(self.ours), duration(self.theirs), *ratios]


def spread(days: int, count: int) -> list[int]:
    """The first days of `count` windows, evenly spread, with room for a run after each."""
    room = days - WINDOW - RUN + 1
    if room < 0:
        raise SystemExit(f"error: {days} returns are too few; {days - room} are needed")
    return [room * index // max(count - 1, 1) for index in range(count)]


def print_fits(title: str, rows: Sequence[Row]) -> None:
    def cells(row: Row) -> list[str]:
        gains = [our.value - their.value for our, their in row.pairs]
        theirs = fmean(their.value for _, their in row.pairs)
        gained = f"{min(gains):+.3f} to {max(gains):+.3f}"
        return [row.case, row.peer, *row.speeds(), f"{theirs:.3f}", gained]

    speeds = ["var-core", "Peer's time", "Ratio", "Least ratio"]
    head = ["Case", "Peer", *speeds, "Peer's log-likelihood", "Log-likelihood gained"]
    print_table(title, head, map(cells, rows))


def print_summary(tables: dict[str, list[Row]]) -> None:
    def cells(title: str, rows: list[Row]) -> list[str]:
        ours = fmean(row.ours for row in rows)
        best = min(rows, key=lambda row: row.theirs)
        arch = [f"{row.theirs / ours:.1f}" for row in rows if row.peer == "arch"]
        fastest = [best.peer, duration(best.theirs), f"{best.theirs / ours:.1f}"]
        return [f"{title}, {best.case}", duration(ours), "".join(arch), *fastest]

    lines = (
        cells(title, [row for row in rows if row.case == case])
        for title, rows in tables.items()
        for case in dict.fromkeys(row.case for row in rows)
    )
    head = ["Case", "var-core", "Times arch", "Fastest peer", "Its time", "Times that"]
    print_table("Against the fastest peer", head, lines)


def fits_and_refits(
    program: Program, peer: Peer, model: str, starts: Sequence[int]
) -> tuple[Row, Row]:
    """A model's cold fits, and its daily refits."""

    def ours(task: str, first: int, later: int = 0) -> Timed:
        task = f"panel-{task}" if model == "dcc" else task
        timed = program.time(task, model, first, peer.start, later)
        return replace(timed, value=peer.score(model, first + later, timed))

    cold, daily = [], []
    for first in starts:
        # One cold fit serves both rows, so it is of a window that our refits reach warm.
        later = 0 if peer.run else Peer.run
        theirs, fit = peer.fit(model, first + later)
        cold.append((ours("fit", first + later), theirs))
        refit = peer.refit(model, first, fit) if peer.run else theirs
        daily.append((ours("refit", first, later + peer.run), refit))
    return Row(f"`{model}`", peer.name, cold), Row(f"`{model}`", peer.name, daily)


def against_t(program: Program, peer: Peer, model: str, starts: Sequence[int]) -> Row:
    pairs = [
        (program.time("fit", model, first, peer.start), peer.fit("garch-t", first)[0])
        for first in starts
    ]
    return Row(f"`{model}` against `garch-t`", peer.name, pairs)


def print_simulation(program: Program, arch: Arch, starts: Sequence[int]) -> None:
    usual = [arch.paths(first) for first in starts]

    def cells(case: str, pairs: list[Pair]) -> list[str]:
        sides = list(zip(*pairs))
        errors = (f"{fmean(it.error / it.value for it in side):.2%}" for side in sides)
        paths = (f"{fmean(it.paths for it in side):.0f}" for side in sides)
        values = (f"{fmean(it.value for it in side):.3f}" for side in sides)
        return [case, *Row(case, arch.name, pairs).speeds(), *errors, *paths, *values]

    def matched(ours: list[Timed]) -> list[Pair]:
        each = zip(starts, usual, ours)
        return [(our, arch.paths_to(our.error, first, it)) for first, it, our in each]

    of_study, coming = (
        [program.time(task, "garch/fhs", first) for first in starts]
        for task in ["study-paths", "paths"]
    )
    cases = {
        "A study's day, equal paths": list(zip(of_study, usual)),
        "A study's day, equal precision": matched(of_study),
        "The coming period, equal precision": matched(coming),
    }
    head = ["Case", "var-core", "arch", "Ratio", "Least ratio"]
    head += [f"{it}, {side}" for it in ["Error", "Paths", "VaR"] for side in head[1:3]]
    title = f"Ten-day 99% VaR of `garch/fhs`, with standard errors over {SEEDS} seeds"
    print_table(title, head, (cells(*case) for case in cases.items()))


def print_all(
    program: Program,
    windows: tuple[int, int],
    only: Collection[str] | None,
    parts: Collection[str],
) -> None:
    def chosen(part: str, *kinds: type[Peer]) -> list[Peer]:
        wanted = [
            it for it in kinds if part in parts and it.name in (only or [it.name])
        ]
        return [kind(data[part]["returns"]) for kind in wanted]

    data = program.call("data")
    series, panel = data["series"]["returns"], data["panel"]["returns"]
    series_starts, panel_starts = map(spread, (len(series), len(panel)), windows)
    packages = ["arch", "multiarch", "multigarch", "scivol", "tsecon", "numpy", "scipy"]
    print(f"- Machine: {processor()}; one thread on each side")
    print(f"- Peers: {', '.join(f'{name} {version(name)}' for name in packages)}")
    print(f"- Series: {data['series']['source']}, {len(series)} returns")
    print(f"- Panel: {data['panel']['source']}, {len(panel)} × {len(panel[0])}")
    print(
        f"- Means over {windows[0]} windows of {WINDOW} returns, and {windows[1]} for DCC"
    )
    print(f"- Daily refits from each: {RUN} by var-core, {Peer.run} by a peer")
    print(
        f"- Of DCC, scivol refits {ScivolDcc.run}. multigarch and the others of DCC have only cold fits"
    )

    peers = chosen("series", Arch, Multigarch, Scivol)
    cases = [
        (it, name, series_starts) for name in MODELS for it in peers if it.has(name)
    ]
    panel_peers = chosen("panel", Multiarch, MultigarchDcc, ScivolDcc, Tsecon)
    cases += [(it, "dcc", panel_starts) for it in panel_peers]
    rows = [fits_and_refits(program, *case) for case in cases]
    cold, daily = [it for it, _ in rows], [it for _, it in rows]
    for model in AGAINST_T:
        cold += [against_t(program, it, model, series_starts) for it in peers]
    if rows:
        print_fits("Cold fit", cold)
        print_fits("Daily-refit window", daily)
        print_summary({"Cold fit": cold, "Daily refit": daily})
    if "simulation" in parts and "arch" in (only or ["arch"]):
        print_simulation(program, Arch(series), series_starts)
