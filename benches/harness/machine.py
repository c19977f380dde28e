"""The checkout, the machine, and how results are written."""

import os
import platform
import subprocess
import sys
import venv
from collections.abc import Iterable, Sequence
from pathlib import Path

BENCHES = Path(__file__).resolve().parent.parent
THREAD_POOLS = ["OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON"]


def processor() -> str:
    """The processor's model and the number of its cores."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.split(":")[1].strip() for line in lines if "model name" in line)
    return f"{next(names, platform.machine())}, {os.cpu_count()} cores"


def default_build_environment() -> dict[str, str]:
    """An environment in which cargo ignores the user's compiler flags."""
    return {**os.environ, "CARGO_ENCODED_RUSTFLAGS": ""}


def rerun_with_peers(folder: Path, requirements: Path) -> int:
    """Installs the peers, and runs the script again beside them on one thread."""
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True)
    install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.check_call([python, *install, "-r", requirements], stdout=sys.stderr)
    one_thread = {f"{pool}_NUM_THREADS": "1" for pool in THREAD_POOLS}
    environment = {**os.environ, **one_thread, "VECLIB_MAXIMUM_THREADS": "1"}
    command = [str(python), *sys.argv, "--installed"]
    return subprocess.call(command, env=environment)


def duration(seconds: float) -> str:
    """A time in its handiest unit."""
    if seconds >= 1:
        return f"{seconds:.2f} s"
    if seconds >= 1e-3:
        return f"{seconds * 1e3:.2f} ms"
    if seconds >= 1e-6:
        return f"{seconds * 1e6:.1f} µs"
    return f"{seconds * 1e9:.1f} ns"


def print_table(title: str, head: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(head)} |\n|---|" + "--:|" * (len(head) - 1))
    for cells in rows:
        print(f"| {' | '.join(cells)} |", flush=True)
