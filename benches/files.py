"""Times `var risk` on a file for each asset, against one file of them all."""

import argparse
import datetime
import math
import random
import resource
import subprocess
import tempfile
from pathlib import Path

RUNS = 5


def write_files(folder: Path, assets: int, days: int) -> list[str]:
    """Writes `book.csv`, `wide.csv`, `long.csv` and a file for each asset, which it names."""
    calendar = (
        datetime.date(2010, 1, 4) + datetime.timedelta(it) for it in range(2 * days)
    )
    dates = [str(date) for date in calendar if date.weekday() < 5][:days]
    draws = random.Random(1)
    closes = {}
    for asset in range(assets):
        price, column = 100.0, []
        for _ in dates:
            price *= math.exp(draws.gauss(0, 0.01))
            column.append(f"{price:.4f}")
        closes[f"S{asset}"] = column

    def write(name: str, header: str, rows: list[tuple[str, ...]]) -> None:
        (folder / f"{name}.csv").write_text(
            "\n".join([header, *map(",".join, rows), ""])
        )

    days_of = {
        name: list(zip(dates, column, strict=True)) for name, column in closes.items()
    }
    for name, rows in days_of.items():
        write(name, "Date,Close", list(rows))
    write(
        "wide",
        ",".join(["Date", *closes]),
        list(zip(dates, *closes.values(), strict=True)),
    )
    write(
        "long",
        "Symbol,Date,Close",
        [(name, *it) for name in closes for it in days_of[name]],
    )
    write("book", "asset,quantity", [(name, "10") for name in closes])
    return [f"{name}.csv" for name in closes]


def seconds(command: Path, folder: Path, files: list[str], model: str) -> float:
    """The processor time of one run."""

    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    line = [
        str(command),
        "risk",
        *files,
        "--holdings",
        "book.csv",
        "--model",
        model,
        "--json",
    ]
    subprocess.run(
        [*line, "--no-backtest"], cwd=folder, capture_output=True, check=True
    )
    return used() - before


def main() -> None:
    """Prints the least time of several runs in turn, for each number of assets."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", type=Path, help="a build of var")
    parser.add_argument("--assets", type=int, nargs="+", default=[500, 2000])
    parser.add_argument("--days", type=int, default=1001)
    parser.add_argument("--model", default="hs")
    options = parser.parse_args()
    command = options.command.resolve()
    print("assets  a file each  one wide  one long  over wide  over long")
    for assets in options.assets:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            forms = [
                write_files(folder, assets, options.days),
                ["wide.csv"],
                ["long.csv"],
            ]
            runs = [
                [seconds(command, folder, it, options.model) for it in forms]
                for _ in range(RUNS)
            ]
        each, wide, long = map(min, zip(*runs, strict=True))
        times = f"{each:11.2f} s{wide:8.2f} s{long:8.2f} s"
        print(f"{assets:6}{times}{each / wide:11.2f}{each / long:11.2f}")


if __name__ == "__main__":
    main()
