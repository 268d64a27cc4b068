#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Bootstrap with FRR and troglobit pimd, each as the BSR and as a listener."""

from lib import guest
from lib.bootstrap import global_zone, links_of, rp_set, status
from lib.family import IPV4, both_families
from lib.ksft import equal, eventually, has
from lib.net import Network
from lib.peers import frr_on, need_frr
from lib.pimd import Pimd
from lib.process import Helper

# An election and a round of advertisements, at the peers' own pace.
SETTLING = 150


def beside_frr(net, nodes, family):
    """On r, FRR is only there for its Hellos: its own Bootstrap is off."""
    if len(nodes) > 1:
        need_frr((10, 2), "candidate BSR or RP")
    frr_on(net, nodes, family)
    for link in net.r.subnets:
        net.r.frr.configure(f"interface {link}", f"no {net.r.frr.ip} pim bsm")


def frr_rp_set(frr):
    groups = frr.show("pim bsrp-info")
    return {(prefix, rp) for prefix, rps in groups.items() if isinstance(rps, dict)
            for rp, details in rps.items() if isinstance(details, dict)}


def check_nothing_was_refused(node):
    has(status(node)["counters"], malformed=0, send_errors=0, out_of_zone=0)


@both_families
def test_frr_as_bsr(family):
    net = Network("peer-r")
    ours, theirs = family.pick(("239.0.0.0/8", "238.0.0.0/8"), ("ff0e::/16", "ff08::/16"))
    peer, us = net.peer.loopback(family), net.r.loopback(family)
    config = links_of(net.r) + "bsr listen\n"
    helper = Helper(net.r, config + f"bsr candidate-rp {us} group {ours} interval 5 holdtime 300\n")
    beside_frr(net, [net.peer, net.r], family)
    net.peer.frr.configure(family.pick("router pim", "router pim6"),
                           f"bsr candidate-bsr priority 9 source address {peer}",
                           f"bsr candidate-rp group {theirs}",
                           f"bsr candidate-rp source address {peer}")
    eventually(lambda: rp_set(net.r), {(ours, us), (theirs, peer)}, SETTLING)
    has(global_zone(net.r, family), bsr=peer, priority=9)

    helper.reload(config)
    eventually(lambda: rp_set(net.r), {(theirs, peer)}, SETTLING)
    check_nothing_was_refused(net.r)


@both_families
def test_frr_as_listener(family):
    net = Network("peer-r")
    peer, us = net.peer.loopback(family), net.r.loopback(family)
    theirs = family.pick("238.0.0.0/8", "ff08::/16")
    # More than one fragment holds.
    ours = [family.pick(f"239.{n}.0.0/16", f"ff0e:{n:x}::/32") for n in range(1, 81)]
    config = links_of(net.r) + f"bsr candidate {us} interval 5\n"
    helper = Helper(net.r, config + f"bsr candidate-rp {us} group {' group '.join(ours)}\n")
    beside_frr(net, [net.peer, net.r], family)
    net.peer.frr.configure(family.pick("router pim", "router pim6"),
                           f"bsr candidate-rp group {theirs}",
                           f"bsr candidate-rp source address {peer}")
    wanted = {(prefix, us) for prefix in ours} | {(theirs, peer)}
    eventually(lambda: frr_rp_set(net.peer.frr), wanted, SETTLING)
    equal(rp_set(net.r), wanted)

    helper.reload(config)
    eventually(lambda: frr_rp_set(net.peer.frr), {(theirs, peer)})
    check_nothing_was_refused(net.r)


def test_pimd_as_bsr():
    net = Network("peer-r-far")
    peer, us = net.peer.addr(IPV4), net.r.loopback(IPV4)
    # pimd passes on a holdtime as it is, even one that is shorter than its own interval.
    Helper(net.r, links_of(net.r) +
           f"bsr candidate-rp {us} group 239.0.0.0/8 interval 5 holdtime 150\n")
    beside_frr(net, [net.r], IPV4)
    far = Pimd(net.far, "")
    Pimd(net.peer, f"bsr-candidate {peer} priority 9\nrp-candidate {peer} time 30\n"
         "group-prefix 238.0.0.0 masklen 8\n")
    wanted = {("239.0.0.0/8", us), ("238.0.0.0/8", peer)}
    eventually(lambda: rp_set(net.r), wanted, SETTLING)
    has(global_zone(net.r, IPV4), bsr=peer, priority=9)
    # Only we can have carried it there.
    eventually(far.rp_set, wanted, SETTLING)
    check_nothing_was_refused(net.r)


def test_pimd_as_listener():
    net = Network("peer-r")
    peer, us = net.peer.addr(IPV4), net.r.loopback(IPV4)
    config = links_of(net.r) + f"bsr candidate {us} interval 5\n"
    helper = Helper(net.r, config + f"bsr candidate-rp {us} group 239.0.0.0/8\n")
    beside_frr(net, [net.r], IPV4)
    pimd = Pimd(net.peer, f"rp-candidate {peer} time 10\ngroup-prefix 238.0.0.0 masklen 8\n")
    wanted = {("239.0.0.0/8", us), ("238.0.0.0/8", peer)}
    eventually(lambda: rp_set(net.r), wanted, SETTLING)
    eventually(pimd.rp_set, wanted)

    helper.reload(config)
    eventually(pimd.rp_set, {("238.0.0.0/8", peer)})
    check_nothing_was_refused(net.r)


guest.main(globals())
