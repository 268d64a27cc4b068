#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The RP's path in the kernel, against a DR and a PIM daemon that the test plays."""

import socket
import struct
import time

from lib import guest, packets
from lib.captures import capture, tshark
from lib.family import FAMILIES, IPV4, IPV6, both_families
from lib.ksft import Variant, contains, each, equal, eventually, has, stays
from lib.net import Network
from lib.packets import Packet
from lib.rp import SOURCE_SUBNET, Daemon, rp_with_receivers
from lib.traffic import PimSocket, Receiver, Source, Tap, inject, to

SETTLED, SWITCH_TIME = 1.1, 5.1
AUTHENTICATION, OPTIONS = 51, 60


def join_source_tree(net, *outgoing):
    net.daemon.route(net.sender.source, net.sender.group, "dr", *outgoing)


def daemon_stops(net):
    dr = net.sender
    net.daemon.stop(dr.rp, dr.address, dr.source, dr.group)


def check_delivered(net, numbers):
    for receiver in net.receivers:
        eventually(receiver.numbers, list(numbers))


@both_families
def test_forwards_along_the_shared_tree_and_tells_the_daemon_little(family):
    net, dr = rp_with_receivers(family)
    tap = Tap(net.rcv, keep=to(dr.group))
    start = time.monotonic()
    inject(net.dr, dr.wrap(dr.packet(0, ttl=9, tos=0x22), tos=0xc3))
    dr.register(*range(1, 100))
    check_delivered(net, range(100))

    equal((tap.all()[0].ttl, tap.all()[0].tos), (8, 0x23))
    told = net.daemon.registers.all()
    assert 1 <= len(told) <= 1 + time.monotonic() - start
    equal(
        (told[0][4], Packet(told[0][8:]).source, len(told[0])),
        (family.pick(0x40, 0), dr.source, 8 + family.header_len),
    )
    equal(dr.stops.all(), [])
    has(net.rp.show("flow show")[0], role="rp", state="registering", source=dr.source,
        group=dr.group, register_source=dr.address, registers=100)


@both_families
def test_the_way_out_follows_links_and_their_routes(family):
    net, dr = rp_with_receivers(family)
    first, second = net.receivers
    dr.register(0)
    check_delivered(net, [0])

    net.rp.ip("link set rcv down", "link set rcv up")
    net.rp.wait_for_carrier("rcv")
    eventually(lambda: dr.register(1) or 1 in first.numbers())
    net.daemon.shared_tree(dr.group, "rcv2")
    dr.register(2)
    eventually(lambda: second.numbers().count(2), 1)
    assert 2 not in first.numbers()


@both_families
def test_among_thousands_of_sources_the_daemon_is_told_less_often(family):
    net, dr = rp_with_receivers(family)
    inject(net.dr, *(dr.wrap(dr.packet(0, group=family.group(n))) for n in range(2, 3002)))
    net.rp.wait_for_stats(rp_sources=3000)
    net.daemon.registers.clear()
    start = time.monotonic()
    while time.monotonic() < start + 4:
        dr.register(0)
        time.sleep(0.05)
    assert 1 <= net.daemon.registers.count() <= 1 + (time.monotonic() - start) / 3


@both_families
def test_follows_the_source_route_once_it_has_settled(family):
    net, dr = rp_with_receivers(family)
    join_source_tree(net)
    dr.register(0)
    check_delivered(net, [0])

    join_source_tree(net, "pimreg", "rcv")
    time.sleep(SETTLED)
    dr.register(1)
    eventually(net.receivers[0].numbers, [0, 1])
    has(net.rp.stats(), rp_forwarded=3)


@both_families
def test_switch_when_registers_are_ahead(family):
    net, dr = rp_with_receivers(family)
    join_source_tree(net, "rcv", "rcv2")
    dr.register(*range(20))
    dr.forward(*range(10, 30))
    check_delivered(net, range(30))
    equal(
        [(stop.source, stop.stopped) for stop in dr.stops.wait()], [(dr.rp, (dr.source, dr.group))]
    )
    has(net.rp.stats(), rp_drop_duplicate=20)


@both_families
def test_switch_when_native_packets_are_far_ahead(family):
    net, dr = rp_with_receivers(family)
    join_source_tree(net, "rcv", "rcv2")
    natives, late = (
        [dr.packet(n) for n in range(10, 110)],
        [dr.wrap(dr.packet(n)) for n in range(5, 110)],
    )
    dr.register(*range(5))
    inject(net.dr, *natives)
    inject(net.dr, *late)
    net.rp.wait_for_stats(rp_registers=110)
    check_delivered(net, range(110))
    has(net.rp.show("flow show")[0], state="native")


@each(*(Variant((first, family)) for family in FAMILIES for first in ("native", "register")))
def test_switch_with_packets_that_are_all_alike(variant):
    """The two orders look the same from the RP, which would sooner duplicate than lose."""
    first, family = variant
    net, dr = rp_with_receivers(family)
    join_source_tree(net, "rcv", "rcv2")
    dr.register(*[7] * 10)
    for _ in range(3):
        for send in (dr.forward, dr.register) if first == "native" else (dr.register, dr.forward):
            send(7)
    dr.forward(*[7] * 10)
    check_delivered(net, [7] * (23 if first == "native" else 24))


@each(*(Variant((mode, family)) for mode in ("mapped", "followed") for family in FAMILIES))
def test_a_source_tree_that_was_there_first_needs_no_registers(variant):
    mode, family = variant
    net, dr = rp_with_receivers(family, *["map flush", "option set follow on"] * (mode != "mapped"))
    join_source_tree(net, "rcv", "rcv2")
    time.sleep(SWITCH_TIME)
    dr.forward(0, 1)
    dr.register(0, 1)
    dr.forward(2)
    dr.stops.next()
    check_delivered(net, range(3))


@both_families
def test_registers_serve_again_if_the_source_tree_fails(family):
    net, dr = rp_with_receivers(family)
    join_source_tree(net, "rcv", "rcv2")
    dr.register(0)
    dr.forward(0, 1)
    dr.stops.wait()
    time.sleep(0.2)
    dr.probe()
    dr.stops.wait()

    time.sleep(SETTLED)
    dr.register(2, 3)
    check_delivered(net, range(4))
    equal(dr.stops.all(), [])


@both_families
def test_the_daemons_stop_waits_while_there_are_receivers(family):
    net, dr = rp_with_receivers(family)
    join_source_tree(net, "rcv", "rcv2")
    dr.register(0)
    net.daemon.registers.wait()
    daemon_stops(net)
    net.rp.wait_for_stats(daemon_stops_taken=1)
    stays(dr.stops.all, [], SETTLED)

    join_source_tree(net)
    dr.register(1)
    equal(dr.stops.next().source, dr.rp)
    has(net.rp.show("flow show")[0], state="stopped")


@both_families
def test_with_no_route_ipmr_gets_the_packet_and_asks_the_daemon(family):
    net, dr = rp_with_receivers(family)
    net.daemon.delete(family.any, dr.group, "lo")
    dr.register(0)
    equal(net.daemon.registers.next()[8:], dr.packet(0))
    eventually(net.daemon.all)
    net.daemon.route(dr.source, dr.group, "pimreg", "rcv", "rcv2")
    dr.register(1)
    time.sleep(SETTLED)
    dr.register(2)
    check_delivered(net, range(3))
    equal(dr.stops.all(), [])
    has(net.rp.stats(), rp_skip_no_tree=2)


def test_stops_a_register_that_is_not_ours():
    stops = []
    for family in FAMILIES:
        ssm, other = family.pick("232.1.1.1", "ff3e::1"), family.group(2)
        net, dr = rp_with_receivers(family, f"map add {other} rp {family.loopback(9)}")
        link_address = net.rp.addr(family, "dr")
        net.daemon.sock.close()
        dr.register(0, group=other)
        dr.register(1, group=ssm)
        inject(net.dr, packets.register(dr.address, link_address, dr.packet(2)))
        stops += dr.stops.wait(3)
        equal([(stop.source, stop.stopped[1]) for stop in stops[-3:]],
              [(dr.rp, other), (dr.rp, ssm), (link_address, dr.group)])
        has(net.rp.stats(), rp_drop_not_ours=3, rp_forwarded=0, rp_sources=0)
        equal(net.daemon.registers.all(), [])

    rows = tshark(stops, "pim.type", "pim.cksum.status", "pim.group", "pim.group_ip6")
    equal({(row["pim.type"], row["pim.cksum.status"]) for row in rows}, {("2", "1")})
    equal([(row["pim.group"] or row["pim.group_ip6"]).split(",")[0] for row in rows],
          [stop.stopped[1] for stop in stops])


@both_families
def test_a_daemon_gets_the_registers_that_are_not_ours_and_answers_them(family):
    net, dr = rp_with_receivers(family)
    dr.register(0)
    net.daemon.registers.wait()
    net.rp.pimrp(f"map add {dr.group} rp {family.loopback(9)}")
    dr.register(1)
    dr.register(2, group=family.pick("232.1.1.1", "ff3e::1"))
    equal([message[-32:-28] for message in net.daemon.registers.wait(2)],
          [b"\0\0\0\1", b"\0\0\0\2"])
    equal(dr.stops.all(), [])
    daemon_stops(net)
    dr.stops.wait()
    has(net.rp.stats(), rp_skip_not_ours=2, rp_sources=0)
    contains(net.rp.cli(f"check {dr.group}", status=3).stdout, "rp-skip-not-ours")


@both_families
def test_the_daemons_refusal_ends_a_flow_once_it_has_had_time_to_learn_its_rp(family):
    net, dr = rp_with_receivers(family)
    dr.register(0)
    net.daemon.registers.wait()
    daemon_stops(net)
    dr.register(1)
    equal(dr.stops.all(), [])
    dr.stops.wait()
    time.sleep(SETTLED)
    dr.register(2)
    net.rp.wait_for_stats(rp_drop_refused=1)
    has(net.rp.show("flow show")[0], state="stopped", problem="rp-drop-refused")

    join_source_tree(net, "rcv", "rcv2")
    dr.register(3)
    check_delivered(net, [0, 1, 3])


@both_families
def test_null_registers_do_not_put_the_daemons_refusal_off(family):
    """A first hop sends ten a second while its firewall withholds some of a flow."""
    net, dr = rp_with_receivers(family)

    def is_refused():
        dr.probe()
        daemon_stops(net)
        dr.register(0)
        return net.rp.stats()["rp_drop_refused"]
    eventually(is_refused, deadline=8)


@both_families
def test_a_daemon_that_has_said_stop_is_shown_the_next_null_register(family):
    """That is how the export replays a Register once the daemon has the group's RP."""
    net, dr = rp_with_receivers(family)
    dr.register(0)
    net.daemon.registers.wait()
    daemon_stops(net)
    time.sleep(0.15)
    dr.probe()
    net.daemon.registers.wait()


@both_families
def test_a_daemon_in_another_table_gets_its_registers(family):
    net, dr = rp_with_receivers(family)
    net.daemon.sock.close()
    daemon = Daemon(net.rp, family, table=100)
    dr.register(0, 1)
    dr.register(2, group=family.pick("232.1.1.1", "ff3e::1"))
    daemon.registers.wait(3)
    equal(dr.stops.all(), [])
    has(net.rp.stats(), rp_skip_routes_unknown=3)


@both_families
def test_a_program_on_the_rp_joins_while_registers_are_forwarded(family):
    net, dr = rp_with_receivers(family)
    net.daemon.route(dr.source, dr.group, "dr", "rcv")
    time.sleep(SETTLED)
    dr.register(0)
    net.receivers[0].wait()
    local = Receiver(net.rp, dr.group, link="rcv")
    dr.register(1)
    eventually(local.numbers, [1])


@both_families
def test_a_group_with_no_mapping_is_the_daemons(family):
    net, dr = rp_with_receivers(family, "map flush")
    dr.register(0)
    equal(net.daemon.registers.next()[8:], dr.packet(0))
    equal(dr.stops.all(), [])
    has(net.rp.stats(), rp_skip_no_mapping=1)
    net.daemon.sock.close()
    dr.register(1)
    dr.stops.wait()


@both_families
def test_refusals_are_rate_limited(family):
    net, dr = rp_with_receivers(
        family, "option set stop-rate 10", f"map add {family.group()} mode dense"
    )
    net.daemon.sock.close()
    start = time.monotonic()
    dr.register(*range(200))
    net.rp.wait_for_stats(rp_drop_not_ours=200)
    assert 1 <= dr.stops.count() <= 3 + 10 * (time.monotonic() - start)
    has(net.rp.stats(), rp_stops_limited=200 - dr.stops.count())


@both_families
def test_both_checksums_and_what_is_malformed(family):
    net, dr = rp_with_receivers(family)
    inner, good = dr.packet(9), dr.wrap(dr.packet(9))
    at = family.header_len + 2
    malformed = [inner[:length] for length in (0, 1, family.header_len - 1, len(inner) - 1)]
    malformed += [b"\x55" + inner[1:], dr.packet(9, group=dr.address),
                  dr.packet(9, source=family.any)]
    inject(net.dr, *map(dr.wrap, malformed), good[:at] + bytes([good[at] ^ 1]) + good[at + 1:],
           dr.wrap(dr.packet(9, ttl=1)), dr.wrap(dr.packet(0)),
           dr.wrap(dr.packet(1), covered=None), dr.wrap(dr.packet(2) + bytes(7)))
    check_delivered(net, range(3))
    has(net.rp.stats(), rp_drop_malformed=len(malformed), rp_drop_bad_checksum=1, rp_drop_ttl=1)


def test_the_forms_of_a_null_register():
    for family in FAMILIES:
        net, dr = rp_with_receivers(family)
        if family.is6:
            pseudo = packets.pseudo_header(dr.source, dr.group, packets.PIM, 4)
            tails = b"", packets.checksum(pseudo).to_bytes(4, "big"), b"\0\0\x12\x34"
            dummies = [packets.ip(dr.source, dr.group, packets.PIM, tail) for tail in tails]
        else:
            right = packets.ip(dr.source, dr.group, packets.PIM, b"")
            dummies = [
                right[:10] + check + right[12:] for check in (right[10:12], b"\0\0", b"\1\1")
            ]
        inject(net.dr, *(dr.wrap(dummy, null=True) for dummy in dummies))
        net.rp.wait_for_stats(rp_null_registers=2, rp_drop_bad_checksum=1, rp_sources=1,
                              rp_forwarded=0)


def test_registers_from_the_captures():
    cisco, stop = capture("PIM_register_register-stop.cap")
    frames = capture("pim-packet-assortment.pcap")
    net = Network("dr-rp")
    net.rp.pimrp("option set stop-rate 0")
    net.dr.ip("link set dev rp mtu 65535")
    net.rp.ip("link set dev dr mtu 65535", "address add 10::1 dev lo", "address add 10::2 dev lo",
              f"address add {cisco.destination} dev lo",
              f"route add {cisco.source} via {net.dr.addr(IPV4)}")
    net.dr.ip(f"route add {cisco.destination} via {net.rp.addr(IPV4)}",
              f"route add 10::/16 via {net.rp.addr(IPV6)}")
    stops = Tap(net.dr, keep=lambda packet: packet.pim_type == packets.REGISTER_STOP)
    inject(net.dr, cisco.raw)
    equal(stops.next().payload, stop.payload)

    # Frame 185 is too large for any link, and 188 and 189 were multicast.
    for number in (*range(178, 185), 186, 187, 196):
        inject(net.dr, frames[number - 1].raw)
    net.rp.wait_for_stats(rp_registers=4, rp_null_registers=6, rp_drop_bad_checksum=1)


@both_families
def test_the_accept_filter(family):
    net, dr = rp_with_receivers(family)
    dr_subnet, sources = family.subnet(1), family.subnet(SOURCE_SUBNET)
    accepted = []
    for number, (rules, accepts) in enumerate((
            ([f"deny dr {dr_subnet}"], False),
            ([f"deny dr {family.subnet(9)} source {sources}"], True),
            ([f"deny source {dr.source} group {dr.group}"], False),
            ([f"permit group {family.group(2)}"], False),
            ([f"permit group {family.group(2)}", f"permit dr {dr_subnet}"], True),
            ([f"permit dr {dr_subnet}", f"deny group {family.all_groups}"], False),
            ([f"permit dr {family.pick('2001:db8::/32', '10.0.0.0/8')}"], True))):
        equal(
            len(net.rp.pimrp(*(f"accept add {rule}" for rule in rules), "accept show")[0]),
            len(rules),
        )
        dr.register(number)
        accepted += [number] * accepts
        dr.stops.wait(int(not accepts))
        check_delivered(net, accepted)
        net.rp.pimrp(*(f"accept del {rule}" for rule in rules))
    has(net.rp.stats(), rp_drop_filtered=4)


def fragments(register, before=b"", last_holds=packets.PIM):
    """The two halves of an IPv6 Register. The second may lie, or have options first."""
    whole = Packet(register)
    first = struct.pack("!BxHI", packets.PIM, 1, 7) + whole.payload[:64]
    last = struct.pack("!BxHI", last_holds, 64, 7) + whole.payload[64:]
    return (packets.ip(whole.source, whole.destination, packets.FRAGMENT, first),
            packets.ip(whole.source, whole.destination, OPTIONS if before else packets.FRAGMENT,
                       before + last))


def test_extension_headers_do_not_get_a_register_past_the_filter():
    net, dr = rp_with_receivers(IPV6, f"accept add deny source {IPV6.subnet(SOURCE_SUBNET)}")
    register = dr.wrap(dr.packet(0))
    atomic = struct.pack("!BxHI", packets.PIM, 2, 9) + Packet(register).payload
    inject(net.dr, packets.ip(dr.address, dr.rp, packets.FRAGMENT, atomic),
           *fragments(register, last_holds=packets.UDP),
           *fragments(register, before=bytes([packets.FRAGMENT, 0, 1, 4, 0, 0, 0, 0])))
    net.rp.wait_for_stats(rp_registers=2, rp_drop_filtered=3)
    equal(net.daemon.registers.all(), [])


@both_families
def test_what_ipsec_forbids_is_not_acted_on(family):
    net, dr = rp_with_receivers(family)
    policy = f"src {dr.address} dst {dr.rp} proto {packets.PIM} dir in"
    net.rp.ip(f"xfrm policy add {policy} tmpl proto esp mode transport")
    register = dr.wrap(dr.packet(0))
    unverified = bytes([packets.PIM, 2]) + bytes(14) + Packet(register).payload
    inject(net.dr, register, packets.ip(dr.address, dr.rp, AUTHENTICATION, unverified),
           packets.register_stop(dr.address, dr.rp, dr.source, dr.group))
    has(net.rp.stats(), rp_registers=0, stops_wrong_rp=0, input_drop_ipsec=2)

    net.rp.ip(f"xfrm policy delete {policy}")
    dr.register(1)
    check_delivered(net, [1])


@both_families
def test_a_full_size_packet_comes_in_fragments_and_leaves_whole(family):
    net = Network("src-dr-rp-rcv")
    for router in (net.dr, net.rp):
        router.pimrp(f"map add {family.all_groups} rp {net.rp.loopback(family)}")
    net.dr.pimrp("link set src first-hop on")
    daemon = Daemon(net.rp, family)
    daemon.shared_tree(family.group(), "rcv")
    tap = Tap(net.rcv, keep=to(family.group()))
    size = 1500 - family.header_len - 8
    inject(net.src, *[packets.udp(net.src.addr(family), family.group(), bytes([n]) * size)
                      for n in range(3)])
    equal([(len(packet.raw), packet.checksums_ok()) for packet in tap.wait(3)], [(1500, True)] * 3)
    has(net.rp.stats(), rp_forwarded=3)


def register_for(dr, seconds):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        dr.register(0)
        time.sleep(0.1)


@both_families
def test_a_flow_that_comes_only_in_registers_is_named_until_it_comes_natively(family):
    net, dr = rp_with_receivers(family)
    join_source_tree(net, "rcv", "rcv2")
    dr.register(0)
    has(net.rp.show("flow show")[0], registers_only=None)
    register_for(dr, 3.3)
    flow = net.rp.show("flow show")[0]
    assert flow["registers_only"] >= 3 and flow["state"] == "registering"
    contains(net.rp.cli("check").stdout, "warning: registers-only: ", dr.source, "still does")
    equal(dr.stops.all(), [])

    dr.forward(1)
    dr.stops.wait()
    has(net.rp.show("flow show")[0], registers_only=None, state="native")


@both_families
def test_the_time_limit_ends_such_a_flow_for_good(family):
    net, dr = rp_with_receivers(family, "option set register-time-limit 1")
    join_source_tree(net, "rcv", "rcv2")
    dr.register(0)
    check_delivered(net, [0])
    time.sleep(SETTLED)
    dr.register(1)
    dr.stops.wait()
    has(net.rp.show("flow show")[0], state="stopped", problem="rp-drop-time-limit")

    for again in (dr.probe, lambda: dr.register(2)):
        time.sleep(SETTLED)
        again()
        dr.stops.wait()
    dr.forward(3)
    check_delivered(net, [0, 3])
    has(net.rp.stats(), rp_drop_time_limit=2)


@both_families
def test_a_flow_that_a_switch_forwards_is_left_to_the_daemon(family):
    net, dr = rp_with_receivers(family)
    guest.load_mock_switch(net.rp)
    dr.register(0)
    check_delivered(net, [0])
    net.daemon.registers.wait()

    join_source_tree(net, "rcv", "rcv2")
    dr.register(1)
    equal(net.daemon.registers.next()[8:], dr.packet(1))
    daemon_stops(net)
    dr.stops.wait()
    has(net.rp.stats(), rp_skip_offloaded=1, rp_forwarded=2)


@both_families
def test_at_the_limit_a_new_source_is_left_to_the_daemon(family):
    net, dr = rp_with_receivers(family, "option set max-flows 1 keepalive 2")
    newcomer = family.addr(SOURCE_SUBNET, 2)
    dr.register(0)
    dr.register(1, source=newcomer)
    dr.register(2)
    check_delivered(net, [0, 2])
    equal(net.daemon.registers.all()[1][8:], dr.packet(1, source=newcomer))
    net.rp.wait_for_stats(rp_source_limit=1, rp_sources=0)


@both_families
def test_the_backup_takes_the_next_register_when_the_primary_expires(family):
    net, dr = rp_with_receivers(family, "map flush")
    bsr = f"map add {family.all_groups} origin bsr rp"
    net.rp.pimrp(f"{bsr} {dr.rp} priority 2", f"{bsr} {family.loopback(9)} priority 1 holdtime 2")
    dr.register(0)
    net.rp.wait_for_stats(rp_skip_not_ours=1, mappings_expired=1)
    dr.register(1)
    check_delivered(net, [1])


def daemon_socket(node, family, link, kind):
    """FRR binds each of its PIM sockets to a link."""
    pim = PimSocket(node, family, kind)
    pim.sock.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, link.encode())
    return pim


@each(*(f"{family}-{vrf}" for family in FAMILIES for vrf in ("default", "red")))
def test_the_daemons_registers_are_taken_over_only_for_our_flows(variant):
    family, vrf = IPV6 if "6" in variant else IPV4, variant.split("-")[1]
    net = Network("src-dr-rp")
    if vrf != "default":
        net.dr.sysctl("ipv6/conf/all/keep_addr_on_down", 1)
        net.dr.ip(f"link add {vrf} up type vrf table 10", f"link set src master {vrf}",
                  f"link set rp master {vrf}")
        net.dr.wait_for_carrier("src", "rp")
    rp, own, source = net.rp.addr(family), net.dr.addr(family, "rp"), net.src.addr(family)
    group, other = family.group(), family.group(2)
    net.dr.pimrp("link set src first-hop on", f"map add {group} rp {rp} vrf {vrf}")
    on_wire = Tap(net.rp, keep=lambda packet: packet.pim_type == packets.REGISTER)
    daemon = daemon_socket(net.dr, family, "rp", packets.REGISTER_STOP)
    Source(net.src, family).send(group)
    on_wire.wait()

    for each_group in (group, other):
        inner = packets.udp(source, each_group, b"from the daemon")
        daemon.sock.sendto(Packet(packets.register(own, rp, inner)).payload, (rp, 0))
    equal([register.inner.destination for register in on_wire.wait()], [other])
    equal(daemon.wait(), [Packet(packets.register_stop(rp, own, source, group)).payload])
    has(net.dr.show(f"flow show vrf {vrf}")[0], state="join")

    its_own_rp = family.addr(net.rp.subnets["dr"], 99)
    net.rp.ip(f"address add {its_own_rp}/{family.pick(24, 64)} dev dr")
    inner = packets.udp(source, group, b"from the daemon")
    daemon.sock.sendto(Packet(packets.register(own, its_own_rp, inner)).payload, (its_own_rp, 0))
    equal(on_wire.wait()[0].destination, its_own_rp)
    has(net.dr.stats(f"vrf {vrf}"), daemon_rp_differs=1)


guest.main(globals())
