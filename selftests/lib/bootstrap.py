# SPDX-License-Identifier: GPL-2.0
"""The messages of RFC 5059, and stand-ins for the PIM routers that carry them."""

import itertools
import socket
import struct

from . import ksft, packets
from .family import family_of
from .packets import encoded_group, encoded_unicast
from .traffic import inject

BOOTSTRAP, CANDIDATE_RP = 4, 8
NO_FORWARD = BIDIR = 0x80
ZONE = 0x01

_tags = itertools.count(1)


def group_range(prefix, *rps, holdtime=150, priority=192, flags=0, total=None):
    """total is the number of RPs in all fragments."""
    counts = struct.pack("!BBH", len(rps) if total is None else total, len(rps), 0)
    return encoded_group(prefix, flags) + counts + b"".join(
        encoded_unicast(rp) + struct.pack("!HBB", holdtime, priority, 0) for rp in rps)


def bootstrap(source, bsr, *ranges, priority=64, hashlen=None, tag=None, flags=0, to=None):
    family = family_of(source)
    body = struct.pack("!HBB", tag or next(_tags),
                       family.bits - 2 if hashlen is None else hashlen, priority)
    return packets.pim(source, to or family.all_pim_routers, BOOTSTRAP,
                       body + encoded_unicast(bsr) + b"".join(ranges), flags=flags, ttl=1)


def advertisement(source, bsr, rp, *prefixes, holdtime=150, priority=192):
    body = struct.pack("!BBH", len(prefixes), priority, holdtime) + encoded_unicast(rp)
    return packets.pim(source, bsr, CANDIDATE_RP, body + b"".join(map(encoded_group, prefixes)))


def hello_source(node, family, link=None):
    return family.pick(node.addr(family, link), f"fe80::{node.number}")


def hello(node, family, link=None):
    """It never expires. In IPv6 it lists the address that routes point to."""
    options = struct.pack("!HHH", 1, 2, 0xffff)
    if family.is6:
        options += struct.pack("!HH", 24, 18) + encoded_unicast(node.addr(family, link))
    return packets.pim(hello_source(node, family, link), family.all_pim_routers, packets.HELLO,
                       options, ttl=1)


def send_on(node, link, packet):
    """Out through the stack, where the module sees a Hello as its PIM daemon's."""
    parsed = packets.Packet(packet)
    sock = node.socket(parsed.family.af, socket.SOCK_RAW, socket.IPPROTO_RAW)
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, link.encode())
    sock.sendto(packet, (parsed.destination, 0))


def act_as_daemon(node, family):
    """One Hello on each link is all that the helper needs of a PIM daemon."""
    if family.is6:
        node.ip(*(f"address replace {hello_source(node, family, link)}/64 dev {link} nodad"
                  for link in node.subnets))
    for link in node.subnets:
        send_on(node, link, hello(node, family, link))


class Neighbour:
    """A router of which we only play the messages, on one link."""

    def __init__(self, node, family, link=None):
        self.node, self.family, self.link = node, family, link
        self.source = hello_source(node, family, link)

    def say_hello(self):
        inject(self.node, hello(self.node, self.family, self.link), link=self.link)
        return self

    def send(self, *ranges, bsr=None, **fields):
        packet = bootstrap(self.source, bsr or self.node.loopback(self.family), *ranges, **fields)
        inject(self.node, packet, link=self.link)
        return packets.Packet(packet)


def links_of(node):
    return "".join(f"link {link}\n" for link in node.subnets)


def status(node, vrf=""):
    return node.show(f"bsr show {vrf}")[0]


def global_zone(node, family, vrf=""):
    return next(zone for zone in status(node, vrf)["zones"]
                if (zone["zone"], zone["family"]) == ("global", str(family)))


def rp_set(node, vrf=""):
    """The module's, as a set of (prefix, RP)."""
    return {(entry["prefix"], entry["rp"]) for entry in node.show(f"map show origin bsr {vrf}")}


def wait_for_counters(node, vrf="", **wanted):
    def probe():
        counters = status(node, vrf)["counters"]
        return {key: counters[key] for key in wanted}
    ksft.eventually(probe, wanted)
