#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Which address Registers come from, and which links lead to a source or have the RP."""

import itertools

from lib import guest, packets
from lib.family import IPV4, both_families
from lib.firsthop import FirstHop
from lib.ksft import equal, eventually, has, stays
from lib.mroute import Ipmr
from lib.net import Network
from lib.rp import SOURCE_SUBNET, rp_with_receivers
from lib.traffic import Source, Tap, inject, to


@both_families
def test_beside_a_daemon_registers_come_from_frrs_address(family):
    net = FirstHop(family)
    lowest = family.addr(2, 1)
    net.dr.ip(f"address add {lowest}/{family.pick(24, 64)} dev rp",
              f"route replace {net.rp_address} via {net.rp.addr(family)} "
              f"src {net.dr.loopback(family)}")
    net.source.send(net.group)
    equal(net.registers.next().source, net.dr.loopback(family))

    Ipmr(net.dr, family)
    net.dr.run(["ip", f"-{family.version}", "rule", "add", "from", family.subnet(1), "blackhole"])
    net.source.send(family.group(2))
    equal(net.registers.next().source, family.pick(net.dr.addr(family, "src"), lowest))


@both_families
def test_the_daemons_own_choice_is_adopted_unless_an_option_has_one(family):
    net = FirstHop(family)
    chosen, source = net.dr.loopback(family), net.src.addr(family)

    def next_source():
        net.source.send(net.group)
        return net.registers.next().source

    equal(next_source(), net.dr.addr(family, "rp"))
    inject(net.dr, packets.register(chosen, net.rp_address, packets.udp(source, net.group, b"")))
    equal(next_source(), chosen)
    net.dr.pimrp(f"option set register-source {net.dr.addr(family, 'src')}")
    equal(next_source(), net.dr.addr(family, "src"))


def vrrp_comes_first(family, *commands):
    net, subnet = FirstHop(family), family.subnet(1)
    net.dr.ip("link add link src name vrrp up type macvlan mode bridge",
              f"route del {subnet} dev src", f"route add {subnet} dev vrrp metric 256",
              f"route append {subnet} dev src metric 256")
    net.dr.wait_for_carrier("vrrp")
    net.dr.pimrp("link set src first-hop on", *commands)
    return net


@both_families
def test_a_source_is_connected_whichever_of_two_routes_is_first(family):
    net = vrrp_comes_first(family)
    net.source.send(net.group, 10)
    net.registers.wait(10)

    # A longer prefix is no equal route.
    net.dr.ip(f"route add {net.src.addr(family)} dev vrrp")
    net.source.send(family.group(2))
    net.dr.wait_for_stats(skip_not_connected=1, registers_sent=10)


@both_families
def test_a_packet_that_two_first_hop_links_see_is_registered_once(family):
    net = vrrp_comes_first(family, "link set vrrp first-hop on")
    net.source.send(net.group, 10, gap=0.01)
    net.dr.wait_for_stats(skip_other_link=10, registers_sent=10, flows_created=1)


def test_strict_rp_filter_takes_only_the_first_route():
    net = vrrp_comes_first(IPV4)
    net.dr.sysctl("ipv4/conf/src/rp_filter", 1)
    net.source.send(net.group)
    net.dr.wait_for_stats(skip_rp_filter=1, registers_sent=0)


@both_families
def test_a_router_is_the_first_hop_of_its_own_sources(family):
    """But the link's DR registers an address that is on the link."""
    net = FirstHop(family, "link set src first-hop off")
    Source(net.dr, family, "rp", source=net.dr.addr(family, "rp")).send(net.group)
    sent = Source(net.dr, family, "rp", source=net.dr.loopback(family)).send(net.group, 3)
    equal([register.inner.data for register in net.registers.wait(3)], sent)
    has(net.dr.stats(), skip_not_dr=1)


@both_families
def test_the_rps_address_is_on_the_link_with_the_receivers(family):
    net, dr = rp_with_receivers(family)
    net.daemon.route(family.any, dr.group, "rcv", "rcv")
    dr.register(0)
    net.daemon.route(dr.source, dr.group, "dr")
    dr.register(1)
    eventually(net.receivers[0].numbers, [0, 1])
    equal(net.receivers[1].numbers(), [])


@both_families
def test_beside_other_links_it_waits_for_the_source_route_to_name_it(family):
    net, dr = rp_with_receivers(family)
    first, second = net.receivers
    wanted, unwanted = dr.source, family.addr(SOURCE_SUBNET, 2)
    net.daemon.route(family.any, dr.group, "rcv", "rcv", "rcv2")
    for source in (wanted, unwanted):
        dr.register(0, 1, source=source)
        eventually(lambda: second.numbers(source), [0, 1])
    equal(first.all(), [])

    net.daemon.route(wanted, dr.group, "dr", "rcv", "rcv2")
    net.daemon.route(unwanted, dr.group, "dr", "rcv2")
    dr.forward(1, 2)
    eventually(first.all, [(wanted, number) for number in range(3)])
    stays(lambda: first.numbers(unwanted), [], 1.5)


@both_families
def test_two_routers_that_both_register_a_packet(family):
    net, dr = rp_with_receivers(family)
    for number in (0, 1, 1):
        inject(net.dr, *(packets.register(sender, dr.rp, dr.packet(number))
                         for sender in (dr.address, net.dr.loopback(family))))
    net.rp.wait_for_stats(rp_registers=6)
    equal(net.receivers[0].numbers(), [0, 1, 1])


@both_families
def test_any_equal_path_is_a_reverse_path_for_flooding(family):
    net, group, far = Network("a-r-rcv b-r c-r"), family.group(), family.subnet(77)
    net.r.pimrp(f"map add {group} mode dense", "option set dense-flood on",
                *(f"link set {link} flood on" for link in net.r.subnets))
    hop = {node: f"via {node.addr(family)} dev {node.name}" for node in (net.a, net.b, net.c)}
    tap, numbers = Tap(net.rcv, keep=to(group)), itertools.count()

    def check(*commands):
        net.r.ip(*commands)
        for node, wanted in ((net.c, 0), (net.a, 20), (net.b, 20)):
            inject(node, *(packets.udp(family.addr(77, host), group, bytes([next(numbers)]))
                           for host in range(1, 21)))
            tap.wait(wanted)

    check(f"route add {far} nexthop {hop[net.a]} nexthop {hop[net.b]}",
          f"route add {far} {hop[net.c]} metric 5000")
    net.r.sysctl("ipv4/nexthop_compat_mode", 0)
    check(f"nexthop add id 1 {hop[net.a]}", f"nexthop add id 2 {hop[net.b]}",
          "nexthop add id 3 group 1/2", f"route replace {far} nhid 3")
    has(net.r.stats(), flood_drop_rpf=40)


def test_the_ids_of_registers_do_not_repeat():
    """Any router on the way may fragment them. Random ones would, some 60 times."""
    net = FirstHop(IPV4)
    net.source.send(net.group, 3000)
    equal(len({register.header[4:6] for register in net.registers.wait(3000)}), 3000)


@both_families
def test_proxy_register_takes_the_sources_behind_its_link_and_no_others(family):
    net = FirstHop(family, "link set src first-hop off proxy-register on")
    behind, elsewhere, unknown = (family.addr(subnet, 1) for subnet in (77, 78, 79))
    net.dr.ip(f"route add {family.subnet(77)} via {net.src.addr(family)}",
              f"route add {family.subnet(78)} via {net.rp.addr(family)}")

    def send(*sources):
        inject(net.src, *(packets.udp(source, net.group, b"data") for source in sources))
    send(elsewhere, unknown, net.src.addr(family), behind)
    equal([register.inner.source for register in net.registers.wait()], [behind])
    has(net.dr.stats(), skip_not_connected=2, skip_not_dr=1)

    net.dr.ip(f"route del {family.subnet(77)}")
    eventually(lambda: send(behind) or net.dr.stats()["skip_not_connected"] > 2, deadline=3)
    net.dr.ip(f"route add {family.subnet(77)} via {net.src.addr(family)}")
    net.registers.clear()

    net.dr.pimrp("link set src first-hop on proxy-register off")
    equal(net.dr.show("flow show"), [])
    send(behind, net.src.addr(family))
    equal([register.inner.source for register in net.registers.wait()], [net.src.addr(family)])


guest.main(globals())
