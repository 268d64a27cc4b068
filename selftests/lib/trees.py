# SPDX-License-Identifier: GPL-2.0
"""Networks in which a flow changes from an old way to a new one, and netem delays either.

The test plays the PIM daemons. The node "r" has both ways, and the receiver behind it.
"""

import collections
import contextlib
import socket
import struct
import time
from pathlib import Path

from . import ksft, packets
from .mroute import Ipmr
from .net import SO_RCVBUFFORCE, Network, make_room_for_neighbours
from .rp import Daemon
from .traffic import Receiver, Source

OLD, NEW = "old", "new"
# PIMRP_MAX_LEAD of the module, in seconds.
MAX_LEAD = 3


def netem(node, link, settings, registers=None):
    """For all that leaves by a link, or only for Registers or only for the rest."""
    commands = [f"qdisc add dev {link} root netem limit 200000 {settings}"]
    if registers is not None:
        commands = [
            f"qdisc add dev {link} root handle 1: prio bands 2 priomap {'1 ' * 16}",
            f"qdisc add dev {link} parent 1:{2 - registers} netem limit 200000 {settings}",
            f"filter add dev {link} parent 1: protocol ip prio 1 u32 "
            f"match ip protocol {packets.PIM} 0xff flowid 1:1",
            f"filter add dev {link} parent 1: protocol ipv6 prio 2 u32 "
            f"match ip6 protocol {packets.PIM} 0xff flowid 1:1",
            # No unicast but a Register comes in fragments.
            f"filter add dev {link} parent 1: protocol ipv6 prio 2 u32 "
            f"match ip6 protocol {packets.FRAGMENT} 0xff match ip6 dst 2000::/3 flowid 1:1"]
    node.run(["tc", "-batch", "-"], "\n".join(commands) + "\n")


def numbered(number, size=200, at=0):
    padding = b"x" * (size - 4)
    return padding[:at] + struct.pack("!I", number) + padding[at:]


class Payloads(Receiver):
    def _take(self, data, address):
        return data


class Trees(Network):
    layout = ""

    def __init__(self, family, flows=1):
        super().__init__(self.layout)
        self.family, self.groups = family, [family.group(1 + n) for n in range(flows)]
        self.origin, self.sent = self.src.addr(family), []
        make_room_for_neighbours(family, len(self.segments) * flows)
        # UDP's memory is shared by all namespaces.
        limits = Path("/proc/sys/net/ipv4/udp_mem")
        ksft.defer(limits.write_text, limits.read_text())
        limits.write_text("200000 200000 200000")
        self.sender = Source(self.src, family)
        # A socket has room for only so many groups, and gets those that any has joined.
        self.receiver = Payloads(self.rcv, *self.groups[:100])
        self.receiver.sock.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 256 << 20)
        for first in range(100, flows, 100):
            others = Payloads(self.rcv, *self.groups[first:first + 100])
            others.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1)

    def route(self, node, incoming, *outgoing):
        for group in self.groups:
            node.daemon.route(self.origin, group, incoming, *outgoing)

    def know_neighbours(self):
        """So that no packet waits for ARP, nor ARP for netem."""
        macs = {(node, link): node.ip(f"link show {link}").split("link/ether ")[1].split()[0]
                for segment in self.segments for node, link in segment.items()}
        for segment in self.segments:
            for node, link in segment.items():
                node.ip(*(f"neighbour replace {other.addr(self.family, far)} dev {link} "
                          f"lladdr {macs[other, far]}"
                          for other, far in segment.items() if other is not node))

    def send(self, payload):
        self.sender.sock.sendto(payload, (self.groups[len(self.sent) % len(self.groups)],
                                          packets.PORT))
        self.sent.append(payload)

    def change_trees(self, payload=numbered, before=60, after=200, gap=0.002):
        """Sends a stream. The new way starts once so many packets of it have arrived."""
        while self.receiver.count() < before:
            assert len(self.sent) < before + 20000, "the old way does not deliver"
            self.send(payload(len(self.sent)))
            time.sleep(gap)
        self.join()
        for _ in range(after):
            self.send(payload(len(self.sent)))
            time.sleep(gap)

    def errors(self, quiet):
        """Returns what was lost and what came twice, once nothing has come for a while."""
        seen, since = -1, 0
        while self.receiver.count() != seen or time.monotonic() < since + quiet * ksft.PATIENCE:
            if self.receiver.count() != seen:
                seen, since = self.receiver.count(), time.monotonic()
            time.sleep(0.05)
        sent, got = collections.Counter(self.sent), collections.Counter(self.receiver.all())
        return sent - got, got - sent

    def check_exactly_once(self, lead=0):
        with contextlib.suppress(AssertionError):  # the errors say more
            ksft.eventually(lambda: self.receiver.count() >= len(self.sent), deadline=10)
        lost, duplicated = self.errors(lead + 0.3)
        assert not lost and not duplicated, (
            f"{lost.total()} lost and {duplicated.total()} duplicated of {len(self.sent)}: "
            f"{ {name: count for name, count in self.r.stats().items() if count} }")


class Rp(Trees):
    """From Registers to the source tree."""

    layout, upstream = "src-dr-r-rcv", "dr"

    def __init__(self, family, flows=1):
        super().__init__(family, flows)
        self.dr.daemon, self.r.daemon = Ipmr(self.dr, family), Daemon(self.r, family)
        self.configure()
        self.know_neighbours()
        self.route(self.dr, "src")
        for group in self.groups:
            self.r.daemon.shared_tree(group, "rcv")
        self.route(self.r, self.upstream, "rcv")

    def configure(self):
        mapping = f"map add {self.family.all_groups} rp {self.r.loopback(self.family)}"
        self.dr.pimrp(mapping, "link set src first-hop on")
        self.r.pimrp(mapping)

    def disturb(self, way, settings):
        netem(self.nodes[self.upstream], "r", settings, registers=way == OLD)

    def join(self):
        self.route(self.dr, "src", "r")


class AnycastMember(Rp):
    """From another member's copies of Registers to the source tree."""

    layout, upstream = "src-dr-member-r-rcv", "member"

    def configure(self):
        family = self.family
        address = family.loopback(100)
        mapping = f"map add {family.all_groups} rp {address}"
        self.dr.ip(f"route add {address} via {self.member.addr(family, 'dr')}")
        self.dr.pimrp(mapping, "link set src first-hop on")
        for node in (self.member, self.r):
            node.ip(f"address add {address} dev lo")
            node.pimrp(mapping, "option set anycast-timeout 0",
                       *(f"anycast add {address} member {member.loopback(family)}"
                         for member in (self.member, self.r)))
        self.member.daemon = Daemon(self.member, family)
        self.route(self.member, "dr")

    def join(self):
        self.route(self.member, "dr", "r")
        self.route(self.dr, "src", "member")


class LastHop(Trees):
    """From the shared tree to the source tree."""

    layout = "src-fork-old-r-rcv fork-new-r"

    def __init__(self, family, flows=1):
        super().__init__(family, flows)
        for node in self.routers():
            node.daemon = Ipmr(node, family)
        self.r.pimrp(*(f"map add {family.all_groups} rp {rp.loopback(family)}"
                       for rp in (self.old, self.new)))
        self.route(self.fork, "src", OLD)
        for node in (self.old, self.new):
            self.route(node, "fork", "r")
        self.start()

    def start(self):
        for group in self.groups:
            self.r.daemon.route(self.family.any, group, OLD, OLD, "rcv", "pimreg")

    def disturb(self, way, settings):
        netem(self.nodes[way], "r", settings)

    def join(self):
        for group in self.groups:
            self.r.daemon.route(self.origin, group, NEW, "rcv")
            self.fork.daemon.route(self.origin, group, "src", OLD, NEW)


class Relocation(LastHop):
    """From one RP's shared tree to another's, in a flow that is long under way."""

    def start(self):
        for group in self.groups:
            self.r.daemon.route(self.family.any, group, OLD, OLD, "rcv")

    def join(self):
        self.r.pimrp(*(f"map add {group} rp {self.new.loopback(self.family)} origin relocated"
                       for group in self.groups))
        for group in self.groups:
            self.r.daemon.delete(self.family.any, group, OLD)
            self.r.daemon.route(self.family.any, group, NEW, NEW, "rcv")
        self.route(self.fork, "src", OLD, NEW)


KINDS = {"rp": Rp, "anycast": AnycastMember, "last_hop": LastHop, "relocation": Relocation}
