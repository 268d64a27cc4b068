# SPDX-License-Identifier: GPL-2.0
"""Sending, receiving and watching packets on the nodes of a network."""

import contextlib
import fcntl
import socket
import struct
import threading
import time

from . import ksft, packets
from .family import IPV4, family_of
from .packets import Packet

ETH_P_ALL, ETH_P_IP, ETH_P_IPV6 = 3, 0x0800, 0x86dd
MCAST_JOIN_GROUP = 42
SIOCGSTAMP = 0x8906


def _drain(sock):
    while True:
        try:
            yield sock.recvfrom(70000, socket.MSG_DONTWAIT)
        except BlockingIOError:
            return


def _only_link(node, link):
    return link or next(iter(node.subnets))


class Collector:
    """Gathers what a socket gets."""

    def __init__(self, sock):
        self.sock, self._seen = sock, []

    def _take(self, data, address):
        return data

    def all(self):
        taken = (self._take(*received) for received in _drain(self.sock))
        self._seen += [item for item in taken if item is not None]
        return list(self._seen)

    def count(self):
        return len(self.all())

    def wait(self, count=1):
        """Waits until there are exactly count, and hands them over."""
        ksft.eventually(lambda: self.count() >= count or [], deadline=ksft.DEADLINE)
        ksft.equal(len(self._seen), count)
        return self.clear(read=False)

    def next(self):
        """Waits for one more, and hands it over."""
        ksft.eventually(self.all)
        return self._seen.pop(0)

    def clear(self, read=True):
        seen = self.all() if read else self._seen
        self._seen = []
        return seen


class Tap(Collector):
    """The IP packets that come in on a link, or go out, and that keep() likes."""

    def __init__(self, node, link=None, keep=lambda packet: True, outgoing=False):
        super().__init__(node.socket(socket.AF_PACKET, socket.SOCK_DGRAM, 0))
        self.sock.bind((_only_link(node, link), ETH_P_ALL))
        self.keep, self.outgoing = keep, outgoing

    def _take(self, data, address):
        if address[1] not in (ETH_P_IP, ETH_P_IPV6):
            return None
        if (address[2] == socket.PACKET_OUTGOING) != self.outgoing:
            return None
        packet = Packet(data)
        return packet if self.keep(packet) else None


class Clock(Tap):
    """The times at which the packets came in."""

    def __init__(self, node, link, keep):
        super().__init__(node, link, keep)
        try:
            self._stamp()
        except FileNotFoundError:
            pass  # asking turns the stamps on

    def _stamp(self):
        seconds, microseconds = struct.unpack("ll", fcntl.ioctl(self.sock, SIOCGSTAMP, bytes(16)))
        return seconds + microseconds / 1e6

    def _take(self, data, address):
        return super()._take(data, address) and self._stamp()


def to(*groups):
    """A filter for a Tap: the UDP packets to some groups."""
    return lambda packet: packet.destination in groups and packet.protocol == packets.UDP


def of_type(*kinds):
    """A filter for a Tap: some types of PIM message."""
    return lambda packet: packet.pim_type in kinds


class PimSocket(Collector):
    """The PIM messages of one type that a node receives, after reassembly."""

    def __init__(self, node, family, kind):
        super().__init__(node.socket(family.af, socket.SOCK_RAW, packets.PIM))
        self.family, self.kind = family, kind

    def _take(self, data, address):
        message = data if self.family.is6 else Packet(data).payload
        return message if message[0] & 0x0f == self.kind else None


def multicast_mac(address):
    """None for a unicast address."""
    family = family_of(address)
    packed = family.pack(address)
    if packed[0] < 224:
        return None
    return family.pick(bytes([1, 0, 0x5e, packed[1] & 0x7f]) + packed[2:],
                       b"\x33\x33" + packed[12:])


def inject(node, *raw, link=None):
    """Sends whole IP packets: multicast onto a link, and unicast by the routes."""
    first = Packet(raw[0])
    if mac := multicast_mac(first.destination):
        sock = node.socket(socket.AF_PACKET, socket.SOCK_DGRAM, 0)
        address = (_only_link(node, link), first.family.pick(ETH_P_IP, ETH_P_IPV6), 0, 0, mac)
    else:
        sock = node.socket(first.family.af, socket.SOCK_RAW, socket.IPPROTO_RAW)
        address = (first.destination, 0)
    for packet in raw:
        sock.sendto(packet, address)
    sock.close()


def send_autorp(node, kind, rps, source=None, link=None, ttl=16, **fields):
    group = packets.ANNOUNCE if kind == packets.ANNOUNCEMENT else packets.DISCOVERY
    message = rps if isinstance(rps, bytes) else packets.autorp(kind, rps, **fields)
    inject(node, packets.udp(source or node.addr(IPV4, link), group, message,
                             packets.AUTORP_PORT, ttl=ttl), link=link)


class Source:
    """An application that sends numbered datagrams."""

    def __init__(self, node, family, link=None, ttl=16, source=None):
        self.family, self.sent = family, 0
        self.sock = sock = node.socket(family.af, socket.SOCK_DGRAM)
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, _only_link(node, link).encode())
        sock.setsockopt(family.level,
                        family.pick(socket.IP_MULTICAST_TTL, socket.IPV6_MULTICAST_HOPS), ttl)
        if source:
            sock.bind((source, 0))

    def send(self, group, count=1, size=32, gap=0):
        """Returns the payloads."""
        payloads = []
        for _ in range(count):
            payloads.append(struct.pack("!I", self.sent).ljust(size, b"x"))
            self.sock.sendto(payloads[-1], (group, packets.PORT))
            self.sent += 1
            if gap:
                time.sleep(gap)
        return payloads

    def stream(self, group, gap=0.05, ignored=()):
        """Sends in the background until the returned function is called."""
        done = threading.Event()

        def run():
            while not done.wait(gap):
                with contextlib.suppress(ignored):
                    self.send(group)
        thread = threading.Thread(target=run)
        thread.start()

        def stop():
            done.set()
            thread.join()
        ksft.defer(stop)
        return stop


class Receiver(Collector):
    """An application that has joined groups. It collects (source, number)."""

    def __init__(self, node, *groups, link=None):
        family = family_of(groups[0])
        node.sysctl("ipv4/igmp_max_memberships", 2000)
        super().__init__(node.socket(family.af, socket.SOCK_DGRAM))
        self.sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self.sock.bind((groups[0] if len(groups) == 1 else family.any, packets.PORT))
        ifindex = node.ifindex(_only_link(node, link))
        for group in groups:
            address = struct.pack("H2x", family.af) + bytes(4 * family.is6) + family.pack(group)
            self.sock.setsockopt(family.level, MCAST_JOIN_GROUP,
                                 struct.pack("I0P128s", ifindex, address))

    def _take(self, data, address):
        return address[0], struct.unpack_from("!I", data)[0]

    def numbers(self, source=None):
        return sorted(number for sender, number in self.all() if source in (None, sender))
