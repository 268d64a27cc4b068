# SPDX-License-Identifier: GPL-2.0
"""A network whose routers run FRR, and pimrp beside it."""

import collections

from . import ksft, peers
from .net import Network
from .process import Helper
from .traffic import Receiver


class Domain(Network):
    def __init__(self, description, family, without_frr=(), config=()):
        super().__init__(description)
        self.family = family
        self.groups = family.pick("239.0.0.0/8", "ff0e::/16")
        self.frr_routers = [node for node in self.routers() if node.name not in without_frr]
        peers.frr_on(self, self.frr_routers, family, config=config)

    def start_helper(self, node, lines="", roles="first-hop auto"):
        links = "".join(f"link {link} {roles}\n" for link in node.subnets)
        node.helper = Helper(node, f"{links}export frr pathspace {node.name}\n{lines}\n")

    def use_pimrp(self, rp, lines=""):
        """On every router that has FRR, with one static RP."""
        for node in self.frr_routers:
            self.start_helper(node, f"map {self.groups} rp {rp}\n{lines}")
        self.wait_for_rp(rp)

    def wait_for_rp(self, rp):
        for node in self.frr_routers:
            ksft.eventually(lambda node=node: (self.groups, rp) in node.frr.static_rps(),
                            deadline=peers.STARTUP)

    def join(self, host, rp_node, *groups):
        """Returns a receiver, once the shared trees have reached the RP."""
        receiver = Receiver(host, *groups)
        ksft.eventually(lambda: set(groups) <= rp_node.frr.joined_groups(), deadline=peers.STARTUP)
        return receiver


def hashed_to(node, family, rp):
    """Some groups that hash to an RP, each in a block of its own."""
    groups = [family.group(4 * block) for block in range(1, 40)]
    answers = node.pimrp(*(f"map get {group}" for group in groups))
    return [group for group, answer in zip(groups, answers, strict=True) if answer[0]["rp"] == rp]


def tally(receiver, numbers, source=None, deadline=3):
    """Waits a moment for all of them, and returns how many were lost and duplicated."""
    try:
        ksft.eventually(lambda: set(numbers) <= set(receiver.numbers(source)), deadline=deadline)
    except AssertionError:
        pass  # the caller judges the loss
    counts = collections.Counter(receiver.numbers(source))
    return (sum(not counts[number] for number in numbers),
            sum(max(counts[number] - 1, 0) for number in numbers))


def wait_for_delivery(receiver, source=None):
    """Waits for packets that are sent after this call."""
    receiver.clear()
    ksft.eventually(lambda: len(receiver.numbers(source)) >= 10, deadline=30)
