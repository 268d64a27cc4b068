#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Two CPUs in the module at once: on one flow, on its two trees, and under changes to both."""

import contextlib
import multiprocessing
import os
import random
import socket
import time

from lib import guest, ksft, packets
from lib.domain import tally
from lib.family import FAMILIES, both_families
from lib.ksft import Variant, each, equal, has
from lib.mroute import Ipmr
from lib.relay import Relay
from lib.traffic import Receiver, Source
from lib.trees import KINDS, numbered

CPUS = (0, 1)
FLOWS = 20
CHANGES = int(os.environ.get("PIMRP_CHANGES") or 5)


def on_cpu(cpu, work):
    """A veth receives on the CPU that sends, so each router's work is done there too."""
    def run():
        os.sched_setaffinity(0, {cpu})
        work()
    process = multiprocessing.get_context("fork").Process(target=run)
    process.start()
    ksft.defer(process.join)
    ksft.defer(process.kill)
    return process


def steer(node, **masks):
    """Has the CPUs of a mask receive from each link."""
    writes = [f"echo {mask} >/sys/class/net/{link}/queues/rx-0/rps_cpus"
              for link, mask in masks.items()]
    node.run(["unshare", "--mount", "sh", "-ec", "; ".join(["mount -t sysfs sysfs /sys", *writes])])


def shared_trees(net, family):
    groups = [family.group(10 + n) for n in range(FLOWS)]
    for group in groups:
        net.daemons[family].shared_tree(group, "rcv")
    return groups


@both_families
def test_both_start_the_same_flows(family):
    net = Relay()
    for stop in net.streams:
        stop()
    groups = shared_trees(net, family)
    receiver, before = Receiver(net.rcv, *groups), net.dr.stats()["flows_created"]
    together, each_sends = multiprocessing.get_context("fork").Barrier(len(CPUS)), 10

    def send(source):
        for group in groups:
            together.wait()
            source.send(group, each_sends)

    senders = []
    for cpu in CPUS:
        source = Source(net.src, family)
        source.sent = cpu * FLOWS * each_sends
        senders.append(on_cpu(cpu, lambda source=source: send(source)))
    for sender in senders:
        sender.join()
    equal(tally(receiver, range(len(CPUS) * FLOWS * each_sends)), (0, 0))
    has(net.dr.stats(), flows_created=before + FLOWS)


@each(*(Variant(pair) for pair in zip(KINDS, 2 * FAMILIES, strict=True)))
def test_the_old_and_the_new_tree_have_a_cpu_each(variant):
    kind, family = variant
    net = KINDS[kind](family, flows=8)
    steer(net.r, **({"old": 1, "new": 2} if "old" in net.r.subnets else {net.upstream: 3}))
    net.change_trees(before=80, after=400)
    net.check_exactly_once()


def send_for_ever(sources, groups):
    """For half of the time, so that a slow kernel gets on with the changes."""
    for number in range(1 << 31):
        start = time.monotonic()
        for family, source in sources.items():
            for group in groups[family]:
                with contextlib.suppress(OSError):
                    source.sock.sendto(numbered(number), socket.MSG_DONTWAIT, (group, packets.PORT))
        time.sleep(time.monotonic() - start)


class Changes:
    """Each of these is undone by the next of its kind, or by itself."""

    def __init__(self, net, groups):
        self.net, self.groups, self.is_native = net, groups, False
        self.first_hop = {family: Ipmr(net.dr, family) for family in FAMILIES}

    def flush(self):
        for node in self.net.routers():
            node.pimrp("flow show", "flow flush", "stats")

    def remap(self):
        self.net.dr.pimrp(*(f"map {verb} {group} rp {self.net.rp.addr(family, 'dr')}"
                            for verb in ("add", "del") for family in FAMILIES
                            for group in self.groups[family][:5]))

    def roles(self):
        self.net.dr.pimrp("link set src first-hop off", "link set src first-hop on")

    def options(self):
        for node in self.net.routers():
            node.pimrp("option set follow on register-rate 10",
                       "option set follow off register-rate 0")

    def routes(self):
        self.net.dr.ip(*(f"route {verb} {self.net.rp.loopback(family)} metric 1 "
                         f"via {self.net.rp.addr(family, 'dr')}"
                         for verb in ("add", "del") for family in FAMILIES))

    def firewall(self):
        for node in self.net.routers():
            node.nft("table inet t { chain c { type filter hook forward priority 0; "
                     "ct state invalid drop; }; }")
            node.nft("flush ruleset")

    def anycast(self):
        rp = self.net.rp
        rp.pimrp(*(f"anycast {verb} {rp.loopback(family)} member {member}"
                   for verb in ("add", "del") for family in FAMILIES
                   for member in (rp.addr(family, "rcv"), self.net.rcv.addr(family))))

    def trees(self):
        self.is_native = not self.is_native
        for family in FAMILIES:
            source, daemon = self.net.src.addr(family), self.net.daemons[family]
            for group in self.groups[family]:
                self.first_hop[family].route(source, group, "src", *["rp"] * self.is_native)
                if self.is_native:
                    daemon.route(source, group, "dr", "rcv")
                else:
                    daemon.delete(source, group, "dr")

    def module(self):
        guest.unload_module()
        guest.load_module()
        self.net.wait_for_delivery()


def test_everything_changes_under_traffic_from_both():
    net = Relay()
    groups = {family: shared_trees(net, family) for family in FAMILIES}
    changes = Changes(net, groups)
    for family in FAMILIES:
        changes.first_hop[family].route(net.src.addr(family), family.group(), "src")
    for cpu in CPUS:
        sources = {family: Source(net.src, family) for family in FAMILIES}
        on_cpu(cpu, lambda sources=sources: send_for_ever(sources, groups))

    names = [name for name in vars(Changes) if not name.startswith("_")]
    order = random.Random(ksft.SEED).sample(names * CHANGES, len(names) * CHANGES)
    for name in names + order[:CHANGES]:
        getattr(changes, name)()
    changes.flush()
    net.wait_for_delivery()


if os.cpu_count() < len(CPUS):
    ksft.skip_program("needs two CPUs")
guest.main(globals())
