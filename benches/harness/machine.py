"""The checkout, the machine, and how times are written."""

import os
import platform
from pathlib import Path

BENCHES = Path(__file__).resolve().parent.parent


def processor() -> str:
    """The processor's model and the number of its cores."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.split(":")[1].strip() for line in lines if "model name" in line)
    return f"{next(names, platform.machine())}, {os.cpu_count()} cores"


def default_build_environment() -> dict[str, str]:
    """An environment in which cargo ignores the user's compiler flags."""
    return {**os.environ, "CARGO_ENCODED_RUSTFLAGS": ""}


def duration(seconds: float) -> str:
    """A time in its handiest unit."""
    if seconds >= 1:
        return f"{seconds:.2f} s"
    if seconds >= 1e-3:
        return f"{seconds * 1e3:.2f} ms"
    return f"{seconds * 1e6:.1f} µs"
