"""Times var-core and its Python peers on the same data, and prints Markdown tables.

Times are taken with each side's default settings. For the log-likelihoods, var-core
fits again with the recursion started as the peer starts it, and the peer scores both
sides' estimates of the models of one series that it has.
"""

import argparse
import subprocess
import sys
from pathlib import Path

from harness.machine import BENCHES, rerun_with_peers
from harness.ours import Program, built

PARTS = ["series", "simulation", "panel"]


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--series", metavar="FILE", help="prices (default: the shipped dollar rate)")
    add("--panel", metavar="FILE", help="log returns as fractions (default: simulated)")
    add("--windows", type=int, default=12, help="windows to average (default: 12)")
    add("--panel-windows", type=int, default=4, help="those of DCC (default: 4)")
    peers = ["arch", "multiarch", "multigarch", "scivol", "tsecon"]
    add("--only", choices=peers, action="append", help="a peer to compare with")
    add("--part", choices=PARTS, action="append", help="a part to run")
    add(
        "--timing", metavar="FILE", help="a release build of timing (default: build it)"
    )
    add("--venv", type=Path, default=BENCHES / ".venv", help="where the peers go")
    add("--installed", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if min(options.windows, options.panel_windows) < 1:
        parser.error("--windows and --panel-windows must be at least 1")
    return options


def main() -> int:
    options = arguments()
    if not options.installed:
        return rerun_with_peers(options.venv, BENCHES / "requirements.txt")

    from harness.tables import print_all

    files = {"series": options.series, "panel": options.panel}
    flags = [f"--{name}={path}" for name, path in files.items() if path]
    program = Program(options.timing or built("--bin=timing"), flags)
    windows = options.windows, options.panel_windows
    print_all(program, windows, options.only, options.part or PARTS)
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")
