#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The option rp-reachability: selection passes over an RP that has no route."""

import json
import time

from lib import guest
from lib.family import IPV4, both_families
from lib.firsthop import FirstHop
from lib.ksft import contains, equal, eventually, has, stays
from lib.net import Node
from lib.process import Monitor


def explain(node, group):
    return json.loads(node.cli(f"-j -d map get {group}").stdout)[0]


def with_primary(family):
    """The primary has the lower address, and the backup a shorter prefix too."""
    net = FirstHop(family, "option set rp-reachability on")
    net.primary, net.next_hop = family.addr(99, 1), net.rp.addr(family)
    net.dr.ip(f"route add {family.any}/0 via {net.next_hop}",
              f"route add {net.primary} via {net.next_hop}")
    net.dr.pimrp(f"map add {net.group} rp {net.primary} origin bsr")
    return net


@both_families
def test_a_flow_follows_the_route_and_comes_back_after_a_while(family):
    net = with_primary(family)
    monitor = Monitor(net.dr, "map")
    net.source.send(net.group)
    equal(net.registers.next().destination, net.primary)

    net.dr.ip(f"route del {net.primary}")
    eventually(lambda: net.dr.rp_of(net.group), net.rp_address, deadline=1)
    has(explain(net.dr, net.group), step="reachable")
    contains(net.dr.cli(f"-d map get {net.group}").stdout, "reachable", "no route")
    net.source.send(net.group)
    equal(net.registers.next().destination, net.rp_address)

    net.dr.ip(f"route add {net.primary} via {net.next_hop}")
    stays(lambda: net.dr.rp_of(net.group), net.rp_address, 4)
    eventually(lambda: net.dr.rp_of(net.group), net.primary, deadline=2)
    equal([(event["rp"], event.get("unreachable", False)) for event in monitor.events()],
          [(net.primary, True), (net.primary, False)])


def test_a_route_that_flaps_is_held_down_for_longer():
    net = with_primary(IPV4)
    for _ in range(2):
        net.dr.ip(f"route del {net.primary}")
        time.sleep(0.3)
        net.dr.ip(f"route add {net.primary} via {net.next_hop}")
        time.sleep(0.3)
    stays(lambda: net.dr.rp_of(net.group), net.rp_address, 8)
    eventually(lambda: net.dr.rp_of(net.group), net.primary, deadline=3)


@both_families
def test_priority_orders_static_rps_and_with_no_route_at_all_the_best_stays(family):
    node, group = Node(), family.group()
    low, high = family.addr(99, 1), family.addr(99, 2)
    contains(node.cli(f"map add {group} rp {low} priority 1").stderr, "rp-reachability")
    node.pimrp(f"map add {group} rp {high}")
    equal(node.rp_of(group), high)
    node.pimrp("option set rp-reachability on")
    has(explain(node, group), rp=low, step="priority")

    node.ip("link set lo up", f"address add {family.addr(99, 3)} dev lo")
    node.pimrp(f"map add {group} rp {family.addr(99, 3)} origin other")
    has(explain(node, group), rp=family.addr(99, 3), step="reachable")
    node.pimrp("option set rp-reachability off")
    has(explain(node, group), rp=high, step="address")
    assert not any(row.get("unreachable") for row in node.show("map show"))


@both_families
def test_a_route_in_another_vrf_does_not_count(family):
    node, group, bits = Node(), family.group(), family.pick(24, 64)
    node.ip("link add red up type vrf table 10", "link add in up master red type dummy",
            "link add out up type dummy", f"address add {family.addr(1, 1)}/{bits} dev in",
            f"address add {family.addr(2, 1)}/{bits} dev out")
    for vrf, subnet in ("vrf red", 1), ("", 2):
        node.pimrp(f"option set rp-reachability on {vrf}",
                   *(f"map add {group} rp {family.addr(n, 9)} {vrf}" for n in (1, 2, 3)))
        equal(node.rp_of(f"{group} {vrf}"), family.addr(subnet, 9))
    node.ip("link del red")


def test_rps_past_the_limit_count_as_reachable():
    node = Node()
    node.pimrp("option set rp-reachability on",
               *(f"map add {IPV4.group(n)} rp 10.9.{n >> 8}.{n & 255}" for n in range(1, 1026)))
    has(node.stats(), rp_watch_limit=1)
    equal(sum(row.get("unreachable", False) for row in node.show("map show")), 1024)

    last = "rp 10.9.4.1"
    node.pimrp(f"map del {IPV4.group(1)} rp 10.9.0.1", f"map add 238.1.1.1 {last}",
               f"map del 238.1.1.1 {last}")
    eventually(lambda: sum(row.get("unreachable", False) for row in node.show("map show")), 1024)


guest.main(globals())
