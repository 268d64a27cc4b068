# SPDX-License-Identifier: GPL-2.0
"""An instance of the kernel's tracer, which goes when the case ends."""

import os
import subprocess
from pathlib import Path

from . import ksft

TRACEFS = Path("/sys/kernel/tracing")


class Tracer:
    def __init__(self, settings):
        if not (TRACEFS / "instances").exists():
            subprocess.run(["mount", "-t", "tracefs", "tracefs", TRACEFS], check=True)
        self.dir = TRACEFS / "instances" / f"pimrp-{os.getpid()}"
        self.dir.mkdir()
        ksft.defer(self.dir.rmdir)
        for name, value in settings.items():
            (self.dir / name).write_text(value)

    def stop(self):
        """Returns the trace, which must be whole."""
        (self.dir / "tracing_on").write_text("0")
        for stats in self.dir.glob("per_cpu/*/stats"):
            ksft.contains(stats.read_text(), "\noverrun: 0\n")
        return (self.dir / "trace").read_text()
