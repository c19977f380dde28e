"""Builds and calls the Rust timing program."""

import json
import os
import subprocess
from collections.abc import Sequence
from typing import Any

from .machine import BENCHES, default_build_environment
from .timing import SEEDS, Timed

# The rolling engine starts cold once in so many windows, so a run has its share of that.
RUN = 256


def built(*target: str) -> str:
    """The path of a default release build of the program that cargo's flags name."""
    build = "cargo build --release --message-format=json-render-diagnostics"
    messages = subprocess.check_output(
        [*build.split(), *target],
        cwd=BENCHES,
        env=default_build_environment(),
        text=True,
    )
    paths = (json.loads(line).get("executable") for line in messages.splitlines())
    return str(next(filter(None, paths)))


class Program:
    """`timing`, bound to the files that it reads."""

    def __init__(self, path: str, file_options: Sequence[str]) -> None:
        self._command = [path, *file_options]

    def call(self, *arguments: str) -> Any:
        """The program's JSON answer. Only the options choose its files."""
        environment = {k: v for k, v in os.environ.items() if k != "VAR_CORE_DATA"}
        command = [*self._command, *arguments]
        return json.loads(subprocess.check_output(command, env=environment))

    def time(
        self, task: str, model: str, first: int, start: str = "backcast", later: int = 0
    ) -> Timed:
        """Times a task from the window at `first`, and reports on the one `later` days on."""
        options = {"run": RUN, "seeds": SEEDS, "start": start, "report": later}
        flags = (f"--{name}={value}" for name, value in options.items())
        return Timed(**self.call("time", task, model, str(first), *flags))
