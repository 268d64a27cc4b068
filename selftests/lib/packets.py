# SPDX-License-Identifier: GPL-2.0
"""Building and taking apart packets, from the specifications and not from pimrp."""

import struct

from .family import IPV4, IPV6, family_of

ICMPV6, FRAGMENT, PIM, TCP, UDP = 58, 44, 103, 6, 17
DONT_FRAGMENT = 0x4000
HELLO, REGISTER, REGISTER_STOP, JOIN_PRUNE = range(4)
NULL_REGISTER = 0x40000000
PORT = 5001
# Options of UDP sockets.
UDP_NO_CHECK6_TX, UDP_NO_CHECK6_RX, UDP_SEGMENT = 101, 102, 103

AUTORP_PORT = 496
ANNOUNCE, DISCOVERY = "224.0.1.39", "224.0.1.40"
ANNOUNCEMENT, MAPPING = 1, 2
NEGATIVE, BIDIR = 1, 2


def checksum(data):
    """The Internet checksum, which is 0 over data that holds a right one."""
    remainder = int.from_bytes(data + b"\0" * (len(data) % 2), "big") % 0xffff
    return 0xffff - remainder if remainder else 0


def pseudo_header(source, destination, protocol, length):
    family = family_of(source)
    return family.pack(source) + family.pack(destination) + struct.pack("!II", length, protocol)


def _with_checksum(data, at, prefix=b""):
    return data[:at] + struct.pack("!H", checksum(prefix + data) or 0xffff) + data[at + 2:]


def ip(source, destination, protocol, payload, ttl=64, tos=0, flags=0):
    family = family_of(source)
    addresses = family.pack(source) + family.pack(destination)
    if family.is6:
        fields = struct.pack("!IHBB", 6 << 28 | tos << 20, len(payload), protocol, ttl)
        return fields + addresses + payload
    fields = struct.pack("!BBHIBBH", 0x45, tos, 20 + len(payload), flags, ttl, protocol, 0)
    return _with_checksum(fields + addresses, 10) + payload


def udp(source, destination, payload, port=PORT, **fields):
    datagram = struct.pack("!HHHH", port, port, 8 + len(payload), 0) + payload
    datagram = _with_checksum(datagram, 6, pseudo_header(source, destination, UDP, len(datagram)))
    return ip(source, destination, UDP, datagram, **fields)


def fragments(raw, size):
    """Of at most so many bytes each."""
    whole = Packet(raw)
    step = (size - whole.family.pick(20, 48)) & ~7
    for at in range(0, len(whole.payload), step):
        piece, more = whole.payload[at:at + step], at + step < len(whole.payload)
        if whole.family.is6:
            yield ip(whole.source, whole.destination, FRAGMENT,
                     struct.pack("!BxHI", whole.protocol, at | more, 7) + piece)
        else:
            header = struct.pack("!BBHHHBBH8s", 0x45, 0, 20 + len(piece), 7, more << 13 | at // 8,
                                 whole.ttl, whole.protocol, 0, raw[12:20])
            yield _with_checksum(header, 10) + piece


def tcp(source, destination, sequence, payload):
    """For IPv4 it has DF, without which GRO wants IDs that count up."""
    segment = struct.pack("!HHIIBBH4x", PORT, PORT, sequence, 1, 0x50, 0x10, 1000) + payload
    segment = _with_checksum(segment, 16, pseudo_header(source, destination, TCP, len(segment)))
    return ip(source, destination, TCP, segment, flags=DONT_FRAGMENT)


def pim(source, destination, kind, body, covered=None, flags=0, **fields):
    """covered is how many bytes the checksum covers, if not all."""
    message = bytes([0x20 | kind, flags, 0, 0]) + body
    head, tail = message[:covered], message[covered or len(message):]
    prefix = pseudo_header(source, destination, PIM, len(head)) if ":" in source else b""
    return ip(source, destination, PIM, _with_checksum(head, 2, prefix) + tail, **fields)


def encoded_unicast(addr):
    family = family_of(addr)
    return bytes([family.pick(1, 2), 0]) + family.pack(addr)


def encoded_group(prefix, flags=0):
    addr, _, length = prefix.partition("/")
    family = family_of(addr)
    return bytes([family.pick(1, 2), 0, flags, int(length or family.bits)]) + family.pack(addr)


def register(source, destination, inner, null=False, covered=8, **fields):
    body = struct.pack("!I", NULL_REGISTER if null else 0) + inner
    return pim(source, destination, REGISTER, body, covered, **fields)


def register_stop(source, destination, flow_source, group):
    body = encoded_group(group) + encoded_unicast(flow_source)
    return pim(source, destination, REGISTER_STOP, body)


def packet_too_big(source, destination, quoted, mtu):
    message = struct.pack("!BBHI", 2, 0, 0, mtu) + quoted
    prefix = pseudo_header(source, destination, ICMPV6, len(message))
    return ip(source, destination, ICMPV6, _with_checksum(message, 2, prefix))


def shared_tree_join(source, upstream, group, rp, holdtime=210):
    body = (encoded_unicast(upstream) + struct.pack("!xBH", 1, holdtime) + encoded_group(group)
            + struct.pack("!HH", 1, 0) + encoded_group(rp, flags=7))
    return pim(source, family_of(source).all_pim_routers, JOIN_PRUNE, body, ttl=1)


def hello(source, priority=1, holdtime=105, generation=1):
    options = struct.pack("!HHH", 1, 2, holdtime) + struct.pack("!HHI", 20, 4, generation)
    if priority is not None:
        options += struct.pack("!HHI", 19, 4, priority)
    return pim(source, family_of(source).all_pim_routers, HELLO, options, ttl=1)


def autorp(kind, rps, holdtime=181, version=2):
    """rps maps each RP to its prefixes, each alone or paired with its flags."""
    message = struct.pack("!BBHI", 0x10 | kind, len(rps), holdtime, 0)
    for rp, prefixes in rps.items():
        message += IPV4.pack(rp) + bytes([version, len(prefixes)])
        for entry in prefixes:
            prefix, flags = (entry, 0) if isinstance(entry, str) else entry
            addr, length = prefix.split("/")
            message += bytes([flags, int(length)]) + IPV4.pack(addr)
    return message


def autorp_entries(message):
    """The (prefix, RP, flags) of an Auto-RP message."""
    entries, at = [], 8
    for _ in range(message[1]):
        rp, count = IPV4.unpack(message[at:at + 4]), message[at + 5]
        for start in range(at + 6, at + 6 + 6 * count, 6):
            prefix = f"{IPV4.unpack(message[start + 2:start + 6])}/{message[start + 1]}"
            entries.append((prefix, rp, message[start]))
        at += 6 + 6 * count
    return entries


class Packet:
    """An IPv4 or IPv6 packet."""

    def __init__(self, raw):
        self.family = family = IPV6 if raw[0] >> 4 == 6 else IPV4
        if family.is6:
            first, length, self.protocol, self.ttl = struct.unpack_from("!IHBB", raw)
            self.tos, start, end = first >> 20 & 0xff, 40, 40 + length
            self.is_fragment = self.protocol == FRAGMENT
            addresses = raw[8:24], raw[24:40]
        else:
            self.tos, end, fragment, self.ttl, self.protocol = struct.unpack_from("!xBH2xHBB", raw)
            self.is_fragment, start = bool(fragment & 0x3fff), 4 * (raw[0] & 0x0f)
            addresses = raw[12:16], raw[16:20]
        self.source, self.destination = map(family.unpack, addresses)
        self.raw, self.header, self.payload = raw[:end], raw[:start], raw[start:end]

    def __repr__(self):
        return f"<{self.source} > {self.destination} protocol {self.protocol} len {len(self.raw)}>"

    @property
    def pim_type(self):
        return self.payload[0] & 0x0f if self.protocol == PIM and not self.is_fragment else None

    @property
    def is_null(self):
        return bool(struct.unpack_from("!I", self.payload, 4)[0] & NULL_REGISTER)

    @property
    def inner(self):
        return Packet(self.payload[8:])

    @property
    def data(self):
        """The payload of a UDP datagram."""
        return self.payload[8:]

    @property
    def stopped(self):
        """The source and group of a Register-Stop."""
        size = self.family.bits // 8
        return self.family.unpack(self.payload[-size:]), self.family.unpack(
            self.payload[8 : 8 + size]
        )

    def checksums_ok(self):
        covered = self.payload[:8] if self.pim_type == REGISTER else self.payload
        if self.family.is6 or self.protocol == UDP:
            covered = pseudo_header(self.source, self.destination, self.protocol,
                                    len(covered)) + covered
        return checksum(covered) == 0 and (self.family.is6 or checksum(self.header) == 0)
