# SPDX-License-Identifier: GPL-2.0
"""Streams that need the module at both ends of a Register tunnel."""

from . import ksft
from .family import FAMILIES
from .net import Network
from .process import Helper
from .rp import Daemon
from .traffic import Receiver, Source


class Relay(Network):
    """src-dr-rp-rcv, in both families. Nobody joins the source tree, so Registers go on."""

    def __init__(self, gap=0.05):
        super().__init__("src-dr-rp-rcv")
        self.gap = gap
        self.mappings = "".join(f"map {family.all_groups} rp {self.rp.loopback(family)}\n"
                                for family in FAMILIES)
        self.dr.helper = Helper(self.dr, "link src first-hop on\n" + self.mappings)
        self.rp.helper = Helper(self.rp, self.mappings)
        self.daemons = {}
        self.restart_daemons()
        self.receivers = [Receiver(self.rcv, family.group()) for family in FAMILIES]
        self.streams = []
        self.restart_streams()
        self.wait_for_delivery()

    def restart_daemons(self):
        for daemon in self.daemons.values():
            daemon.sock.close()
        for family in FAMILIES:
            self.daemons[family] = Daemon(self.rp, family)
            self.daemons[family].shared_tree(family.group(), "rcv")

    def restart_streams(self):
        """They go on when a packet cannot be sent, but are bound to the link as it is now."""
        for stop in self.streams:
            stop()
        self.streams = [Source(self.src, family).stream(family.group(), self.gap, OSError)
                        for family in FAMILIES]

    def wait_for_delivery(self):
        for receiver in self.receivers:
            receiver.clear()
        for receiver in self.receivers:
            ksft.eventually(lambda receiver=receiver: receiver.count() >= 2)
