"""Times var-core, QuantLib and NumPy as they revalue instruments, on one thread.

Each side gets the same scenarios, in which every factor moves, and the table gives its
time for one of them and how far its values are from var-core's.
"""

import argparse
import subprocess
import sys
from pathlib import Path

from harness.machine import BENCHES, rerun_with_peers
from harness.ours import built


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--scenarios", type=int, default=5000, help="how many (default: 5000)")
    add("--rounds", type=int, default=5, help="turns for each side (default: 5)")
    add("--venv", type=Path, default=BENCHES / ".venv", help="where the peers go")
    add("--installed", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if min(options.scenarios, options.rounds) < 1:
        parser.error("--scenarios and --rounds must be at least 1")
    return options


def main() -> int:
    options = arguments()
    if not options.installed:
        return rerun_with_peers(options.venv, BENCHES / "requirements-instruments.txt")

    from harness.revaluation import print_all

    program = built("--package=var-instruments", "--example=revalue")
    print_all(program, options.scenarios, options.rounds)
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")
