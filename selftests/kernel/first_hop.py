#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Which packets a first-hop router registers, and what its Registers look like."""

import os
import socket
import struct
import time

from lib import guest, packets
from lib.captures import tshark
from lib.churn import Churn
from lib.family import FAMILIES, IPV4, IPV6, both_families
from lib.firsthop import FirstHop
from lib.ksft import contains, defer, each, equal, eventually, has
from lib.mroute import Ipmr
from lib.net import Network
from lib.traffic import PimSocket, Receiver, Source, Tap, inject, of_type


def data_of(registers):
    return [register.inner.data for register in registers]


@both_families
def test_the_first_packet_is_registered(family):
    net = FirstHop(family)
    net.source.sock.setsockopt(family.level, family.pick(socket.IP_TOS, socket.IPV6_TCLASS), 0xb9)
    sent = net.source.send(net.group, 20)
    registers = net.registers.wait(20)
    equal(data_of(registers), sent)

    outer, inner = registers[0], registers[0].inner
    equal((outer.source, outer.destination, outer.ttl, outer.tos, outer.payload[4:8]),
          (net.dr.addr(family, "rp"), net.rp_address, 64, 0xb9, bytes(4)))
    equal((inner.source, inner.destination, inner.ttl, inner.tos),
          (net.src.addr(family), net.group, 15, 0xb9))
    # veth leaves the UDP checksum to a device that is not there.
    assert outer.checksums_ok() and inner.checksums_ok()
    has(net.flow(), source=inner.source, group=net.group, dev="src", state="join",
        rp=net.rp_address, packets=20, registers=20)


def test_tshark_reads_registers_and_null_registers():
    seen = []
    for family in FAMILIES:
        net = FirstHop(family, "option set register-suppress 3 register-probe 1")
        net.source.send(net.group)
        seen += net.registers.wait()
        net.stop()
        seen += net.registers.wait()
    rows = tshark(seen, "pim.type", "pim.cksum.status", "pim.register_flag.null_register",
                  "udp.checksum.status", "ip.checksum.status")
    equal([row["pim.register_flag.null_register"] in ("1", "True") for row in rows],
          [False, True] * 2)
    equal({(row["pim.type"][0], row["pim.cksum.status"][0]) for row in rows}, {("1", "1")})
    equal([row["udp.checksum.status"] for row in rows], ["1", ""] * 2)
    equal(rows[0]["ip.checksum.status"], "1,1")


@both_families
def test_a_thousand_new_flows_lose_nothing(family):
    net = FirstHop(family)
    net.source.send(net.group)
    net.registers.wait()
    groups = [family.group(number) for number in range(2, 1002)]
    # Each CPU has its own queue behind a veth, so a sender that moves is reordered.
    defer(os.sched_setaffinity, 0, os.sched_getaffinity(0))
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    for group in groups:
        net.source.send(group)
    equal([register.inner.destination for register in net.registers.wait(1000)], groups)
    equal(sorted(flow["group"] for flow in net.dr.show("flow show")), sorted([net.group, *groups]))
    equal(net.dr.pimrp("flow flush", "flow show"), [[]])


@both_families
def test_what_is_not_registered_is_counted(family):
    ssm, bidir, dense, unmapped = family.pick(("232.1.1.1", "225.1.1.1", "226.1.1.1", "227.1.1.1"),
                                              ("ff3e::1", "ff05::1", "ff06::1", "ff07::1"))
    net = FirstHop(family)
    net.dr.pimrp("map flush", f"map add {net.group} rp {net.rp_address}",
                 f"map add {bidir} rp {net.rp_address} mode bidir", f"map add {dense} mode dense")
    for group in (ssm, bidir, dense, unmapped, family.all_pim_routers):
        net.source.send(group)
    Source(net.src, family, ttl=1).send(net.group)
    for source in (net.rp_address, family.addr(99, 1), family.pick("169.254.1.1", "fe80::1"),
                   net.dr.addr(family, "src")):
        inject(net.src, packets.udp(source, net.group, b"spoofed"))
    Source(net.rp, family).send(net.group)

    net.dr.wait_for_stats(skip_not_sparse=3, drop_no_mapping=1, drop_ttl=1, skip_not_connected=3,
                          drop_source_scope=1, flows=0)
    sent = net.source.send(net.group)
    equal(data_of(net.registers.wait()), sent)


def test_an_embedded_rp_needs_no_mapping():
    net = FirstHop(IPV6)
    net.dr.pimrp("map flush")
    net.source.send("ff7e:340:2001:db8:ffff::1")
    equal(net.registers.next().destination, net.rp_address)


@both_families
def test_the_routers_own_packets_are_registered_once(family):
    net = FirstHop(family, "link set rp first-hop on")
    local = Receiver(net.dr, net.group, link="src")
    first, second = (Source(net.dr, family, link, source=net.dr.loopback(family))
                     for link in ("src", "rp"))
    sent = first.send(net.group)
    second.send(net.group)
    sent += first.send(net.group, 2)
    registers = net.registers.wait(3)
    equal(data_of(registers), sent)
    assert registers[0].inner.checksums_ok()
    local.wait(3)


def tunnel_to_group(net, kind, *commands):
    net.dr.sysctl("ipv6/conf/default/disable_ipv6", 1)
    net.dr.ip(f"link add overlay up type {kind} local {net.dr.addr(IPV4, 'src')} "
              f"remote {net.group} dev src ttl 9", *commands)


def test_a_register_that_a_tunnel_sends_to_a_group_is_not_registered():
    net = FirstHop(IPV4)
    tunnel_to_group(net, "gre", f"route replace {net.rp_address} dev overlay",
                    f"neighbour add {net.rp_address} lladdr {net.group} dev overlay")
    Source(net.dr, IPV4, "src").send(IPV4.group(2))
    net.dr.wait_for_stats(registers_sent=1, drop_loop=1)
    contains(net.dr.cli("check").stdout, "route the RP outside the tunnel")


@each("overlay", "switch")
def test_nor_one_that_has_waited_in_the_tunnels_queue(way):
    net = FirstHop(IPV4)
    tunnel_to_group(net, "gretap", "link add switch up type bridge mcast_snooping 0")
    if way == "switch":
        net.dr.ip("link set overlay master switch")
    net.dr.ip(f"route replace {net.rp_address} dev {way}",
              f"neighbour add {net.rp_address} lladdr 02:00:00:00:00:09 dev {way}")
    net.source.send(IPV4.group(2))
    net.dr.wait_for_stats(registers_sent=1, drop_loop=1)


def test_nor_one_in_a_tunnel_inside_that_tunnel():
    net = FirstHop(IPV4)
    tunnel_to_group(net, "gre", "route add 192.0.2.2 dev overlay",
                    f"neighbour add 192.0.2.2 lladdr {net.group} dev overlay",
                    f"link add inner up type gre local {net.dr.loopback(IPV4)} remote 192.0.2.2",
                    f"route replace {net.rp_address} dev inner")
    Source(net.dr, IPV4, "src").send(IPV4.group(2))
    net.dr.wait_for_stats(registers_sent=1, drop_loop=1)


def test_what_else_a_tunnel_sends_to_a_group_is_registered():
    """The tunnel and the way to the RP are ports of one bridge."""
    net = FirstHop(IPV4)
    tunnel_to_group(net, "gretap", "link add switch up type bridge mcast_snooping 0",
                    "link set overlay master switch", "link set rp master switch",
                    f"route replace {net.rp_address} dev switch", "route add 192.0.2.2 dev overlay",
                    "neighbour add 192.0.2.2 lladdr 02:00:00:00:00:09 dev overlay")
    net.dr.socket(socket.AF_INET, socket.SOCK_DGRAM).sendto(b"data", ("192.0.2.2", packets.PORT))
    if "PREEMPT_RT" in os.uname().version:
        eventually(lambda: net.dr.stats()["drop_loop"])
        has(net.dr.stats(), flows=0, registers_sent=0)
        return
    eventually(lambda: [(r.inner.protocol, r.inner.destination) for r in net.registers.all()
                        if r.raw.endswith(b"data")], [(socket.IPPROTO_GRE, net.group)])


def is_too_big(packet):
    return packet.protocol == packets.ICMPV6 and packet.payload[0] == 2


def reported_mtu(packet):
    return struct.unpack_from("!I", packet.payload, 4)[0]


@both_families
def test_a_full_size_packet_arrives_whole(family):
    net = FirstHop(family)
    reassembled, errors = PimSocket(net.rp, family, packets.REGISTER), Tap(net.src, keep=is_too_big)
    sent = net.source.send(net.group, size=1500 - family.header_len - 8)
    inner = packets.Packet(reassembled.next()[8:])
    equal((len(inner.raw), [inner.data]), (1500, sent))
    equal([reported_mtu(error) for error in errors.wait(int(family.is6))], [1452] * family.is6)


def test_packet_too_big_never_asks_for_less_than_1280():
    net = FirstHop(IPV6)
    net.dr.ip("link set rp mtu 1280")
    reassembled, errors = PimSocket(net.rp, IPV6, packets.REGISTER), Tap(net.src, keep=is_too_big)
    for size in (1280, 1281):
        net.source.send(net.group, size=size - 48)
        equal(len(reassembled.next()), 8 + size)
    equal([reported_mtu(error) for error in errors.wait()], [1280])


@both_families
def test_a_smaller_mtu_further_on(family):
    net = Network("src-dr-transit-rp")
    net.transit.ip("link set rp mtu 1300")
    net.dr.pimrp("link set src first-hop on",
                 f"map add {family.all_groups} rp {net.rp.loopback(family)}")
    reassembled = PimSocket(net.rp, family, packets.REGISTER)
    packet = packets.udp(net.src.addr(family), family.group(), bytes(1300))
    if family.is6:
        too_big = Tap(net.dr, "transit", is_too_big)
        inject(net.src, packet)
        too_big.wait()
    inject(net.src, packet)
    equal(len(reassembled.next()), 8 + len(packet))


@both_families
def test_fragments_are_registered_as_fragments(family):
    """Also when conntrack has reassembled them, or the router has yet to make them."""
    net = FirstHop(family)
    net.dr.ip("link set rp mtu 9000")
    net.rp.ip("link set dr mtu 9000")
    net.dr.nft(
        "table inet t { chain c { type filter hook prerouting priority 0; ct state new; }; }"
    )
    ipmr = Ipmr(net.rp, family)
    receiver = Receiver(net.rp, net.group, link=family.pick("pimreg", "pim6reg"))
    for source in (net.source, Source(net.dr, family, "src")):
        source.send(net.group, size=4000)
        registers = net.registers.wait(3)
        assert all(r.inner.is_fragment and len(r.inner.raw) <= 1500 for r in registers)
        receiver.wait()
    ipmr.sock.close()


@both_families
def test_an_rp_with_no_route_is_used_once_it_has_one(family):
    net = FirstHop(family)
    net.dr.ip(f"route del {net.rp_address}")
    net.source.send(net.group)
    net.dr.wait_for_stats(drop_no_route=1)
    has(net.flow(), state="join", problem="drop-no-route")
    net.dr.ip(f"route add {net.rp_address} via {net.rp.addr(family)}")
    sent = net.source.send(net.group)
    equal(data_of(net.registers.wait()), sent)


@both_families
def test_a_flow_follows_the_unicast_route(family):
    net = FirstHop(family, topology="src-dr-rp dr-other-rp")
    detour = Tap(net.other, "dr", of_type(packets.REGISTER))
    net.source.send(net.group)
    net.registers.wait()
    net.dr.ip(f"route replace {net.rp_address} via {net.other.addr(family, 'dr')}")
    net.source.send(net.group)
    equal(detour.next().source, net.dr.addr(family, "other"))
    equal(net.registers.all(), [])


@both_families
def test_and_does_so_at_once_while_other_routes_keep_changing(family):
    net = FirstHop(family, topology="src-dr-rp dr-other-rp")
    ways = {net.rp: net.registers, net.other: Tap(net.other, "dr", of_type(packets.REGISTER))}
    churn = Churn(net.dr, family, net.rp.addr(family, "dr"), 100)
    churn.in_background(200)
    for neighbour in [net.rp, net.other] * 2:
        net.dr.ip(f"route replace {net.rp_address} via {neighbour.addr(family, 'dr')}")
        sent = net.source.send(net.group, 10, gap=0.02)
        equal(data_of(ways[neighbour].wait(10)), sent)


def test_the_outer_source_is_global_or_there_is_no_register():
    net = FirstHop(IPV6)
    net.rp.ip("address add fe80::99/64 dev dr")
    net.dr.ip(f"address del {net.dr.addr(IPV6, 'rp')}/64 dev rp",
              f"route replace {net.rp_address} via fe80::99 dev rp")
    net.source.send(net.group)
    assert net.registers.next().source in (net.dr.loopback(IPV6), net.dr.addr(IPV6, "src"))

    net.dr.ip(f"address del {net.dr.loopback(IPV6)} dev lo",
              f"address del {net.dr.addr(IPV6, 'src')}/64 dev src",
              f"route replace {IPV6.subnet(1)} dev src")
    net.source.send(net.group)
    net.dr.wait_for_stats(drop_no_source_address=1, registers_sent=1)


@both_families
def test_register_source(family):
    net = FirstHop(family, "option set register-suppress 3 register-probe 1")
    net.dr.pimrp(f"option set register-source {family.loopback(77)}")
    net.source.send(net.group)
    net.dr.wait_for_stats(drop_no_source_address=1)

    net.dr.ip(f"address add {family.loopback(77)} dev lo")
    net.source.send(net.group)
    register = net.registers.next()
    net.stop()
    null = net.registers.next()
    equal([(r.source, r.is_null) for r in (register, null)],
          [(family.loopback(77), False), (family.loopback(77), True)])


@both_families
def test_register_rate(family):
    net = FirstHop(family, "option set register-rate 10")
    start = time.monotonic()
    net.source.send(net.group, 2000, gap=0.001)
    elapsed = time.monotonic() - start
    net.source.send(family.group(2))
    eventually(lambda: [r for r in net.registers.all() if r.inner.destination == family.group(2)])

    registered = net.registers.count() - 1
    assert 8 * elapsed <= registered <= 10 * elapsed + 3, f"{registered} in {elapsed} s"
    has(net.dr.stats(), drop_rate_limit=2000 - registered)


@both_families
def test_the_flow_limit_refuses_only_newcomers(family):
    net = FirstHop(family, "option set max-flows 2")
    for number in (1, 2, 3, 1):
        net.source.send(family.group(number))
    equal(
        [r.inner.destination for r in net.registers.wait(3)], [family.group(n) for n in (1, 2, 1)]
    )
    has(net.dr.stats(), flows=2, drop_flow_limit=1)


@both_families
def test_the_firewall_applies(family):
    net = FirstHop(family)
    net.dr.nft(f"""table inet t {{
        chain in {{ type filter hook prerouting priority 0;
                    {family.pick("ip", "ip6")} daddr {family.group(2)} drop; }}
        chain out {{ type filter hook output priority 0; meta l4proto pim meta length > 500 drop; }}
    }}""")
    net.source.send(family.group(2))
    net.source.send(net.group, size=600)
    sent = net.source.send(net.group)
    equal(data_of(net.registers.wait()), sent)
    has(net.dr.stats(), flows=1, drop_output=1)


@both_families
def test_a_router_that_is_its_own_rp(family):
    net = FirstHop(family)
    net.dr.pimrp("map flush", f"map add {family.all_groups} rp {net.dr.loopback(family)}")
    Ipmr(net.dr, family).route(net.src.addr(family), net.group, "src", "rp")
    receiver = Receiver(net.rp, net.group)
    net.source.send(net.group, 10)
    equal([number for _, number in receiver.wait(10)], list(range(10)))
    has(net.dr.stats(), rp_stops_sent=1, stops_received=1)
    equal(net.registers.all(), [])


guest.main(globals())
