"""Builds and calls the Rust timing program."""

import json
import os
import subprocess
from collections.abc import Sequence
from typing import Any

from .machine import BENCHES, default_build_environment
from .timing import Timed

# The rolling engine starts cold once in so many windows, so a run has its share of that.
RUN = 256


class Program:
    """A default release build of `timing`, bound to the files that it reads."""

    def __init__(self, file_options: Sequence[str]) -> None:
        build = "cargo build --release --bin timing --message-format=json-render-diagnostics"
        messages = subprocess.check_output(
            build.split(), cwd=BENCHES, env=default_build_environment(), text=True
        )
        built = (json.loads(line).get("executable") for line in messages.splitlines())
        self._command = [next(filter(None, built)), *file_options]

    def call(self, *arguments: str) -> Any:
        """The program's JSON answer. Only the options choose its files."""
        environment = {k: v for k, v in os.environ.items() if k != "VAR_CORE_DATA"}
        command = [*self._command, *arguments]
        return json.loads(subprocess.check_output(command, env=environment))

    def time(self, task: str, model: str, first: int, report: int = 0) -> Timed:
        """Times a task from the window that starts at `first`."""
        options = [f"--run={RUN}", f"--report={report}"]
        return Timed(**self.call("time", task, model, str(first), *options))
