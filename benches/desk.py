"""Times `var risk` on 500 simulated stocks, plain and with each of a desk's questions."""

import argparse
import datetime
import math
import random
import tempfile
from pathlib import Path

from horizons import run

STOCKS = 500
DAYS = 2100


def write_prices(path: Path) -> list[str]:
    """Stocks that follow one market with clustered volatility. Gives their dates."""
    draws = random.Random(1)
    prices, variance = [100.0] * STOCKS, 1.0
    days = (
        datetime.date(2017, 1, 2) + datetime.timedelta(it) for it in range(2 * DAYS)
    )
    dates = [day.isoformat() for day in days if day.weekday() < 5][:DAYS]
    lines = ["date," + ",".join(f"S{it}" for it in range(STOCKS))]
    for date in dates:
        market = math.sqrt(variance) * draws.gauss()
        variance = 0.02 + 0.08 * market**2 + 0.9 * variance
        prices = [it * math.exp((market + draws.gauss()) / 100) for it in prices]
        lines.append(date + "".join(f",{it:.4f}" for it in prices))
    path.write_text("\n".join(lines))
    return dates


def main() -> None:
    """Prints the fastest of three runs of each."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", help="the command to time")
    command = parser.parse_args().command
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        dates = write_prices(folder / "prices.csv")
        rows = "".join(
            f"S{it},{-5e4 if it % 5 == 0 else 1e5},{it % 8}\n" for it in range(STOCKS)
        )
        (folder / "book.csv").write_text("asset,value,desk\n" + rows)
        (folder / "trade.csv").write_text("asset,value\nS1,1e6\nS2,-5e5\n")
        (folder / "index.csv").write_text(
            "asset,value\n" + "".join(f"S{it},1\n" for it in range(50))
        )
        questions = [
            "--by desk --by factor",
            f"--trade {folder}/trade.csv",
            "--hedge S3",
            "--limit 50%",
            f"--benchmark {folder}/index.csv",
            f"--since {dates[-21]}",
            f"--log {folder}/log.csv",
            f"--html {folder}/page.html",
        ]
        line = [
            command,
            "risk",
            f"{folder}/prices.csv",
            "--holdings",
            f"{folder}/book.csv",
        ]

        def seconds(flags: str) -> float:
            return min(run([*line, *flags.split()]).seconds for _ in range(3))

        for form in ("", "--json"):
            plain = seconds(form)
            print(f"the plain run {form}: {plain:.2f} s")
            labelled = {it.split()[0]: it for it in questions}
            labelled["all but the page"] = " ".join(questions[:-1])
            for label, flags in (labelled | {"all": " ".join(questions)}).items():
                print(f"  {label}: {seconds(f'{form} {flags}') / plain:.2f} times that")


if __name__ == "__main__":
    main()
