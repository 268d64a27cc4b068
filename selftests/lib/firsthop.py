# SPDX-License-Identifier: GPL-2.0
"""A source, a first-hop router with no PIM daemon, and an RP that the test plays."""

from . import ksft, packets
from .net import Network
from .traffic import PimSocket, Source, Tap, inject, of_type


class FirstHop(Network):
    def __init__(self, family, *commands, topology="src-dr-rp"):
        super().__init__(topology)
        self.family, self.group = family, family.group()
        self.rp_address = self.rp.loopback(family)
        self.dr.pimrp("link set src first-hop on",
                      f"map add {family.all_groups} rp {self.rp_address}", *commands)
        self.source = Source(self.src, family)
        self.registers = Tap(self.rp, "dr", of_type(packets.REGISTER))
        # With no socket for PIM, the RP would answer with ICMP errors.
        PimSocket(self.rp, family, packets.REGISTER)

    def flow(self):
        flows = self.dr.show("flow show")
        ksft.equal(len(flows), 1)
        return flows[0]

    def register_stop(self, sender=None, source=None, group=None):
        return packets.register_stop(sender or self.rp_address, self.dr.addr(self.family, "rp"),
                                     source or self.src.addr(self.family), group or self.group)

    def stop(self, **fields):
        """Sends a Register-Stop, and waits until it has been accepted."""
        before = self.dr.stats()["stops_received"]
        inject(self.rp, self.register_stop(**fields))
        self.dr.wait_for_stats(stops_received=before + 1)
