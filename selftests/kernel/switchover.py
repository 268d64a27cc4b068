#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Every packet once while a flow changes trees. timed/leads.py has the long and large cases."""

import itertools
import socket
import struct
import time

from lib import guest, packets
from lib.family import FAMILIES, IPV4, both_families
from lib.ksft import Variant, each, equal, eventually, has, stays
from lib.rp import rp_with_receivers
from lib.traffic import Tap, inject, to
from lib.trees import KINDS, MAX_LEAD, NEW, OLD, LastHop, Rp, numbered

SO_NO_CHECK, IP_MTU_DISCOVER, PMTUDISC_DONT = 11, 10, 0
WAYS = OLD, NEW
NULL_CELL = b"\x47\x1f\xff\x10".ljust(188, b"\xff")


def in_turn(*choices):
    """Every combination, with the families taking turns."""
    return each(*(Variant((*combination, FAMILIES[n.bit_count() % 2]))
                  for n, combination in enumerate(itertools.product(*choices))))


def transport_stream(number):
    """Constant-rate MPEG-TS. One datagram in three has a cell of video, in its middle."""
    video = b"\x47\x01\x00\x10" + numbered(number, 184)
    return NULL_CELL * 3 + (NULL_CELL if number % 3 else video) + NULL_CELL * 3


@in_turn(KINDS, WAYS)
def test_either_way_may_be_late(variant):
    kind, late, family = variant
    net = KINDS[kind](family)
    net.disturb(late, "delay 300ms")
    net.change_trees(lambda number: numbered(number, 1316, at=600))
    net.check_exactly_once(lead=0.3)
    has(net.r.stats(), switchover_in_doubt=0, switchover_limit=0)


@in_turn(("rp", "last_hop"), WAYS)
def test_short_flows(variant):
    kind, late, family = variant
    net = KINDS[kind](family, flows=20)
    net.disturb(late, "delay 200ms")
    net.change_trees(lambda number: numbered(number, at=196), before=20, after=100, gap=0.01)
    net.check_exactly_once(lead=0.2)


@in_turn(("rp", "last_hop"), WAYS)
def test_null_cells_cost_no_video(variant):
    kind, late, family = variant
    net = KINDS[kind](family)
    net.disturb(late, "delay 100ms")
    net.change_trees(transport_stream)
    lost, duplicated = net.errors(0.5)
    equal((lost + duplicated).keys() - {transport_stream(1)}, set())
    assert (lost + duplicated).total() <= 10, (lost.total(), duplicated.total())


@both_families
def test_five_identical_datagrams_start_a_flow(family):
    net = Rp(family)
    net.change_trees(lambda _: bytes(100), before=1, after=4, gap=0.05)
    equal(len(net.sent), 5)
    net.check_exactly_once()


@each(*map(Variant, itertools.product(WAYS, FAMILIES)))
def test_one_way_cuts_up_what_the_other_brings_whole(variant):
    """In IPv6 the source has to do the cutting, so both ways bring fragments."""
    late, family = variant
    net, size = Rp(family), family.pick(1472, 3000)
    net.sender.sock.setsockopt(socket.IPPROTO_IP, IP_MTU_DISCOVER, PMTUDISC_DONT)
    net.dr.ip(f"link set r mtu {family.pick(1400, 1500)}")
    net.disturb(late, "delay 100ms")
    leaving = Tap(net.rcv, keep=lambda packet: packet.destination in net.groups and packet.ttl > 1)
    net.change_trees(lambda number: numbered(number, size, at=size - 4), before=40, after=60)
    net.check_exactly_once(lead=0.1)
    carried = sum(len(packet.raw) - family.pick(20, 48) for packet in leaving.all())
    equal(carried, len(net.sent) * (size + 8))


def test_the_new_way_finishes_a_datagram_that_the_old_one_broke_off():
    net, dr = rp_with_receivers(IPV4)
    net.daemon.route(dr.source, dr.group, "dr", "rcv", "rcv2")
    pieces = list(packets.fragments(dr.packet(0, size=2000), 1000))
    inject(net.dr, dr.wrap(pieces[0]))
    inject(net.dr, *pieces)
    eventually(net.receivers[0].numbers, [0])


@in_turn(WAYS)
def test_batches_on_one_way_and_their_segments_on_the_other(variant):
    guest.skip_on_linux_5_10("a veth carries no batches of UDP")
    late, family = variant
    net = LastHop(family)
    net.src.run(["ethtool", "-K", "fork", "tx-udp-segmentation", "on"])
    net.old.run(["ethtool", "-K", "r", "tx", "off"])
    net.disturb(late, "delay 100ms")
    net.sender.sock.setsockopt(socket.IPPROTO_UDP, packets.UDP_SEGMENT, 100)
    arriving = Tap(net.r, NEW, to(*net.groups))

    net.change_trees(lambda n: b"".join(numbered(10 * n + k, 100) for k in range(10)), after=50)
    net.sent = [batch[at:at + 100] for batch in net.sent for at in range(0, 1000, 100)]
    net.check_exactly_once(lead=0.1)
    equal({len(packet.data) for packet in arriving.all()}, {1000})


def test_a_checksum_that_is_left_to_the_device_stays_so():
    net = LastHop(IPV4)
    leaving = Tap(net.rcv, keep=to(*net.groups))
    net.change_trees(before=5, after=5)
    net.check_exactly_once()
    assert not any(packet.checksums_ok() for packet in leaving.all())


@both_families
def test_no_udp_checksum(family):
    net = Rp(family)
    net.sender.sock.setsockopt(*family.pick((socket.SOL_SOCKET, SO_NO_CHECK),
                                            (socket.IPPROTO_UDP, packets.UDP_NO_CHECK6_TX)), 1)
    net.receiver.sock.setsockopt(socket.IPPROTO_UDP, packets.UDP_NO_CHECK6_RX, 1)
    net.disturb(OLD, "delay 100ms")
    net.change_trees(lambda number: numbered(number, 1316, at=1000), after=100)
    net.check_exactly_once(lead=0.1)


@both_families
def test_two_first_hops_register_at_once(family):
    net, dr = rp_with_receivers(family)
    other = family.addr(net.dr.subnets["rp"], 99)

    def register_as_other(*numbers):
        inject(net.dr, *(packets.register(other, dr.rp, dr.packet(number)) for number in numbers))
    dr.register(0, 1)
    register_as_other(*range(100))
    dr.register(*range(2, 150))
    eventually(net.receivers[0].numbers, list(range(150)))


@in_turn(WAYS)
def test_a_way_that_loses_its_markers_costs_no_more_than_it_lost(variant):
    lossy, family = variant
    net, dr = rp_with_receivers(family)
    net.daemon.route(dr.source, dr.group, "dr", "rcv", "rcv2")
    missing = {*range(100, 106), 150}

    def on(way, first, end):
        return [number for number in range(first, end) if way != lossy or number not in missing]
    dr.register(*on(OLD, 0, 50))
    dr.forward(*on(NEW, 100, 180))
    dr.register(*on(OLD, 50, 180))
    dr.forward(*range(180, 200))
    eventually(lambda: 199 in net.receivers[0].numbers())
    got = net.receivers[0].numbers()
    equal(len(got), len(set(got)))
    assert set(range(200)) - set(got) <= missing


@both_families
def test_a_new_way_waits_only_so_long_for_an_old_one_that_has_ended(family):
    net, dr = rp_with_receivers(family)
    net.daemon.route(dr.source, dr.group, "dr", "rcv", "rcv2")
    wanted = [*range(200), *range(300, 400)]
    dr.register(*range(200))
    dr.forward(*range(300, 400))
    equal((net.receivers[0].count(), dr.stops.all()), (200, []))
    eventually(net.receivers[0].numbers, wanted, deadline=MAX_LEAD + 1)
    equal([number for _, number in net.receivers[0].all()], wanted)
    dr.stops.wait()
    has(net.rp.stats(), switchover_held=100, switchover_in_doubt=100)
    net.rp.wait_for_stats(switchovers=0)


@in_turn(WAYS)
def test_an_rp_needs_no_room_for_packets_that_wait(variant):
    late, family = variant
    net = Rp(family)
    net.r.pimrp("option set max-held 10000")
    net.disturb(late, "delay 200ms")
    net.change_trees(before=200)
    net.check_exactly_once(lead=0.2)
    assert net.r.stats()["held_limit"]


def test_a_last_hop_with_no_room_duplicates_and_counts_it():
    net = LastHop(IPV4)
    net.r.pimrp("option set max-held 10000")
    net.disturb(NEW, "delay 300ms")
    net.change_trees()
    lost, duplicated = net.errors(0.6)
    assert not lost and 0 < duplicated.total() <= net.r.stats()["switchover_in_doubt"]


@both_families
def test_a_source_tree_that_comes_long_after_the_registers_began(family):
    net = Rp(family)
    net.disturb(NEW if family.is6 else OLD, "delay 200ms")
    deadline = time.monotonic() + 20
    while len(net.sent) < 10 or net.r.stats()["switchovers"]:
        assert time.monotonic() < deadline, "Registers alone are still being hashed"
        net.send(numbered(len(net.sent)))
        time.sleep(0.05)
    net.change_trees(before=len(net.sent) + 50)
    net.check_exactly_once(lead=0.2)


def test_past_the_limit_a_flow_fares_as_without_us():
    net, dr = rp_with_receivers(IPV4, "option set max-switchovers 1")
    net.daemon.shared_tree(IPV4.group(2), "rcv")
    net.daemon.route(dr.source, dr.group, "dr", "rcv", "rcv2")
    dr.register(0, group=IPV4.group(2))
    dr.register(0)
    dr.forward(2)
    dr.register(1, 2)
    dr.stops.next()
    equal(net.receivers[0].numbers(), [0, 2])
    has(net.rp.stats(), switchovers=1, switchover_limit=2)


@both_families
def test_a_link_that_the_firewall_shuts_to_one_way_gets_the_other(family):
    net, dr = rp_with_receivers(family, "option set register-iif pimreg")
    net.rp.nft(f"""table inet t {{ chain c {{ type filter hook forward priority 0;
                   iifname "{family.pick('pimreg', 'pim6reg')}" oifname "rcv2" drop; }}; }}""")
    net.daemon.route(dr.source, dr.group, "dr", "rcv", "rcv2")
    dr.register(*range(10))
    dr.forward(*range(5, 15))
    eventually(lambda: [receiver.numbers() for receiver in net.receivers],
               [list(range(15)), list(range(5, 15))])


@both_families
def test_receivers_toward_the_source_get_no_register_of_what_came_natively(family):
    net, dr = rp_with_receivers(family)
    net.daemon.shared_tree(dr.group, "dr")
    net.daemon.route(dr.source, dr.group, "dr")
    back = Tap(net.dr, keep=to(dr.group))
    dr.register(0)
    dr.forward(1)
    dr.register(1)
    net.rp.wait_for_stats(rp_registers=2)
    equal([packet.data[3] for packet in back.all()], [0])


def test_a_member_does_not_count_on_copies_that_have_ended():
    net = KINDS["anycast"](IPV4)
    net.r.pimrp("option set max-held 10000")
    for _ in range(50):
        net.send(numbered(len(net.sent)))
    net.dr.pimrp("link set src first-hop off")
    time.sleep(0.2)
    net.change_trees(before=50, after=50)
    net.check_exactly_once()


def test_what_a_served_packet_carries_in_a_tunnel_is_still_routed():
    """The inner packet is the same skb, and must not be taken for served too."""
    net = LastHop(IPV4)
    inner_source, inner_group = "192.0.2.1", IPV4.group(2)
    net.r.ip(f"link add overlay up type vxlan id 1 group {net.groups[0]} dev old "
             f"dstport {packets.PORT}", "address add 192.0.2.2/24 dev overlay")
    net.r.daemon.add_link("overlay")
    net.r.daemon.route(inner_source, inner_group, "overlay", "rcv")
    routed = Tap(net.rcv, keep=to(inner_group))
    frame = bytes.fromhex("01005e010102 020000000001 0800")
    net.send(struct.pack("!II", 8 << 24, 1 << 8) + frame +
             packets.udp(inner_source, inner_group, b"inner"))
    routed.wait()
    stays(net.receiver.count, 1, 0.1)


guest.main(globals())
