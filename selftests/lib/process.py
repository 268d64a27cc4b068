# SPDX-License-Identifier: GPL-2.0
"""Programs that run in the background of a case."""

import json
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

from . import ksft

_running = []


def scratch_dir():
    path = Path(tempfile.mkdtemp(prefix="pimrp-", dir="/dev/shm"))
    ksft.defer(shutil.rmtree, path)
    return path


def note_logs():
    for process in _running:
        lines = process.log().splitlines()[-process.lines_of_interest:]
        ksft.note("\n".join([f"--- {process.title}", *lines]))


class Process:
    """Its output goes to a file, and it is killed when the case ends."""

    lines_of_interest = 3
    deadline = ksft.DEADLINE

    def __init__(self, node, argv, **options):
        self.title = f"{node.name}: {Path(argv[0]).name}"
        self.log_path = scratch_dir() / "log"
        with node.entered(), self.log_path.open("w") as log:
            self.popen = subprocess.Popen(argv, stdin=subprocess.DEVNULL, stdout=log,
                                          stderr=log, **options)
        _running.append(self)
        ksft.defer(_running.remove, self)
        ksft.defer(self.stop, signal.SIGKILL)

    def log(self):
        return self.log_path.read_text(errors="replace")

    def child_pid(self):
        """Its only child's, as text. Not every kernel lists a task's children in /proc."""
        return subprocess.check_output(["pgrep", "--parent", str(self.popen.pid)],
                                       text=True).strip()

    def wait_for_log(self, text, times=1):
        ksft.eventually(lambda: self.log().count(text) >= times or self.popen.poll() is not None,
                        deadline=self.deadline)
        assert self.log().count(text) >= times, f"{self.title} ended without {text!r}"

    def cpu_time(self):
        """In nanoseconds."""
        return int(Path(f"/proc/{self.popen.pid}/schedstat").read_text().split()[0])

    def is_idle(self):
        """Debian's Linux 5.10 has no name for where a process sleeps, but has its stack."""
        place = Path(f"/proc/{self.popen.pid}/wchan").read_text()
        if place == "0" and "State:\tS" in Path(f"/proc/{self.popen.pid}/status").read_text():
            place = Path(f"/proc/{self.popen.pid}/stack").read_text()
        return "poll" in place

    def stop(self, signum=signal.SIGTERM):
        self.popen.send_signal(signum)
        return self.popen.wait(ksft.DEADLINE * ksft.PATIENCE)


class Helper(Process):
    """A pimrpd that is ready."""

    lines_of_interest = 15

    def __init__(self, node, config, deadline=ksft.DEADLINE):
        self.deadline = deadline
        self.config = scratch_dir() / "pimrpd.conf"
        self.config.write_text(config)
        super().__init__(node, [ksft.program("pimrpd"), "-c", self.config])
        ksft.defer(self._check_survived)
        self.wait_for_log("is ready")

    def _check_survived(self):
        assert self.popen.poll() in (None, 0, -signal.SIGKILL), f"{self.title}:\n{self.log()}"

    def reload(self, config, outcome="reloaded"):
        before = self.log().count(outcome)
        self.config.write_text(config)
        self.popen.send_signal(signal.SIGHUP)
        self.wait_for_log(outcome, before + 1)


class Monitor(Process):
    """A "pimrp -j monitor" that is listening."""

    def __init__(self, node, *args):
        super().__init__(node, [ksft.program("pimrp"), "-j", "monitor", *args])
        ksft.eventually(self.is_idle)

    def events(self):
        lines = self.log().split("\n")[:-1]
        return [event for line in lines for event in json.loads(line)]
