#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Candidate BSRs and RPs, between real helpers and as tshark reads them."""

from lib import guest
from lib.bootstrap import (
    BOOTSTRAP,
    CANDIDATE_RP,
    NO_FORWARD,
    Neighbour,
    act_as_daemon,
    advertisement,
    global_zone,
    group_range,
    links_of,
    rp_set,
    wait_for_counters,
)
from lib.captures import capture, tshark
from lib.family import FAMILIES, IPV4, IPV6
from lib.ksft import equal, eventually, has
from lib.net import Network
from lib.process import Helper
from lib.traffic import Tap, inject, of_type


def start(node, *lines):
    """The lines are for both families; {} is the node's loopback address."""
    config = "".join(line.format(node.loopback(family)) + "\n"
                     for line in lines for family in FAMILIES)
    return Helper(node, links_of(node) + config)


def start_daemons(*nodes):
    for node in nodes:
        for family in FAMILIES:
            act_as_daemon(node, family)


def wait_for_rps(nodes, *rps):
    wanted = {(family.all_groups, rp.loopback(family)) for family in FAMILIES for rp in rps}
    for node in nodes:
        eventually(lambda node=node: rp_set(node), wanted)


def test_three_routers_agree_through_withdrawal_and_handover():
    net = Network("a-b-c")
    rp = "bsr candidate-rp {} interval 2 holdtime 300"
    a = start(net.a, "bsr candidate {} priority 9 interval 2", rp)
    start(net.b, "bsr listen")
    c = start(net.c, rp)
    start_daemons(*net.routers())
    wait_for_rps(net.routers(), net.a, net.c)
    for family in FAMILIES:
        # The hash gives one of two close addresses only a few groups in a hundred.
        commands = [f"map get {family.group(n)}" for n in range(0, 512, 4)]
        answers = [[rows[0]["rp"] for rows in node.pimrp(*commands)] for node in net.routers()]
        equal((answers, len(set(answers[0]))), ([answers[0]] * 3, 2))

    equal(c.stop(), 0)
    wait_for_rps(net.routers(), net.a)

    # With this timeout, only a's resignation can make c the BSR in time.
    start(net.c, "bsr candidate {} priority 1 interval 2", "bsr timeout 300", rp)
    start_daemons(*net.routers())
    wait_for_rps(net.routers(), net.a, net.c)
    has(global_zone(net.c, IPV6), state="candidate", bsr=net.a.loopback(IPV6))
    a.reload(links_of(net.a))
    for family in FAMILIES:
        eventually(lambda family=family: global_zone(net.b, family)["bsr"], net.c.loopback(family))
    wait_for_rps([net.b, net.c], net.c)


def test_what_we_send_as_tshark_reads_it():
    net = Network("r-other r-late")
    net.r.ip("link set other mtu 1280")
    many = {IPV4: [f"239.{n}.0.0/16" for n in range(100)],
            IPV6: [f"ff0e:{n:x}::/32" for n in range(1, 101)]}
    helper = start(net.r, "bsr candidate {} priority 7 hashlen 20 interval 1")
    tap, late_tap = (Tap(node, keep=of_type(BOOTSTRAP)) for node in (net.other, net.late))
    start_daemons(net.r)
    for family in FAMILIES:
        Neighbour(net.other, family).say_hello()
    helper.wait_for_log("elected as the BSR", 2)
    for family in FAMILIES:
        for half in (many[family][:50], many[family][50:]):
            inject(net.other, advertisement(net.other.addr(family), net.r.loopback(family),
                                            family.loopback(21), *half, priority=3))
    eventually(lambda: len(rp_set(net.r)), 200)

    for family in FAMILIES:
        Neighbour(net.late, family).say_hello()
    eventually(lambda: len(net.r.show("neighbour show")), 8)
    start_daemons(net.r)
    eventually(lambda: {p.family for p in late_tap.all() if p.payload[1] == NO_FORWARD},
               set(FAMILIES))

    tap.clear()
    equal(helper.stop(), 0)
    farewell = [packet for packet in tap.all() if packet.payload[7] == 0]
    assert max(len(packet.raw) for packet in farewell) <= 1280
    rows = tshark(farewell, "pim.cksum.status", "pim.hash_mask_len", "pim.bsr", "pim.bsr_ip6",
                  "pim.group", "pim.group_ip6", "pim.holdtime", "pim.priority")
    equal(sorted((row["pim.cksum.status"], row["pim.hash_mask_len"],
                  row["pim.bsr"] or row["pim.bsr_ip6"]) for row in rows),
          [("1", "20", net.r.loopback(IPV4))] * 2 + [("1", "20", net.r.loopback(IPV6))] * 4)

    def values(*fields):
        return {value for row in rows for field in fields for value in row[field].split(",")} - {""}
    equal(values("pim.group", "pim.group_ip6"),
          {prefix.split("/")[0] for prefixes in many.values() for prefix in prefixes})
    equal((values("pim.holdtime"), values("pim.priority")), ({"150"}, {"3"}))


def test_a_candidate_rp_in_a_vrf():
    net = Network("r-up")
    net.r.ip("link add red up type vrf table 10", "link set dev up master red",
             f"address add {net.r.addr(IPV6)}/64 dev up nodad",
             *(f"address add {family.loopback(50)} dev red" for family in FAMILIES),
             *(f"route add {net.up.loopback(family)} via {net.up.addr(family)} vrf red"
               for family in FAMILIES))
    # The last is offered on another router's behalf, and so from the link's address.
    helper = Helper(net.r, f"""vrf red
        link up
        bsr candidate-rp {IPV4.loopback(50)} group 239.0.0.0/8 bidir priority 5
        bsr candidate-rp {IPV6.loopback(50)} interval 10
        bsr candidate-rp {IPV6.loopback(51)} group ff0e::/16 holdtime 99""")
    tap = Tap(net.up, keep=of_type(CANDIDATE_RP))
    for family in FAMILIES:
        Neighbour(net.up, family).say_hello().send(
            group_range(family.all_groups, family.loopback(21)))
    eventually(lambda: len({packet.payload for packet in tap.all()}), 3)
    equal((len(rp_set(net.r, "vrf red")), rp_set(net.r)), (2, set()))
    equal(helper.stop(), 0)

    rows = tshark(tap.all(), "pim.cksum.status", "pim.rp", "pim.rp_ip6", "pim.priority",
                  "pim.holdtime", "pim.mask_len", "pim.group_addr.flags")
    equal({(packet.source, *filter(None, row.values()))
           for packet, row in zip(tap.all(), rows, strict=True)},
          {(source, "1", rp, priority, sent, length, flags)
           for source, rp, priority, holdtime, length, flags in (
               (IPV4.loopback(50), IPV4.loopback(50), "5", "150", "8", "0x80"),
               (IPV6.loopback(50), IPV6.loopback(50), "192", "25", "8", "0x00"),
               (net.r.addr(IPV6), IPV6.loopback(51), "192", "99", "16", "0x00"))
           for sent in (holdtime, "0")})


def test_cisco_advertisements_reach_our_bsr():
    frames = [packet.raw for packet in capture("PIMv2_bootstrap.cap")
              if packet.pim_type == CANDIDATE_RP]
    net = Network("r-h")
    net.r.ip("address add 1.1.1.1 dev lo")
    helper = Helper(net.r, "link h\nbsr candidate 1.1.1.1 interval 1\n")
    has(global_zone(net.r, IPV4), state="accept-any", waiting="no Hello from a local PIM daemon")
    inject(net.h, frames[0])
    wait_for_counters(net.r, not_elected=1)

    act_as_daemon(net.r, IPV4)
    helper.wait_for_log("elected as the BSR")
    inject(net.h, *frames)
    eventually(lambda: rp_set(net.r), {("224.0.0.0/4", "3.3.3.3")})


guest.main(globals())
