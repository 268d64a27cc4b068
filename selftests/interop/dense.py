#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The option sparse-dense beside FRR. From 10.4 on FRR has dense mode. With an earlier
one, each case asserts that all is as it is without the option.
"""

import re

from lib import guest, ksft, peers
from lib.domain import Domain, wait_for_delivery
from lib.family import IPV4
from lib.ksft import equal, eventually, has, note, stays
from lib.process import Helper
from lib.traffic import Receiver, Source, Tap, to

PAGE = (ksft.TOP / "Documentation/dense.rst").read_text()


class SparseDense(Domain):
    def __init__(self, description, family):
        super().__init__(description, family)
        self.has_dense_mode = peers.frr_version() >= (10, 4)
        note(f"this FRR has {'a' if self.has_dense_mode else 'no'} dense mode")
        self.dense, self.bidir, self.unmapped, self.sparse = (family.group(n) for n in (1, 2, 3, 4))
        self.rp = self.routers()[0].loopback(family)
        self.lines = (f"map {self.dense} mode dense\nmap {self.bidir} rp {self.rp} mode bidir\n"
                      f"map {self.sparse} rp {self.rp}\noption sparse-dense on\n")
        for node in self.routers():
            if not family.is6 and peers.frr_version() >= (10, 2):
                node.frr.configure("router pim", "no autorp discovery")
            self.make_links_dense(node)

    def make_links_dense(self, node):
        if self.has_dense_mode:
            node.frr.configure_at_once(*(line for link in node.subnets for line in
                                         (f"interface {link}", f"{node.frr.ip} pim sm-dm", "exit")))

    def export(self, lines=""):
        for node in self.routers():
            self.start_helper(node, self.lines + lines, "first-hop auto flood on")
        for node in self.routers():
            self.wait_for_list(node)

    def wait_for_list(self, node, **deadline):
        eventually(node.frr.static_rps, {(f"{self.sparse}/{self.family.bits}", self.rp)})
        listed = f"{self.family.pick(self.dense, self.bidir)}/{self.family.bits}"
        eventually(lambda: listed in node.frr.group_list(), self.has_dense_mode, **deadline)


def falls_silent(tap):
    """For a stream of 20 packets a second."""
    def is_quiet():
        tap.clear()
        try:
            stays(tap.count, 0, 1)
        except AssertionError:
            return False
        return True
    eventually(is_quiet)


@peers.routed_families
def test_a_branch_with_no_receiver_is_pruned_and_then_grafted(family):
    """In IPv6 the module goes on flooding, as pim6d would not serve the receivers."""
    net = SparseDense("src-r1-r2-rcv r1-r3-rcv3", family)
    prunes = net.has_dense_mode and not family.is6
    net.export("option dense-flood on")
    receiver, branch = Receiver(net.rcv, net.dense), Tap(net.r3, "r1", to(net.dense))
    eventually(lambda: net.r2.frr.has_member(net.dense))
    source = Source(net.src, family)
    stop = source.stream(net.dense)
    wait_for_delivery(receiver)
    assert branch.count()

    if prunes:
        falls_silent(branch)
    flooded, sent = net.r1.stats()["flood_sent"], source.sent
    wait_for_delivery(Receiver(net.rcv3, net.dense))
    stop()
    eventually(lambda: [n for n in receiver.numbers() if n >= sent], list(range(sent, source.sent)))
    if prunes:
        has(net.r1.stats(), flood_sent=flooded)
    else:
        has(net.r1.stats(), flood_sent=2 * source.sent, flood_skip_daemon=0)


@peers.routed_families
def test_only_dense_groups_go_dense(family):
    """The module floods nothing here. pim6d cannot be told to spare groups with no mapping."""
    net, control = SparseDense("src-r1-r2-rcv", family), family.group(5)
    net.export(f"map {control} rp {net.rp} mode bidir")
    groups = net.dense, net.bidir, net.unmapped, net.sparse
    receiver, crossing = Receiver(net.rcv, *groups), Tap(net.r2, "r1", to(control, *groups))
    eventually(lambda: net.r1.frr.has_joined(net.sparse))
    for group in groups:
        Source(net.src, family).stream(group, gap=0.2)

    def flowing():
        return {packet.destination for packet in crossing.all()}
    wanted = {net.sparse}
    if net.has_dense_mode:
        wanted |= {net.dense, *[net.unmapped] * family.is6}
    eventually(flowing, wanted)
    stays(flowing, wanted, 2)
    assert receiver.count()

    # Without the list, FRR floods a BIDIR group. What it would save must still load.
    net.r1.helper.reload(net.r1.helper.config.read_text().replace("dense on", "dense off"))
    eventually(net.r1.frr.group_list, set())
    net.r1.frr.vtysh("--dryrun", "-f", net.r1.frr.saved())
    Source(net.src, family).stream(control, gap=0.2)
    if net.has_dense_mode:
        eventually(lambda: control in flowing())
    else:
        stays(flowing, wanted, 2)


def test_a_dense_flow_goes_on_when_another_groups_rp_changes():
    """FRR 10.7.0 stops forwarding it at the first hop, and the module floods it there."""
    net = SparseDense("src-r1-r2-rcv", IPV4)
    net.export("option dense-flood on")
    receiver = Receiver(net.rcv, net.dense)
    eventually(lambda: net.r2.frr.has_member(net.dense))
    Source(net.src, IPV4).stream(net.dense)
    wait_for_delivery(receiver)

    for node in net.routers():
        node.pimrp(f"map add {IPV4.group(9)} rp {net.rp}")
        eventually(lambda node=node: len(node.frr.static_rps()), 2)
    wait_for_delivery(receiver)


@peers.routed_families
def test_the_list_heals_and_yields_to_the_operators(family):
    net = SparseDense("r-h", family)
    frr, kind = net.r.frr, family.pick("dm", "ssm")
    needs_line = net.has_dense_mode and not family.is6
    if needs_line:
        frr.configure("router pim", re.search(r"``(dm prefix-list \S+)``\sunder", PAGE)[1])
    saved = frr.saved()
    net.export()
    frr.reload(saved)
    net.wait_for_list(net.r, deadline=5)
    if needs_line:
        # As a reload does if frr.conf lacks it. That reload fails on the line that is left.
        frr.configure("router pim", "no dm prefix-list pimrp-dm")
        net.wait_for_list(net.r, deadline=5)
    frr.restart()
    net.make_links_dense(net.r)
    net.wait_for_list(net.r, deadline=5)

    if net.has_dense_mode:
        frr.configure(f"router {family.pick('pim', 'pim6')}", f"{kind} prefix-list theirs")
    eventually(lambda: {row["state"] for row in net.r.show("export show")
                        if row["target"] == frr.daemon},
               {"overruled" if net.has_dense_mode else "in-step"})
    equal(re.findall(r"\S+ prefix-list \S+", frr.command("show running-config")),
          [f"{kind} prefix-list theirs"] * net.has_dense_mode)


@peers.routed_families
def test_each_vrf_has_its_own_list(family):
    net = SparseDense("r-h", family)
    net.r.ip("link add red up type vrf table 10")
    other = family.group(7)
    net.export(f"vrf red\nexport frr pathspace r\noption sparse-dense on\n"
               f"map {other} {family.pick('mode dense', f'rp {net.rp} mode bidir')}\n")
    prefix = f"{other}/{family.bits}"
    eventually(lambda: [prefix in net.r.frr.group_list(vrf) for vrf in ("", "red")],
               [False, net.has_dense_mode])


def test_the_recipe():
    net = SparseDense("src-r1-r2-rcv", IPV4)
    recipe = re.search(r"code-block:: pimrpd\n\n((?:  .*\n)+)", PAGE)[1]
    for node, hosts, other in ((net.r1, "src", "r2"), (net.r2, "rcv", "r1")):
        Helper(node, recipe.replace("eth0", hosts).replace("eth1", other)
               .replace("export frr", f"export frr pathspace {node.name}"))
        eventually(node.frr.static_rps, deadline=peers.STARTUP)
        equal("239.9.0.0/16" in node.frr.group_list(), net.has_dense_mode)
    receiver = Receiver(net.rcv, "239.9.1.1")
    Source(net.src, IPV4).stream("239.9.1.1")
    wait_for_delivery(receiver)


guest.main(globals())
