#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""That the benchmark runs and reports, at a small scale. No figure is judged."""

import contextlib
import io
import subprocess
from pathlib import Path

import bench
from bench import SCENARIOS, forwarding
from bench.rig import Scale
from lib import guest, ksft
from lib.family import IPV4
from lib.process import scratch_dir

REPORT = Path(bench.__file__).with_name("report")
SMALL = Scale(packets=64, mappings=500, flows=50, new_flows=20, holdtime=1,
              idle_seconds=0.2, settle_seconds=0, switch_seconds=0, refresh_seconds=0)


def test_each_row_gets_a_figure():
    """But those of pimd, which "make test" does not fetch."""
    guest.skip_on_linux_5_10("waits for locks cannot be traced")
    output, chart = io.StringIO(), scratch_dir() / "chart.svg"
    for scenario in SCENARIOS:
        if scenario is not forwarding.rp_with_pimd:
            with contextlib.redirect_stdout(output), ksft.scope():
                scenario(IPV4, SMALL)

    report = subprocess.run([REPORT, chart], input=output.getvalue(),
                            capture_output=True, text=True, check=True).stdout
    ksft.equal(report.splitlines()[-1], "Not measured: RP, pimd; Of 100 Registers, pimd forwards")
    ksft.contains(chart.read_text(), "First hop, pimrp beside FRR")


guest.main(globals())
