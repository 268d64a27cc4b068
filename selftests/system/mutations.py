#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Seeded mutations of netlink requests and of packets. "make test-debug" sends many more."""

import collections
import errno
import struct

from lib import guest, ksft, netlink, packets
from lib.family import both_families
from lib.ksft import equal, eventually
from lib.mutate import COUNT, generator, mutate
from lib.net import Network
from lib.netlink import DUMP, UAPI, Client, Refusal, attr, mapping, u32
from lib.nic import ETHERNET_HEADER, GSO_TCP4, GSO_TCP6, GSO_UDP, Nic, offload
from lib.rp import SOURCE_SUBNET, Daemon
from lib.traffic import Receiver

HOP_BY_HOP, ROUTING, AUTHENTICATION, OPTIONS = 0, 43, 51, 60
# No operation, Router Alert, Record Route, and a timestamp.
IPV4_OPTIONS = (b"\1\1\1\0", b"\x94\4\0\0", b"\7\7\4\0\0\0\0\0", b"\x44\x28\5\0" + bytes(36))
EXTENSIONS = {HOP_BY_HOP: b"\0\1\4\0\0\0\0", OPTIONS: b"\1\1\4\0\0\0\0\x1e\6" + bytes(6),
              ROUTING: b"\0\xfd\0\0\0\0\0", packets.FRAGMENT: bytes(7),
              AUTHENTICATION: b"\2" + bytes(14)}


def requests(node):
    """Each is a command and its attributes, and is valid on some state."""
    vrf, link = attr("VRF", u32(node.ifindex("red"))), u32(node.ifindex("h"))
    learned = [attr("MAPPING_ORIGIN", UAPI["ORIGIN_BSR"]), attr("MAPPING_PRIORITY", 7),
               attr("MAPPING_HASH_LEN", 24), attr("MAPPING_FROM", "2001:db8::9")]
    rule = [attr("ACCEPT_DR", "10.0.0.0"), attr("ACCEPT_DR_LEN", 8),
            attr("ACCEPT_GROUP", "239.0.0.0"), attr("ACCEPT_GROUP_LEN", 8)]
    member = [attr("ANYCAST_ADDRESS", "2001:db8::1"), attr("ANYCAST_MEMBER", "2001:db8::2")]
    return [
        *(("MAP_APPLY", [mapping("239.1.0.0/16", "1.1.1.1", op=op),
                         mapping("ff0e::/64", "2001:db8::1", *learned, op=op)])
          for op in ("ADD", "REPLACE", "DEL", "SUPERSEDE", "WITHDRAW")),
        ("MAP_APPLY", [vrf, attr("MANAGED"), mapping(
            "238.0.0.0/8", None, attr("MAPPING_MODE", UAPI["MODE_DENSE"]), op="REPLACE")]),
        ("MAP_APPLY", [mapping("239.1.1.1/32", "1.1.1.1",
                               attr("MAPPING_ORIGIN", UAPI["ORIGIN_RELOCATED"]), op="REPLACE")]),
        ("MAP_FLUSH", [attr("FAMILY", 2), attr("ORIGIN", UAPI["ORIGIN_STATIC"])]),
        ("MAP_GET", [attr("GROUP", "239.1.1.1")]),
        ("MAP_GET", [vrf, attr("FAMILY", 10), attr("ORIGIN", UAPI["ORIGIN_BSR"])]),
        ("SELECT", [attr("GROUP", "ff7e:140:2001:db8::1234")]),
        *(("LINK_SET", [attr("LINK", [attr("LINK_IFINDEX", link), attr("LINK_FIRST_HOP4", on),
                                      attr("LINK_FLOOD", on)])]) for on in (0, 1)),
        ("OPTION_SET", [attr("MANAGED"), attr("OPTIONS", [
            attr("OPTION_REGISTER_SOURCE6", "2001:db8::1"), attr("OPTION_MAX_RPS", u32(9)),
            attr("OPTION_REGISTER_SUPPRESS", u32(30)), attr("OPTION_REGISTER_RATE", u32(5))])]),
        *(("ANYCAST_APPLY", [attr("ANYCAST", member + more)])
          for more in ([], [attr("ANYCAST_DELETE")])),
        *(("ACCEPT_APPLY", [attr("ACCEPT", rule + more)])
          for more in ([attr("ACCEPT_PERMIT")], [attr("ACCEPT_DELETE"), attr("ACCEPT_PERMIT")])),
        *((command, [vrf]) for command in ("LINK_GET", "OPTION_GET", "FLOW_GET", "FLOW_FLUSH",
                                           "STATS_GET", "ANYCAST_GET", "ACCEPT_GET")),
    ]


def mutate_attributes(rng, data):
    """Keeps the framing right, so that the damage gets past the kernel's parser."""
    attrs = list(netlink.attributes(data))
    index = rng.randrange(len(attrs))
    kind, payload = attrs[index]
    choice = rng.randrange(8)
    if kind & netlink.NESTED and payload and choice:
        attrs[index] = kind, mutate_attributes(rng, payload)
    elif choice == 0:
        attrs[index:index + 1] = rng.choice(([], 2 * [attrs[index]]))
    elif choice == 1:
        attrs.append((rng.randrange(20), rng.choice((b"", b"\1", u32(1), payload))))
    elif choice == 2:
        attrs[index] = kind, mutate(rng, payload)
    else:
        attrs[index] = kind, mutate(rng, payload).ljust(len(payload), b"\0")[:len(payload)]
    return b"".join(attr(*each) for each in attrs)


def test_a_request_is_answered_and_a_refused_one_changes_nothing():
    node, rng, outcomes = Network("r-h").r, generator(), collections.Counter()
    node.ip("link add red up type vrf table 10")
    client, seeds = Client(node), requests(node)
    client.sock.settimeout(ksft.DEADLINE)
    events = client.listener()

    for _ in range(COUNT):
        command, attrs = rng.choice(seeds)
        body = rng.choice((mutate_attributes, mutate_attributes, mutate))(rng, b"".join(attrs))
        is_dump = command.endswith("_GET") and command not in ("OPTION_GET", "STATS_GET")
        events.clear()
        try:
            client.ask(command, body, bytes(-len(body) % 4), flags=DUMP * is_dump)
            outcomes[command, "taken"] += 1
        except Refusal:
            outcomes[command, "refused"] += 1
            changes = [event for event in events.all() if UAPI["A_EXPIRED"] not in event]
            assert not changes, f"{command} {body.hex()} was refused, and changed {changes}"

    equal(set(outcomes), {(command, outcome) for command, _ in seeds
                          for outcome in ("taken", "refused")})
    node.pimrp("map show", "option show", "link show", "anycast show", "accept show")


def repair(family, raw):
    """Mends the outer length, and IPv4's header checksum, as the stack checks those first."""
    raw = raw.ljust(family.header_len, b"\0")
    if family.is6:
        return b"\x60" + raw[1:4] + struct.pack("!H", len(raw) - 40) + raw[6:]
    size = min(max(4 * (raw[0] & 15), 20), len(raw) & ~3)
    header = struct.pack("!BBH", 0x40 | size // 4, raw[1], len(raw)) + raw[4:10]
    rest = raw[12:size]
    return header + struct.pack("!H", packets.checksum(header + rest)) + rest + raw[size:]


def with_options(rng, family, raw):
    if not family.is6:
        options = rng.choice(IPV4_OPTIONS)
        return repair(family, bytes([0x45 + len(options) // 4]) + raw[1:20] + options + raw[20:])
    for kind in rng.choices(list(EXTENSIONS), k=rng.choice((1, 1, 2, 5))):
        raw = raw[:6] + bytes([kind]) + raw[7:40] + raw[6:7] + EXTENSIONS[kind] + raw[40:]
    return repair(family, raw)


def in_fragments(rng, family, raw):
    header, payload = raw[:family.header_len], raw[family.header_len:]
    size, ident = 8 * rng.choice((1, 2, 6, 16, 160)), rng.randrange(1 << 16)
    size *= 1 + len(payload) // size // 6
    pieces = []
    for start in range(0, len(payload), size):
        more = start + size < len(payload)
        if family.is6:
            head = (header[:6] + bytes([packets.FRAGMENT]) + header[7:] +
                    struct.pack("!BxHI", header[6], start | more, ident))
        else:
            head = (b"\x45" + header[1:4] + struct.pack("!HH", ident, start // 8 | more << 13) +
                    header[8:])
        pieces.append(repair(family, head + payload[start:start + size]))
    rng.shuffle(pieces)
    return pieces


class Router(Network):
    """It is RP and anycast member for one group, and first hop for that and another."""

    def __init__(self, family, with_daemon):
        super().__init__("r-rcv r-far")
        self.family, self.rng = family, generator()
        self.nic = Nic(self.r, family, "in", 50, in_pages=True, virtio=True)
        self.rp, self.far_rp = self.r.loopback(family), self.far.loopback(family)
        self.ours, self.theirs, self.dense = (family.group(n) for n in (1, 2, 3))
        self.r.ip(f"route add {family.subnet(SOURCE_SUBNET)} via {self.nic.sender}",
                  "link set in mtu 9000")
        self.r.pimrp(f"map add {family.all_groups} rp {self.rp}",
                     f"map add {self.theirs} rp {self.far_rp}", f"map add {self.dense} mode dense",
                     "option set dense-flood on", "link set in first-hop on flood on",
                     "link set rcv flood on",
                     *(f"anycast add {self.rp} member {node.addr(family, link)}"
                       for node, link in ((self.r, "far"), (self.far, "r"))))
        if with_daemon:
            Daemon(self.r, family).shared_tree(self.ours, "rcv", "pimreg")
            self.r.pimrp(f"accept add deny source {family.addr(SOURCE_SUBNET, 9)}")

    def damaged(self, raw):
        rng = self.rng
        if rng.random() < 0.25:
            raw = with_options(rng, self.family, raw)
        if rng.random() < 0.4:
            raw = mutate(rng, raw)
            raw = repair(self.family, raw) if rng.random() < 0.8 else raw
        return raw

    def data(self, source, group):
        size = self.rng.choice((0, 4, 60, 200, 1480))
        return self.damaged(packets.udp(source, group, self.rng.randbytes(size),
                                        ttl=self.rng.choice((1, 2, 64, 64))))

    def register(self):
        rng, sender = self.rng, self.nic.sender
        source = self.family.addr(SOURCE_SUBNET, rng.randrange(1, 10))
        inner = self.data(source, rng.choice((self.ours, self.ours, self.theirs)))
        for _ in range(rng.choice((0, 0, 0, 1, 8))):
            inner = packets.register(source, rng.choice((self.ours, self.rp)), inner)
        return packets.register(sender, self.rp, inner, null=rng.random() < 0.2,
                                covered=rng.choice((8, None)))

    def native(self):
        return self.data(self.nic.sender, self.rng.choice((self.ours, self.theirs, self.dense)))

    def register_stop(self):
        source = self.rng.choice((self.nic.sender, self.family.any))
        body = packets.encoded_group(self.theirs) + packets.encoded_unicast(source)
        return packets.pim(self.far_rp, self.rp, packets.REGISTER_STOP,
                           mutate(self.rng, body) if self.rng.random() < 0.7 else body)

    def too_big(self):
        quoted = packets.register(self.r.addr(self.family, "far"), self.far_rp,
                                  packets.udp(self.nic.sender, self.theirs, bytes(8)))
        return packets.packet_too_big(self.nic.sender, self.rp, self.damaged(quoted),
                                      self.rng.choice((0, 1280, 1400)))

    def undone(self):
        rng, proper = self.rng, self.family.header_len
        start = rng.choice((None, proper, -rng.randrange(ETHERNET_HEADER), rng.randrange(80)))
        return offload(start, rng.choice((6, 6, 16, rng.randrange(40))),
                       rng.choice((0, 0, GSO_UDP, self.family.pick(GSO_TCP4, GSO_TCP6))),
                       rng.choice((8, 100, 1000)))

    def send_piece(self, raw):
        rng = self.rng
        cuts = rng.sample(range(min(len(raw), 120)), rng.choice((0, 1, 6)))
        undone = self.undone() if rng.random() < 0.15 else None
        try:
            self.nic.send(raw, cuts, undone)
        except OSError as error:
            # The tap device has checks of its own.
            if not undone or error.errno != errno.EINVAL:
                raise

    def send_one(self):
        rng, family = self.rng, self.family
        kinds = [self.register] * 4 + [self.native] * 2 + [self.register_stop]
        raw = self.damaged(rng.choice(kinds + [self.too_big] * family.is6)())
        raw = raw.ljust(family.header_len, b"\0")
        for piece in in_fragments(rng, family, raw) if rng.random() < 0.2 else [raw]:
            self.send_piece(piece)


def send_packets(net, not_ours):
    for _ in range(COUNT):
        net.send_one()
    stats = net.r.stats()
    unreached = [name for name in (
        "registers_sent", "flood_sent", "stops_received", "stops_malformed", "rp_registers",
        "rp_null_registers", "rp_drop_malformed", "rp_drop_bad_checksum", not_ours,
        "anycast_copies_sent") if not stats[name]]
    equal(unreached, [])


@both_families
def test_packets_beside_a_daemon(family):
    net = Router(family, with_daemon=True)
    send_packets(net, "rp_skip_not_ours")
    receiver, source = Receiver(net.rcv, net.ours), family.addr(SOURCE_SUBNET, 100)
    net.nic.send(packets.register(net.nic.sender, net.rp, packets.udp(source, net.ours, bytes(8))))
    eventually(lambda: receiver.numbers(source), [0])


@both_families
def test_packets_with_no_daemon(family):
    send_packets(Router(family, with_daemon=False), "rp_drop_not_ours")


guest.main(globals())
