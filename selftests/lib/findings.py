# SPDX-License-Identifier: GPL-2.0
"""What "pimrp check" says."""

import json
import subprocess

from . import ksft
from .ksft import equal


def findings(node, *arguments):
    """Maps "LEVEL CHECK" to the finding and its mend."""
    with node.entered():
        done = subprocess.run([ksft.program("pimrp"), "-j", "check", *arguments], text=True,
                              capture_output=True, check=False)
    rows = json.loads(done.stdout)
    equal(done.returncode, 3 * any(row["level"] == "problem" for row in rows))
    return {f"{row['level']} {row['check']}": f"{row['finding']}; {row['mend']}" for row in rows}
