# SPDX-License-Identifier: GPL-2.0
"""The entry point of the test programs that need the module."""

import os
import re
import subprocess
from pathlib import Path

from . import ksft, process

ALARMS = re.compile(r"WARNING:|BUG[: ]|Oops|Call Trace|rcu.*stall|soft lockup|refcount_t|"
                    r"unregister_netdevice: waiting|hw csum failure|dst_release")


class KernelLog:
    def __init__(self):
        self.fd = os.open("/dev/kmsg", os.O_RDONLY | os.O_NONBLOCK)
        os.lseek(self.fd, 0, os.SEEK_END)

    def read(self):
        """The lines since the last call."""
        lines = []
        while True:
            try:
                record = os.read(self.fd, 8192).decode(errors="replace")
            except BlockingIOError:
                return lines
            lines.append(record.partition(";")[2].splitlines()[0])

    def check(self):
        """Fails if the kernel has complained since the last check."""
        lines = self.read()
        assert not any(map(ALARMS.search, lines)), "\n".join(["the kernel log has:", *lines])


def in_our_guest():
    return "pimrp_guest" in Path("/proc/cmdline").read_text().split()


def skip_on_linux_5_10(reason):
    if os.uname().release.startswith("5.10."):
        raise ksft.Skip(f"in Linux 5.10, {reason}")


def unload_module():
    """The module is loaded again by load_module(), or when the case ends."""
    if not in_our_guest() or not os.environ.get("PIMRP_MODULE"):
        raise ksft.Skip("only the guest of selftests/vm/run may reload the module")
    ksft.defer(load_module)
    subprocess.run(["rmmod", "pimrp"], check=True)


def module_is_loaded():
    return Path("/sys/module/pimrp").exists()


def load_module():
    if not module_is_loaded():
        subprocess.run(["insmod", os.environ["PIMRP_MODULE"]], check=True)


def modprobe(name):
    """For a module that would change the cases after this one."""
    if not Path("/sys/module", name).exists():
        subprocess.run(["modprobe", name], check=True)
        ksft.defer(subprocess.run, ["rmmod", name])


def load_mock_switch(node):
    """It marks the node's multicast routes as offloaded, until the case ends."""
    path = Path(os.environ.get("PIMRP_MODULE", "/")).parent / "switch" / "mock_switch.ko"
    if not in_our_guest() or not path.exists():
        raise ksft.Skip("needs the module of selftests/switch, in the guest")
    node.run(["insmod", path])
    ksft.defer(subprocess.run, ["rmmod", "mock_switch"])


def main(namespace):
    if os.geteuid() != 0 or not module_is_loaded():
        ksft.skip_program("needs root and the module; \"make test\" gives both, in a guest")
    ksft.run(namespace, on_failure=process.note_logs, after=KernelLog().check)
