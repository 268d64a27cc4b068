# SPDX-License-Identifier: GPL-2.0
"""A network of FRR routers that one of setups.py has made like a real one."""

import dataclasses
import enum

from . import ksft, peers
from .family import FAMILIES
from .net import Network
from .process import Helper

VRF = "red"


class Phase(enum.Enum):
    LINKS = "the links exist, and have no address yet"
    ROUTERS = "addresses and routes are there, and FRR is not"
    DAEMONS = "FRR runs"
    TRAFFIC = "a run is about to start"


class Outcome(enum.Enum):
    WHOLE = "pimrp delivers every packet"
    SMALL_ONLY = "pimrp delivers every small packet, and the large ones are blocked"
    AS_FRR = "the flow is left to FRR, and so may lose its first packets"
    BLOCKED = "nothing arrives"
    ONLY_PIMRP = "FRR alone cannot serve it, and pimrp delivers every packet"
    REGISTERS_ONLY = "the block cannot be seen, and register-time-limit ends the flow"


@dataclasses.dataclass(frozen=True)
class Step:
    phase: Phase
    apply: object


class Setup:
    """rp and source are texts for Testbed.expand(). A quick one is run by CI.

    followed is the outcome with the option follow, if that is another. finding is the router
    and the check by which "pimrp check" explains the packets that do not arrive.
    """

    def __init__(self, name, outcome, *steps, topology="src-dr-rp-lhr-rcv", families=FAMILIES,
                 rp="{rp}", sender="src", source=None, ttl=16, sizes=(200, 1316), vrf=False,
                 hello="1 20", quick=False, followed=None, finding=None):
        assert finding or outcome not in (Outcome.BLOCKED, Outcome.SMALL_ONLY), name
        self.followed, self.finding = followed or outcome, finding
        self.name, self.outcome, self.steps, self.topology = name, outcome, steps, topology
        self.families, self.rp, self.sender, self.source = families, rp, sender, source
        self.ttl, self.sizes, self.vrf, self.hello, self.quick = ttl, sizes, vrf, hello, quick


class Testbed(Network):
    def __init__(self, setup, family):
        if setup.vrf:
            peers.need_frr((10, 0), "working Registers in a VRF")
        self.setup, self.family = setup, family
        self.groups = family.pick("239.0.0.0/8", "ff0e::/16")
        self.vrf = f"vrf {VRF}" if setup.vrf else ""
        super().__init__(setup.topology)
        self.rp_address = self.expand(setup.rp)
        self.enter(Phase.ROUTERS)
        self._start_frr()
        self.enter(Phase.DAEMONS)

    def enter(self, phase):
        for step in self.setup.steps:
            if step.phase is phase:
                step.apply(self)

    def expand(self, text):
        """Fills in {ip}, {groups}, {NODE} for a router's loopback address or a
        host's own, {NODE_LINK} for an address and {NODE_LINK_net} for its subnet.
        """
        family = self.family
        words = {"ip": family.pick("ip", "ip6"), "groups": self.groups}
        for node in self.nodes.values():
            words[node.name] = node.loopback(family) if node.is_router else node.addr(family)
            for link, subnet in node.subnets.items():
                words[f"{node.name}_{link}"] = node.addr(family, link)
                words[f"{node.name}_{link}_net"] = family.subnet(subnet)
        return text.format_map(words)

    def _customise_links(self):
        self.enter(Phase.LINKS)

    def _commands(self, node):
        if not (self.vrf and node.is_router):
            yield from super()._commands(node)
            return
        yield f"link add {VRF} up type vrf table 10"
        yield from (f"link set {link} master {VRF}" for link in node.subnets)
        for command in super()._commands(node):
            if command.startswith("route"):
                yield f"{command} {self.vrf}"
            else:
                yield command.replace("dev lo", f"dev {VRF}") if "address" in command else command

    def _start_frr(self):
        rp = f"{self.family.pick('ip', 'ipv6')} pim rp {self.rp_address} {self.groups}"
        config = [self.vrf, rp, "exit-vrf"] if self.vrf else [rp]
        for node in self.routers():
            node.frr = peers.Frr(node, self.family, config, hello=self.setup.hello,
                                 loopback=VRF if self.vrf else "lo")
        peers.start(*(node.frr for node in self.routers()))
        self.wait_for_neighbours()

    def wait_for_neighbours(self):
        peers.wait_for_neighbours(self, self.routers(), self.vrf)

    def follow(self):
        for node in self.routers():
            node.pimrp(f"option set follow on {self.vrf}")

    def add_pimrp(self, lines=""):
        """With its own mapping, on every router."""
        for node in self.routers():
            node.pimrp(f"option set follow off {self.vrf}", f"flow flush {self.vrf}")
            links = "".join(f"link {link} first-hop auto\n" for link in node.subnets)
            node.helper = Helper(node, f"{self.vrf}\n{links}{lines}\n"
                                       f"map {self.groups} rp {self.rp_address}\n")
        key = self.family.pick("first_hop", "first_hop6")
        facing = [(node, link) for segment in self.segments if self.nodes.get("src") in segment
                  for node, link in segment.items() if node.is_router]
        ksft.eventually(lambda: not facing or any(
            row["dev"] == link and row[key] for node, link in facing
            for row in node.show("link show")), deadline=peers.STARTUP)
