# SPDX-License-Identifier: GPL-2.0
"""Control groups that cap and count memory."""

import contextlib
import itertools
import os
import subprocess
from pathlib import Path

from . import ksft

MIB = 1 << 20
ROOT = Path("/sys/fs/cgroup")

_numbers = itertools.count()


class MemoryCap:
    """Make it before what is to run in it, so that it is removed afterwards."""

    def __init__(self, limit):
        if not (ROOT / "cgroup.controllers").exists():
            subprocess.run(["mount", "-t", "cgroup2", "cgroup2", ROOT], check=True)
        (ROOT / "cgroup.subtree_control").write_text("+memory")
        self.path = ROOT / f"pimrp-{os.getpid()}-{next(_numbers)}"
        self.path.mkdir()
        ksft.defer(self.path.rmdir)
        self.set_limit(limit)

    def set_limit(self, limit):
        (self.path / "memory.max").write_text(str(limit))

    def enter(self, pid=0):
        """The caller itself by default, which suits preexec_fn."""
        (self.path / "cgroup.procs").write_text(str(pid))

    @contextlib.contextmanager
    def entered(self):
        home = Path("/proc/self/cgroup").read_text().partition("0::/")[2].strip()
        self.enter()
        try:
            yield
        finally:
            (ROOT / home / "cgroup.procs").write_text("0")

    def configure(self, node, *commands):
        """The first to configure a user namespace's network pays for its flows."""
        node.cli("-batch -", stdin="\n".join(commands), preexec_fn=self.enter)

    def _read(self, name):
        words = (self.path / name).read_text().split()
        return dict(zip(words[::2], map(int, words[1::2]), strict=True))

    def used(self):
        return int((self.path / "memory.current").read_text())

    def peak(self):
        return int((self.path / "memory.peak").read_text())

    def slab(self):
        """Kernel objects that cannot be reclaimed."""
        return self._read("memory.stat")["slab_unreclaimable"]

    def shrink_to_fit(self):
        """Leaves no room, and returns the limit."""
        with contextlib.suppress(BlockingIOError):
            (self.path / "memory.reclaim").write_text("1G")
        self.set_limit(limit := self.used())
        return limit

    def kills(self):
        return self._read("memory.events")["oom_kill"]
