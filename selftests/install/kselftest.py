#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""kselftest's own runner runs the tree of "make -C selftests install", with no other."""

import re
import shutil
import subprocess

from lib import guest, ksft
from lib.ksft import equal
from lib.process import scratch_dir

SAMPLE = ["pimrp:access.py", "pimrp:cli.py"]


def test_the_installed_tree_runs_by_itself():
    tree = shutil.copytree(ksft.TOP / "build/kselftest", scratch_dir() / "kselftest")

    def run(*arguments):
        hide_source = f'mount -t tmpfs hidden {ksft.TOP} && exec "$0" "$@"'
        return subprocess.run(["unshare", "--mount", "sh", "-c", hide_source,
                               tree / "run_kselftest.sh", *arguments], cwd="/", text=True,
                              env={"PATH": "/usr/sbin:/usr/bin:/sbin:/bin"}, capture_output=True,
                              check=False).stdout

    programs = [path for group in ("kernel", "pimrp", "pimrpd", "system")
                for path in (ksft.TOP / "selftests" / group).glob("*.py")]
    equal(sorted(run("--list").split()), sorted(f"pimrp:{path.name}" for path in programs))
    output = run(*(word for test in SAMPLE for word in ("--test", test)))
    passed = re.findall(r"^ok \d+ selftests: pimrp: (\S+)$", output, re.M)
    assert [f"pimrp:{name}" for name in passed] == SAMPLE, output


guest.main(globals())
