#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Flooding in the kernel: the Auto-RP groups, dense groups, and boundaries."""

from lib import guest, packets
from lib.family import IPV4, both_families
from lib.ksft import equal, eventually, has
from lib.mroute import REGISTER_LINK, Ipmr
from lib.net import Network
from lib.packets import ANNOUNCE, DISCOVERY, MAPPING
from lib.peers import frr_on
from lib.process import Helper
from lib.traffic import Receiver, Source, Tap, inject, of_type, send_autorp, to

ONE_MAPPING = {"1.1.1.1": ["239.0.0.0/8"]}


def flooding(description, *commands):
    net = Network(description)
    for router in net.routers():
        router.pimrp(*(f"link set {link} flood on" for link in router.subnets), *commands)
    return net


def link_lines(node, roles="flood on"):
    return "".join(f"link {link} {roles}\n" for link in node.subnets)


def total(net, counter):
    return sum(router.stats()[counter] for router in net.routers())


def test_the_end_of_a_chain_learns_with_no_rp():
    net = Network("agent-r1-r2-r3-rp")
    for router in (net.r1, net.r2, net.r3):
        Helper(router, link_lines(router, "flood on first-hop on") + "autorp listen\n")
    Helper(net.agent, link_lines(net.agent) + "autorp agent source 10.255.0.1 interval 1\n")
    Helper(net.rp, link_lines(net.rp) + "autorp announce rp 10.255.0.5 interval 1\n")
    eventually(lambda: net.r3.rp_of("239.1.1.1"), "10.255.0.5")

    # The mapping now covers Auto-RP's own groups, but they go on being flooded.
    seen = Tap(net.rp, keep=to(DISCOVERY))
    eventually(lambda: seen.count() >= 2)
    equal(total(net, "registers_sent"), 0)


def test_ttl_scope_holds():
    net = flooding("h-r1-r2-r3-h2")
    taps = [Tap(node, link, to(DISCOVERY)) for node, link in
            ((net.r2, "r1"), (net.r3, "r2"), (net.h2, "r3"))]
    send_autorp(net.h, MAPPING, ONE_MAPPING, ttl=3)
    net.r3.wait_for_stats(flood_drop_ttl=1)
    equal([[packet.ttl for packet in tap.all()] for tap in taps], [[2], [1], []])


def test_nothing_circulates_in_a_ring():
    net = flooding("h-r1-r2-r3-r1 r3-h2")
    tap = Tap(net.h2, keep=to(ANNOUNCE))
    send_autorp(net.h, packets.ANNOUNCEMENT, ONE_MAPPING, ttl=255)
    eventually(lambda: total(net, "flood_drop_rpf"), 2)
    equal((tap.count(), total(net, "flood_sent")), (1, 5))


def test_two_routers_between_two_lans():
    net = flooding("a=h,r1,r2 b=r1,r2,r3 r3-h2")
    tap = Tap(net.h2, keep=to(DISCOVERY))
    for number in range(1, 4):
        send_autorp(net.h, MAPPING, ONE_MAPPING, ttl=255)
        net.r3.wait_for_stats(flood_sent=number, flood_drop_duplicate=number)
    equal((tap.count(), total(net, "flood_sent")), (3, 9))


def test_packets_that_differ_only_in_the_middle_are_not_taken_for_one():
    net = flooding("a=h,h3,r1 r1-h2")
    tap = Tap(net.h2, keep=to(DISCOVERY))
    for number, sender in enumerate((net.h, net.h3)):
        payload = bytes(600) + bytes([number]) + bytes(600)
        inject(sender, packets.udp(net.h.addr(IPV4), DISCOVERY, payload))
    tap.wait(2)


def test_a_lan_does_not_loop_when_the_reverse_paths_cross():
    """r2 reaches the source through r1, so each floods onto the other's upstream LAN."""
    net = flooding("a=h,r1,r2 b=r1,r2")
    net.r2.ip(f"route add {net.h.addr(IPV4)} via {net.r1.addr(IPV4, 'b')}")
    send_autorp(net.h, MAPPING, ONE_MAPPING, ttl=255)
    net.r1.wait_for_stats(flood_drop_duplicate=1)
    equal(total(net, "flood_sent"), 2)


@both_families
def test_other_groups_are_flooded_only_when_asked(family):
    dense, unmapped, sparse = (family.group(number) for number in (1, 2, 3))
    net = flooding(
        "h-r-h2", f"map add {dense} mode dense", f"map add {sparse} rp {family.loopback(9)}"
    )
    source, tap = Source(net.h, family), Tap(net.h2, keep=to(dense, unmapped, sparse))
    for options, wanted in (("dense-flood off", []), ("dense-flood on", [dense]),
                            ("dense-flood off dense-fallback on", [unmapped])):
        net.r.pimrp(f"option set {options}")
        for group in (sparse, dense, unmapped):
            source.send(group)
        net.r.stats()
        equal([packet.destination for packet in tap.wait(len(wanted))], wanted)

    receiver = Receiver(net.h2, unmapped)
    source.send(unmapped, 3, size=3000)
    receiver.wait(3)


@both_families
def test_what_ipmr_forwards_leaves_each_link_once(family):
    group = family.pick(DISCOVERY, family.group())
    net = flooding("h-r-h2 r-h3 r-h4", "option set dense-fallback on", "link set h4 flood off")
    Ipmr(net.r, family).route(net.h.addr(family), group, "h", "h2", "h4")
    receivers = [Receiver(host, group) for host in (net.h2, net.h3, net.h4)]
    Source(net.h, family).send(group, 5)
    net.r.wait_for_stats(flood_sent=10, flood_drop_duplicate=5)
    equal([receiver.numbers() for receiver in receivers], [list(range(5))] * 3)


def test_sparse_dense_leaves_a_flow_to_the_daemon_while_that_has_a_route():
    group, sender = IPV4.group(), IPV4.addr(1, 1)
    net = flooding("h-r-h2 r-h3", f"map add {group} mode dense",
                   "option set dense-flood on sparse-dense on")
    daemon, taps = Ipmr(net.r, IPV4), [Tap(h, keep=to(group)) for h in (net.h2, net.h3)]

    def copies(**stats):
        """It is the same packet each time, which must not pass for a duplicate."""
        inject(net.h, packets.udp(sender, group, b"data"))
        net.r.wait_for_stats(**stats)
        return [len(tap.clear()) for tap in taps]

    equal(copies(flood_sent=2), [1, 1])
    daemon.route(sender, group, "h", "h2")
    for tap in taps:
        tap.clear()
    equal(copies(flood_skip_daemon=1), [1, 0])
    daemon.route(sender, group, "h")
    equal(copies(flood_skip_daemon=2), [0, 0])
    # A daemon that registers the flow takes it for sparse.
    daemon.route(sender, group, "h", REGISTER_LINK)
    equal(copies(flood_sent=4), [1, 1])
    daemon.route(sender, group, "h")
    daemon.sock.close()
    equal(copies(flood_sent=6), [1, 1])


@both_families
def test_sparse_dense_never_leaves_autorp_or_ipv6_to_the_daemon(family):
    group = family.pick(DISCOVERY, family.group())
    net = flooding("h-r-h2", "option set sparse-dense on dense-fallback on")
    Ipmr(net.r, family).route(net.h.addr(family), group, "h")
    tap = Tap(net.h2, keep=to(group))
    Source(net.h, family).send(group)
    tap.wait()


def test_a_boundary_stops_autorp_both_ways():
    net = flooding("h-r-h2 r-h3", "link set h2 autorp-boundary on", "option set dense-fallback on")
    Ipmr(net.r, IPV4).route(net.h.addr(IPV4), DISCOVERY, "h", "h2")
    outside, inside = (Tap(host, keep=to(DISCOVERY, "239.1.1.1")) for host in (net.h2, net.h3))
    send_autorp(net.h, MAPPING, ONE_MAPPING)
    send_autorp(net.h2, MAPPING, ONE_MAPPING)
    inject(net.h, packets.udp(net.h.addr(IPV4), "239.1.1.1", b"data"))
    net.r.wait_for_stats(boundary_drop=2, flood_sent=3)
    equal([packet.destination for packet in outside.all()], ["239.1.1.1"])
    equal([packet.source for packet in inside.all()], [net.h.addr(IPV4)] * 2)


def test_the_forward_chain_applies_and_vrfs_are_apart():
    net = flooding("h-r-h2 r-h3 r-h4")
    net.r.ip("link add red up type vrf table 10", "link set h4 master red")
    net.r.nft('table ip t { chain c { type filter hook forward priority 0; oifname "h2" drop; }; }')
    taps = [Tap(host, keep=to(DISCOVERY)) for host in (net.h2, net.h3, net.h4)]
    send_autorp(net.h, MAPPING, ONE_MAPPING)
    net.r.wait_for_stats(flood_sent=1, flood_drop_output=1)
    equal([tap.count() for tap in taps], [0, 1, 0])


def test_an_agent_behind_a_gre_tunnel():
    net = Network("agent-cloud-hub-r")
    for near, far in ((net.agent, net.hub), (net.hub, net.agent)):
        near.ip(f"link add tunnel up type gre local {near.addr(IPV4, 'cloud')} "
                f"remote {far.addr(IPV4, 'cloud')} ttl 64",
                f"address add {IPV4.addr(50, near.number)}/24 dev tunnel")
    Helper(net.r, "link hub\nautorp listen\n")
    Helper(net.hub, "link tunnel flood on\nlink r flood on\n")
    Helper(net.agent, "link tunnel\nautorp agent source 10.255.0.1 interval 1\n"
                      "autorp announce rp 10.255.0.1\n")
    eventually(lambda: net.hub.stats()["flood_drop_rpf"])
    has(net.hub.stats(), flood_sent=0)

    net.hub.ip("route replace 10.255.0.1 dev tunnel")
    eventually(lambda: net.r.rp_of("239.1.1.1"), "10.255.0.1")


def test_flooding_beside_frr():
    """FRR has a tree for the Auto-RP groups too, as the listeners have joined them."""
    net = Network("h-r1-r2-r3")
    frr_on(net, net.routers(), config=["ip pim rp 10.255.0.2 224.0.0.0/4"])
    for router in net.routers():
        Helper(router, link_lines(router) + "autorp listen\n")
    eventually(lambda: net.r1.frr.has_joined(DISCOVERY))

    tap = Tap(net.r3, keep=to(DISCOVERY))
    for number in range(1, 11):
        send_autorp(net.h, MAPPING, {f"1.1.1.{number}": ["239.0.0.0/8"]})
        eventually(lambda: net.r3.rp_of("239.1.1.1"), f"1.1.1.{number}")
    equal(tap.count(), 10)
    assert total(net, "flood_drop_duplicate")


def test_a_purely_sparse_domain_uses_the_static_rp():
    net = Network("agent-r1-rp-r2")
    static = [f"{group}/32" for group in (ANNOUNCE, DISCOVERY)]
    frr_on(net, [net.r1, net.rp, net.r2], config=[f"ip pim rp 10.255.0.3 {p}" for p in static])
    lines = "".join(f"map {prefix} rp 10.255.0.3\n" for prefix in static)
    registers = Tap(net.rp, "r1", of_type(packets.REGISTER))

    Helper(net.r2, lines + "link rp\nautorp listen\n")
    Helper(net.agent, lines + "link r1 first-hop on\nautorp agent source 10.0.1.1 interval 1\n"
                              "autorp announce rp 10.255.0.1\n")
    eventually(lambda: net.r2.rp_of("239.1.1.1"), "10.255.0.1", deadline=60)
    equal([net.r2.rp_of(DISCOVERY), net.agent.rp_of(ANNOUNCE)], ["10.255.0.3"] * 2)
    assert any(r.source == "10.0.1.1" and r.inner.destination == DISCOVERY for r in registers.all())
    equal(total(net, "flood_sent"), 0)


guest.main(globals())
