"""Times `var risk` on books of stocks by horizon and model, against an older build of the command."""

import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

# The number of stocks, and the flags.
JOBS = [
    (50, "--horizon 10 --json"),
    (5, "--horizon 250 --json"),
    (5, "--horizon 250"),
    (50, "--json"),
    (50, ""),
    (50, "--model dcc --threads 1"),
    (50, "--model dcc --threads 1 --no-backtest"),
    (5, ""),
]


class Run(NamedTuple):
    """What one run took, and what it printed."""

    seconds: float
    processor_seconds: float
    megabytes: float
    output: bytes


def run(command: list[str]) -> Run:
    """Runs the command once."""
    start = time.perf_counter()
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as child:
        output = child.stdout.read() if child.stdout else b""
        _, status, used = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} failed")
    seconds = time.perf_counter() - start
    return Run(seconds, used.ru_utime + used.ru_stime, used.ru_maxrss / 1000, output)


def described(one: Run, is_json: bool) -> str:
    """Its time and memory, and its VaR with the error of simulation."""
    text = f"{one.seconds:.3f} s ({one.processor_seconds:.3f} s of processor), {one.megabytes:.0f} MB"
    if is_json:
        result = json.loads(one.output)["results"][0]
        text += f", VaR {result['var']:.0f} ± {result['var_error'] or 0:.0f}"
    return text


def main() -> None:
    """Prints the fastest of some runs of each job."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old", help="the older command")
    parser.add_argument("new", help="the newer command")
    parser.add_argument(
        "prices", type=Path, help="a CSV file with dates and 50 or more stocks"
    )
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    names = options.prices.read_text().splitlines()[0].split(",")[1:]
    with tempfile.TemporaryDirectory() as folder:
        book = Path(folder) / "book.csv"
        for count, flags in JOBS:
            book.write_text(
                "asset,value\n" + "".join(f"{it},1e5\n" for it in names[:count])
            )
            line = [
                "risk",
                str(options.prices),
                "--holdings",
                str(book),
                *flags.split(),
            ]
            old, new = (
                min(run([command, *line]) for _ in range(options.runs))
                for command in (options.old, options.new)
            )
            print(
                f"{count} stocks {flags}: {old.seconds / new.seconds:.1f} times as fast"
            )
            print(f"  old: {described(old, 'json' in flags)}")
            print(f"  new: {described(new, 'json' in flags)}")


if __name__ == "__main__":
    main()
