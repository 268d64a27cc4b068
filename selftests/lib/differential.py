# SPDX-License-Identifier: GPL-2.0
"""Sends new flows through a network: with FRR alone, with pimrp following, and mapping."""

import collections
import dataclasses
import time

from . import ksft, packets, peers
from .findings import findings
from .ksft import equal, eventually
from .testbed import Outcome, Phase, Testbed
from .traffic import Receiver, Source, Tap

COUNT, GAP = 80, 0.025
# FRR loses packets until its routes are in place, which takes longer in one run than in
# another. So a flow that is left to it may start this many packets later than with FRR alone.
JITTER = 20
TIME_LIMIT, FOLLOWED_TIME_LIMIT = 4, 5


@dataclasses.dataclass(frozen=True)
class Case:
    setup: object
    family: object

    def __str__(self):
        return f"{self.setup.name}.{self.family}"


class Run:
    """One new flow, of small and large packets in turn, to a receiver that is waiting."""

    def __init__(self, net, title, number):
        self.net, self.title, self.group = net, title, net.family.group(number)
        net.enter(Phase.TRAFFIC)
        self.receiver = Receiver(net.rcv, self.group)
        eventually(self._has_reached_the_rp, deadline=peers.STARTUP)
        # What comes in on a link shows there again once IPsec has decrypted it.
        self.taps = {(node.name, link): Tap(node, link, self._is_data, outgoing=True)
                     for node in net.routers() for link in node.subnets}
        source = net.setup.source and net.expand(net.setup.source)
        self.source = Source(net.nodes[net.setup.sender], net.family, ttl=net.setup.ttl,
                             source=source)
        self.sent_at = []

    def _has_reached_the_rp(self):
        """FRR does not show the link that has the RP's address among a route's outgoing ones."""
        frr = self.net.rp.frr
        if self.net.setup.rp == "{rp_lhr}":
            return self.group in frr.show("pim join").get("lhr", {})
        return frr.has_joined(self.group, vrf=self.net.vrf)

    def _is_data(self, packet):
        return packet.destination == self.group and packet.protocol == packets.UDP

    def send(self, count=COUNT):
        for _ in range(count):
            self.sent_at.append(time.monotonic())
            self.source.send(self.group, size=self.net.setup.sizes[self.source.sent % 2], gap=GAP)
        return self

    def finish(self):
        """Gives the last packets time to arrive, or to show that they will not."""
        end = time.monotonic() + ksft.PATIENCE
        while time.monotonic() < end and self.source.sent - 1 not in self.receiver.numbers():
            time.sleep(0.05)
        time.sleep(0.2)
        counts = collections.Counter(self.receiver.numbers())
        self.delivered = sorted(counts)
        self.duplicated = [number for number, count in counts.items() if count > 1]
        self.forms = {(*place, packet.source, packet.tos, len(packet.raw))
                      for place, tap in self.taps.items() for packet in tap.all()}
        ksft.note(f"{self.title}: {len(self.delivered)} of {self.source.sent} delivered, "
                  f"{len(self.duplicated)} duplicated")
        return self


def _check_time_limit(net, alone):
    """The flow is named while it lasts, ends in time, and a probe does not bring it back."""
    def flow():
        return next(flow for flow in net.rp.show(f"flow show {net.vrf}")
                    if flow["group"] == run.group and flow["role"] == "rp")

    equal(alone.delivered, [])
    net.add_pimrp(f"option register-time-limit {TIME_LIMIT} register-suppress 3 register-probe 1")
    run = Run(net, "with pimrp", 2)
    while not run.sent_at or time.monotonic() < run.sent_at[0] + TIME_LIMIT + 1:
        run.send(1)
    probes = net.rp.stats(net.vrf)["rp_null_registers"]
    eventually(lambda: run.send(10) and net.rp.stats(net.vrf)["rp_null_registers"] > probes)
    run.send(60).finish()

    equal((run.delivered, run.duplicated), (list(range(len(run.delivered))), []))
    lasted = run.sent_at[run.delivered[-1]] - run.sent_at[0]
    assert TIME_LIMIT - 1 <= lasted <= TIME_LIMIT + 0.5, f"it lasted {lasted} s"
    ksft.has(flow(), state="stopped", problem="rp-drop-time-limit")
    assert flow()["registers_only"] >= TIME_LIMIT - 1
    ksft.contains(net.rp.cli(f"check {net.vrf}").stdout, "registers-only", run.group)


def _judge(run, alone, outcome):
    equal(run.duplicated, [])
    if outcome is Outcome.ONLY_PIMRP:
        equal((alone.delivered, run.delivered), ([], list(range(COUNT))))
        return

    # No packet is seen in a place, or with a source, DSCP or size, that FRR alone rules out.
    equal(run.forms - alone.forms, set())
    if outcome is Outcome.BLOCKED:
        equal((alone.delivered, run.delivered), ([], []))
        return

    assert alone.delivered, "the set-up does not work with FRR alone"
    if outcome is Outcome.AS_FRR:
        equal({n for n in alone.delivered if n >= alone.delivered[0] + JITTER} - {*run.delivered},
              set())
    else:
        equal(run.delivered, list(range(0, COUNT, 1 + (outcome is Outcome.SMALL_ONLY))))


def _check_following(net, alone):
    net.follow()
    run = Run(net, "following", 3)
    if net.setup.outcome is not Outcome.REGISTERS_ONLY:
        _judge(run.send().finish(), alone, net.setup.followed)
        return

    while not run.sent_at or time.monotonic() < run.sent_at[0] + FOLLOWED_TIME_LIMIT + 1.5:
        run.send(1)
    lasted = run.sent_at[run.finish().delivered[-1]] - run.sent_at[0]
    assert lasted <= FOLLOWED_TIME_LIMIT + 0.5, f"it lasted {lasted} s"


def compare(case):
    net = Testbed(case.setup, case.family)
    alone = Run(net, "FRR alone", 1).send().finish()
    _check_following(net, alone)
    if case.setup.outcome is Outcome.REGISTERS_ONLY:
        _check_time_limit(net, alone)
    else:
        net.add_pimrp()
        run = Run(net, "with pimrp", 2).send().finish()
        _judge(run, alone, case.setup.outcome)
        if case.setup.finding:
            router, check = case.setup.finding
            found = findings(net.nodes[router], run.group, *net.vrf.split())
            assert check in {name.split()[1] for name in found}, found
