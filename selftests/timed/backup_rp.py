#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""A backup RP under live traffic, among routers that run FRR's OSPF.

              primary
             /       \\
    src -- dr         lhr -- rcv       lhr does not ask for source trees
             \\       /
               backup
"""

import re
import socket
import time

from lib import guest, ksft, peers
from lib.domain import Domain, tally, wait_for_delivery
from lib.family import IPV4, both_families
from lib.firsthop import FirstHop
from lib.ksft import equal, eventually, note
from lib.process import Process
from lib.traffic import Source, Tap, inject, to

GAP = 0.02
HANDOVER_TIME = 15


def when(condition):
    """The time at which it first holds."""
    end = time.monotonic() + ksft.DEADLINE
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.005)
    return time.monotonic()


def recipe(net, primary, backup):
    page = (ksft.TOP / "Documentation/recipes.rst").read_text().partition("A backup RP")[2]
    block = re.search(r"code-block:: pimrpd\n\n((?:  .*\n)+)", page)[1]
    lines = re.sub(r" *(link|export).*\n", "", block)
    return (lines.replace("192.0.2.1", primary).replace("192.0.2.2", backup)
            .replace("224.0.0.0/4", net.groups))


def test_the_backup_takes_over_within_a_second_and_the_return_loses_nothing():
    net, group = Domain("src-dr-primary-lhr-rcv dr-backup-lhr", IPV4), IPV4.group()
    primary, backup = net.primary.loopback(IPV4), net.backup.loopback(IPV4)
    net.lhr.frr.stay_on_shared_tree()
    for node in net.routers():
        node.ip("route flush proto boot")
        node.frr.start_ospf()
    for node in net.routers():
        eventually(lambda node=node: node.ip("route show proto ospf").count("10.255.0."), 3,
                   deadline=peers.STARTUP)
        net.start_helper(node, recipe(net, primary, backup))
    net.wait_for_rp(primary)
    receiver, source = net.join(net.rcv, net.primary, group), Source(net.src, IPV4)
    stop = source.stream(group, gap=GAP)
    wait_for_delivery(receiver)
    eventually(lambda: [flow["state"] for flow in net.dr.show("flow show")], ["prune"])
    time.sleep(6)

    by_backup, probe = Tap(net.lhr, "backup", to(group)), net.lhr.socket(IPV4.af, socket.SOCK_DGRAM)
    # A link that went down would make OSPF try the other way round, and FRR's tree with it.
    net.primary.nft("table ip dead { chain c { type filter hook forward priority 0; drop; }; }")
    killing = Process(net.primary, ["ip", "address", "del", f"{primary}/32", "dev", "lo"])
    withdrawn = when(lambda: probe.connect_ex((primary, 9)))
    receiver.clear()
    outage = when(lambda: by_backup.count() and receiver.count()) - withdrawn
    equal(killing.popen.wait(), 0)
    note(f"packets came {outage:.2f} s after the route had gone")

    time.sleep(6)
    net.primary.nft("delete table ip dead")
    first, by_primary = source.sent, Tap(net.lhr, "primary", to(group))
    net.primary.ip(f"address add {primary}/32 dev lo")
    net.wait_for_rp(primary)
    time.sleep(HANDOVER_TIME + 2)
    stop()
    equal(tally(receiver, range(first, source.sent)), (0, 0))
    assert by_primary.count()
    assert outage < 1


@both_families
def test_a_backup_that_hears_later_than_the_first_hop_is_soon_asked_again(family):
    net = FirstHop(family)
    backup = net.rp.addr(family)
    net.source.send(net.group)
    net.registers.wait()
    net.dr.pimrp(f"map add {net.group} rp {backup}")
    net.source.send(net.group)
    equal(net.registers.next().destination, backup)

    for wait in (0.5, 2):
        inject(net.rp, net.register_stop(sender=backup))
        stopped = time.monotonic()
        assert net.registers.next().is_null
        waited = time.monotonic() - stopped
        assert abs(waited - wait) < 0.3, f"the probe took {waited:.2f} s"
    net.stop(sender=backup)
    assert net.flow()["stop_timer"] >= 20


guest.main(globals())
