#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Each guest with a debug kernel ends with this: the checkers were on, and found nothing."""

import os
import re
import subprocess
import time
from pathlib import Path

from lib import guest, ksft

KMEMLEAK = Path("/sys/kernel/debug/kmemleak")
KCSAN = Path("/sys/kernel/debug/kcsan")
# kmemleak reports no younger object.
MIN_AGE = 5


def test_nothing_has_leaked():
    guest.unload_module()
    time.sleep(MIN_AGE + 1)
    # It suspects an object only once a scan has seen it unchanged.
    for _ in range(2):
        KMEMLEAK.write_text("scan")
    ksft.equal(KMEMLEAK.read_text(), "")


def test_no_checker_has_reported_since_boot():
    log = subprocess.check_output(["dmesg"], text=True, errors="replace")
    if first := guest.ALARMS.search(log):
        ksft.note(log[max(first.start() - 200, 0):][:9000])
    ksft.equal([line for line in log.splitlines() if guest.ALARMS.search(line)], [])
    if KCSAN.exists():
        ksft.note(KCSAN.read_text())
        assert re.search(r"enabled: 1\n.*setup_watchpoints: [1-9]", KCSAN.read_text(), re.S)
    else:
        ksft.contains(log, "KernelAddressSanitizer initialized", "RCU lockdep checking is enabled")
        assert re.search(r"debug_locks:\s+1", Path("/proc/lockdep_stats").read_text())


if KCSAN.exists():
    del test_nothing_has_leaked
elif not KMEMLEAK.exists():
    ksft.skip_program('needs kmemleak; "make test-debug" has it')
os.environ.pop("PIMRP_SHARD", None)
guest.main(globals())
