#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The short cuts of the packet path: that they are taken, and that nothing is lost by them."""

import re
import struct
import time

from lib import guest
from lib.family import IPV4, IPV6, both_families
from lib.firsthop import FirstHop
from lib.ftrace import Tracer
from lib.ksft import equal, eventually, has
from lib.mroute import Ipmr
from lib.rp import rp_with_receivers
from lib.traffic import Receiver, Source, Tap, to

SETTLING_TIME = 1.1
COUNT = 30


def seen_by_ipmr(node, family):
    with node.entered(), open(f"/proc/thread-self/net/ip{'6' * family.is6}_mr_cache") as routes:
        return sum(int(line.split()[3]) for line in list(routes)[1:])


def unrouted_flow(family):
    """As FRR leaves it while the RP has not joined."""
    net = FirstHop(family, topology="src-dr-rp dr-rcv")
    net.ipmr = Ipmr(net.dr, family)
    net.ipmr.route(net.src.addr(family), net.group, "src")
    time.sleep(5 + SETTLING_TIME)  # until no handover is expected
    net.source.send(net.group, COUNT)
    net.registers.wait(COUNT)
    return net


@both_families
def test_ipmr_is_spared_what_it_would_drop_and_gets_all_that_it_has_a_use_for(family):
    net = unrouted_flow(family)
    assert 1 <= seen_by_ipmr(net.dr, family) <= 2

    local = Receiver(net.dr, net.group, link="src")
    net.source.send(net.group, COUNT)
    local.wait(COUNT)
    local.sock.close()

    receiver = Receiver(net.rcv, net.group)
    net.ipmr.route(net.src.addr(family), net.group, "src", "rcv")
    net.source.send(net.group, COUNT)
    receiver.wait(COUNT)
    net.registers.wait(2 * COUNT)


def test_a_multicast_rule_keeps_its_packets():
    net = unrouted_flow(IPV4)
    receiver = Receiver(net.rcv, net.group)
    Ipmr(net.dr, IPV4, table=7).route(net.src.addr(IPV4), net.group, "src", "rcv")
    net.dr.nft("table ip t { chain c { type filter hook prerouting priority 0; "
               "meta length > 100 mark set 5; }; }")
    net.dr.ip("mrule add fwmark 5 lookup 7")
    time.sleep(5 + SETTLING_TIME)
    for size in (32, 200) * COUNT:
        net.source.send(net.group, size=size)
    receiver.wait(COUNT)


@both_families
def test_a_flow_that_needed_nothing_notices_each_change_and_is_counted(family):
    net = FirstHop(family, f"map add {family.group()} mode ssm")
    stop = net.source.stream(net.group, gap=0.002)
    eventually(lambda: net.dr.stats()["skip_not_sparse"] > COUNT)
    net.dr.pimrp(f"map del {net.group} mode ssm")
    net.registers.next()
    net.stop()
    eventually(lambda: net.dr.stats()["registers_suppressed"] > COUNT)
    stop()
    stats = net.dr.stats()
    equal(stats["skip_not_sparse"] + stats["registers_sent"] + stats["registers_suppressed"],
          net.source.sent)
    has(net.flow(), packets=net.source.sent - stats["skip_not_sparse"])


@both_families
def test_the_rp_takes_no_lock_and_looks_up_no_route_for_a_steady_flow(family):
    net, sender = rp_with_receivers(family)
    net.daemon.shared_tree(sender.group, "rcv")
    sender.register(0)
    time.sleep(2.1)
    eventually(lambda: net.rp.stats()["switchovers"], 0)
    sender.register(1)
    lookup = family.pick("ip_route_output_flow", "ip6_route_output_flags")
    tracer = Tracer({"set_ftrace_filter": f"_raw_spin_lock_bh {lookup}",
                     "current_tracer": "function"})
    sender.register(*range(2, 102))
    callers = re.findall(r"<-(pimrp\w*|ipv._route_multicast)", tracer.stop())
    net.receivers[0].wait(102)
    # The daemon is shown a Register each second.
    assert 0 < net.rp.show("flow show")[0]["registers"] and len(callers) <= 4, callers

    net.daemon.shared_tree(sender.group, "rcv2")
    sender.register(102)
    net.receivers[1].wait(1)
    equal(net.receivers[0].all(), [])


def test_flows_that_share_a_route_keep_their_own_groups_and_members():
    net, sender = rp_with_receivers(IPV4)
    groups = [IPV4.group(number) for number in (1, 2, 3)]
    tap = Tap(net.rcv, keep=to(*groups))
    for group in groups:
        net.daemon.shared_tree(group, "rcv")
    sender.register(0, group=groups[0])
    member = Receiver(net.rp, groups[1], link="rcv")
    for group in groups * 2:
        sender.register(1, group=group)
    equal([packet.destination for packet in tap.wait(7)], [groups[0], *groups * 2])
    member.wait(2)


def test_ipv4_registers_in_a_burst_have_ids_of_their_own():
    net = FirstHop(IPV4)
    for number in range(300):
        net.source.send(IPV4.group(number % 3))
    equal(len({register.header[4:6] for register in net.registers.wait(300)}), 300)


def test_each_ipv6_flow_has_a_flow_label_of_its_own():
    def labels(groups):
        for group in groups * 2:
            Source(net.src, IPV6).send(group)
        return {(register.inner.destination, struct.unpack_from("!I", register.raw)[0] & 0xfffff)
                for register in net.registers.wait(2 * len(groups))}

    net, groups = FirstHop(IPV6), [IPV6.group(number) for number in range(8)]
    found = labels(groups)
    equal(len(found), len(groups))
    assert len({label for _, label in found}) >= len(groups) - 1
    net.dr.sysctl("ipv6/auto_flowlabels", 0)
    equal(labels(groups), {(group, 0) for group in groups})


guest.main(globals())
