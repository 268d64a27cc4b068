# SPDX-License-Identifier: GPL-2.0
"""troglobit pimd, as scripts/fetch-peer unpacked it."""

import re

from .peers import peer_program
from .process import Process, scratch_dir

SSM_PLACEHOLDER = ("232.0.0.0/8", "169.254.0.1")


class Pimd(Process):
    """Its files in /run are its own, by a private mount."""

    def __init__(self, node, config):
        """The configuration is a text, or the path of one."""
        self.config = config
        if isinstance(config, str):
            self.config = scratch_dir() / "pimd.conf"
            self.config.write_text(config)
        super().__init__(node, ["unshare", "--mount", "sh", "-c",
                                'mount -t tmpfs run /run && exec "$@"', "sh",
                                peer_program("pimd", "pimd"), "--foreground", "--debug=pim_bsr",
                                "-c", self.config])
        self.title = f"{node.name}: pimd"

    def rp_set(self):
        """The set of (prefix, RP). pimd only tells it in its debug log, every few seconds."""
        log = self.log().rpartition("Current BSR address")[0]
        found, rp = set(), None
        for line in log.rpartition("Rendezvous-Point Set")[2].splitlines():
            # An RP is named on its first line only, and a prefix has no trailing zeros.
            if match := re.match(r"([\d.]*)\s.*?([\d.]+)/(\d+)\s+\d+\s+\d+", line):
                rp = match[1] or rp
                found.add((match[2] + ".0" * (3 - match[2].count(".")) + "/" + match[3], rp))
        return found - {SSM_PLACEHOLDER}
