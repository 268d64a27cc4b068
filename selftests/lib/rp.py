# SPDX-License-Identifier: GPL-2.0
"""An RP whose PIM daemon, and whose DR, the test plays."""

import struct

from . import packets
from .mroute import Ipmr
from .net import Network
from .traffic import PimSocket, Receiver, Tap, inject, of_type

SOURCE_SUBNET = 77


class Daemon(Ipmr):
    """Has the routes that FRR would, and sees the Registers that reach a daemon."""

    def __init__(self, node, family, table=None):
        node.subnets["lo"] = None
        super().__init__(node, family, table)
        del node.subnets["lo"]
        self.registers = PimSocket(node, family, packets.REGISTER)

    def shared_tree(self, group, *outgoing):
        self.route(self.family.any, group, "lo", "lo", *outgoing)

    def stop(self, rp, sender, source, group):
        inject(self.node, packets.register_stop(rp, sender, source, group))


class Dr:
    """Registers numbered packets from a source that is not on any link."""

    def __init__(self, node, family, rp, link=None):
        self.node, self.family, self.rp, self.link = node, family, rp, link
        self.address = node.addr(family, link)
        self.source, self.group = family.addr(SOURCE_SUBNET, 1), family.group()
        self.stops = Tap(node, link, of_type(packets.REGISTER_STOP))
        PimSocket(node, family, packets.REGISTER_STOP)

    def packet(self, number, size=32, source=None, group=None, **fields):
        return packets.udp(source or self.source, group or self.group,
                           struct.pack("!I", number).ljust(size, b"x"), **fields)

    def wrap(self, inner, **fields):
        return packets.register(self.address, self.rp, inner, **fields)

    def register(self, *numbers, **fields):
        inject(self.node, *(self.wrap(self.packet(number, **fields)) for number in numbers))

    def probe(self, **fields):
        dummy = packets.ip(self.source, self.group, packets.PIM, b"")
        inject(self.node, self.wrap(dummy, null=True, **fields))

    def forward(self, *numbers):
        """Sends the packets natively, as it would once the RP has joined."""
        inject(self.node, *(self.packet(number) for number in numbers), link=self.link)


def rp_with_receivers(family, *commands):
    net = Network("dr-rp-rcv rp-rcv2")
    address = net.rp.loopback(family)
    net.rp.ip(f"route add {family.subnet(SOURCE_SUBNET)} via {net.dr.addr(family)}")
    net.rp.pimrp(f"map add {family.all_groups} rp {address}", *commands)
    net.daemon, net.sender = Daemon(net.rp, family), Dr(net.dr, family, address)
    net.daemon.shared_tree(family.group(), "rcv", "rcv2")
    net.receivers = [Receiver(host, family.group()) for host in (net.rcv, net.rcv2)]
    return net, net.sender
