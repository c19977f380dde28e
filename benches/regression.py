"""Compares the benches of the tuned loops with a saved baseline.

Exits with 1 on a clear regression, and with 2 if it cannot compare.
"""

import argparse
import json
import platform
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from harness.machine import BENCHES, default_build_environment, duration, processor

WATCHED = [
    "^garch/likelihood/",
    "^garch/cold fit/garch$",
    "^dcc/.*/recursion$",
    "^dcc/30 assets/fit dcc$",
    "^dcc/5 assets/a copula's day$",
    "^tails/daily refits/(garch|caviar.*)$",
    "^law/t/tail$",
    "^block of ",
]
TARGETS = ["garch", "dcc", "tails", "laws", "kernels"]
# A bench has clearly regressed when even its fastest sample takes this much longer.
LIMIT = 1.25

Times = dict[str, float]


def measure() -> Times:
    """The seconds of each bench's fastest sample, which other load disturbs least."""
    cargo = ["cargo", "bench", "-p=var-benches", "-p=var-instruments"]
    cargo += [f"--bench={target}" for target in TARGETS]
    criterion = ["|".join(WATCHED), "--warm-up-time=0.5", "--measurement-time=2"]
    times = {}
    with tempfile.TemporaryDirectory() as folder:
        environment = {**default_build_environment(), "CRITERION_HOME": folder}
        command = [*cargo, "--", *criterion]
        subprocess.check_call(command, cwd=BENCHES, env=environment, stdout=sys.stderr)
        for path in Path(folder).glob("**/new/sample.json"):
            name = json.loads(path.with_name("benchmark.json").read_text())["full_id"]
            sample = json.loads(path.read_text())
            each = (time / runs for time, runs in zip(sample["times"], sample["iters"]))
            times[name] = min(each) / 1e9
    for pattern in WATCHED:
        if not any(re.search(pattern, name) for name in times):
            raise ValueError(f"criterion measured nothing that matches {pattern}")
    return dict(sorted(times.items()))


def machine() -> str:
    return f"{platform.node()} ({processor()})"


def load(path: Path) -> Times:
    advice = "A baseline belongs to one machine: record one here with --save."
    if not path.exists():
        raise ValueError(f"there is no baseline at {path}. {advice}")
    try:
        saved = json.loads(path.read_text())
        origin = saved["machine"]
        times = {name: float(seconds) for name, seconds in saved["seconds"].items()}
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise ValueError(f"{path} is damaged ({error!r}). {advice}") from error
    if not all(0 < seconds < float("inf") for seconds in times.values()):
        raise ValueError(f"{path} holds an impossible time. {advice}")
    if origin != machine():
        raise ValueError(f"{path} is from {origin}, not {machine()}. {advice}")
    return times


def regressed(baseline: Times, times: Times) -> list[str]:
    if unmatched := sorted(baseline.keys() ^ times.keys()):
        raise ValueError(f"only one side has {unmatched}: record again with --save")
    return [name for name in times if times[name] > LIMIT * baseline[name]]


def compare(baseline: Times) -> int:
    times = measure()
    if regressed(baseline, times):
        print("Slower than the baseline; measuring again.", file=sys.stderr)
        times = {name: min(times[name], again) for name, again in measure().items()}
    slower = regressed(baseline, times)
    print("| Bench | Baseline | Now | Change | Verdict |\n|---|--:|--:|--:|---|")
    for name, now in times.items():
        before, verdict = baseline[name], "REGRESSED" if name in slower else "ok"
        change = f"{now / before - 1:+.0%}"
        print(
            f"| {name} | {duration(before)} | {duration(now)} | {change} | {verdict} |"
        )
    return 1 if slower else 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--save", action="store_true", help="record the baseline")
    parser.add_argument("--baseline", type=Path, default=BENCHES / "baseline.json")
    options = parser.parse_args()
    if not options.save:
        return compare(load(options.baseline))
    saved = {"machine": machine(), "seconds": measure()}
    options.baseline.write_text(json.dumps(saved, indent=2) + "\n")
    print(f"Saved the baseline of {machine()} in {options.baseline}")
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
