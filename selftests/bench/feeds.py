# SPDX-License-Identifier: GPL-2.0
"""How packets reach the router under test. outlet() gives blast a descriptor and its bytes."""

import socket

from lib import packets
from lib.net import Node, veth
from lib.nic import ROUTER_MAC, SENDER, SENDER_MAC, Nic, frame


class TapFeed(Nic):
    """Whole frames, as from a NIC."""

    def outlet(self, raw):
        return self.fd, self.frame(raw)


class VethFeed:
    """A container. Its UDP comes from a socket, with no checksum yet and no room to spare."""

    def __init__(self, node, family, name, subnet):
        self.family, self.sender = family, family.addr(subnet, SENDER)
        self.host = Node("container", SENDER, is_router=False)
        node.subnets[name] = subnet
        router, bits = node.addr(family, name), family.pick(24, 64)
        node.ip(veth(name, node, "eth0", self.host), f"link set {name} address {ROUTER_MAC} up",
                f"address add {router}/{bits} dev {name}",
                f"neighbour add {self.sender} lladdr {SENDER_MAC} dev {name}")
        self.host.ip(f"link set eth0 address {SENDER_MAC} up",
                     f"address add {self.sender}/{bits} dev eth0",
                     f"neighbour add {router} lladdr {ROUTER_MAC} dev eth0",
                     f"route add {family.any}/0 via {router}")
        node.wait_for_carrier(name)
        self.sources = {self.sender}
        self.link = self.host.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
        self.link.bind(("eth0", 0))

    def misdirected(self):
        """An address whose packets the router discards, as they are for another's MAC."""
        address = self.family.pick("10.98.0.0", "2001:db8:98::")
        self.host.ip(f"route add {address} dev eth0",
                     f"neighbour add {address} lladdr 02:00:00:00:00:03 dev eth0")
        return address

    def send(self, raw):
        self.link.send(frame(self.family, raw))

    def outlet(self, raw):
        family, packet = self.family, packets.Packet(raw)
        if packet.protocol != packets.UDP:
            return self.link.fileno(), frame(family, raw)
        if packet.source not in self.sources:
            self.host.ip(f"address add {packet.source} dev eth0")
            self.sources.add(packet.source)
        sock = self.host.socket(family.af, socket.SOCK_DGRAM)
        sock.setsockopt(family.level, family.pick(socket.IP_MULTICAST_TTL,
                                                  socket.IPV6_MULTICAST_HOPS), packet.ttl)
        sock.bind((packet.source, 0))
        sock.connect((packet.destination, packets.PORT))
        return sock.fileno(), packet.data


FEEDS = {"tap": TapFeed, "veth": VethFeed}
