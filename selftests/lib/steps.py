# SPDX-License-Identifier: GPL-2.0
"""What the set-ups of setups.py are made of. Their texts go through Testbed.expand()."""

import shlex
import signal

from . import guest, ksft, peers
from .nfqueue import Queue
from .process import scratch_dir
from .testbed import Phase, Step
from .traffic import Receiver

ESP_KEY = "aead rfc4106(gcm(aes)) 0x" + "5a" * 20 + " 128"


def ruleset(chain, *rules, policy="accept", kind="filter", priority=0, table="inet"):
    return (f"table {table} {chain}_{kind}_{abs(priority)} {{ chain c {{ "
            f"type {kind} hook {chain} priority {priority}; policy {policy}; "
            f"{''.join(rule + '; ' for rule in rules)}}}; }}")


def nft(node, chain, *rules, **options):
    return Step(Phase.ROUTERS, lambda net: net.nodes[node].nft(
        ruleset(chain, *map(net.expand, rules), **options)))


def iptables(node, *commands):
    return Step(Phase.ROUTERS,
                lambda net: net.nodes[node].iptables(net.family, *map(net.expand, commands)))


def ip(node, *commands):
    return Step(Phase.ROUTERS, lambda net: net.nodes[node].run(
        ["ip", f"-{net.family.version}", "-batch", "-"], net.expand("\n".join(commands) + "\n")))


def run(node, command):
    return Step(Phase.ROUTERS, lambda net: net.nodes[node].run(shlex.split(net.expand(command))))


def sysctl(node, name, value):
    return Step(Phase.ROUTERS, lambda net: net.nodes[node].sysctl(name, value))


def frr(node, *lines):
    return Step(Phase.DAEMONS, lambda net: net.nodes[node].frr.configure(*map(net.expand, lines)))


def nfqueue(node, chain="forward"):
    """With conntrack, whose new connections NFQUEUE is particular about."""
    def apply(net):
        Queue(net.nodes[node]).accept_all()
        nft(node, chain, "meta l4proto udp ct state new queue num 0").apply(net)
    return Step(Phase.ROUTERS, apply)


def br_netfilter():
    return Step(Phase.ROUTERS, lambda net: guest.modprobe("br_netfilter"))


def esp(sender, receiver):
    """The groups go in a tunnel over the link between two routers."""
    ends = f"src {{{sender}_{receiver}}} dst {{{receiver}_{sender}}} proto esp"
    state = f"xfrm state add {ends} spi 7 mode tunnel {ESP_KEY}"
    return (ip(sender, state, f"xfrm policy add dst {{groups}} dir out tmpl {ends} mode tunnel"),
            ip(receiver, state))


def _rebuild(node, link, *commands):
    """The commands make a new {link}, and have the veth as {port}."""
    port = f"{link}-port"
    node.ip(f"link set {link} name {port}", f"link set {port} mtu 1600",
            *(command.format(link=link, port=port) for command in commands),
            f"link set {port} up", f"link set {link} mtu 1500 multicast on")


def link(node, name, *commands):
    return Step(Phase.LINKS, lambda net: _rebuild(net.nodes[node], name, *commands))


# Ten seconds after it hears a querier, a bridge passes up only the groups that its host has
# joined, unless it takes the host for a router. In IPv6 it may not find that out by itself.
ROUTERS_BRIDGE = "type bridge mcast_router 2"


def bridge(node, name):
    return link(node, name, "link add {link} " + ROUTERS_BRIDGE, "link set {port} master {link}")


def vlan_on_bridge(node, name):
    """The far end is an access port of VLAN 10."""
    def apply(net):
        _rebuild(net.nodes[node], name,
                 "link add br-{link} up " + ROUTERS_BRIDGE + " vlan_filtering 1",
                 "link set {port} master br-{link}",
                 "link add link br-{link} name {link} type vlan id 10")
        net.nodes[node].run(["bridge", "-batch", "-"], f"vlan add dev br-{name} vid 10 self\n"
                            f"vlan add dev {name}-port vid 10 pvid untagged\n")
    return Step(Phase.LINKS, apply)


def between(a, b, *commands):
    """Both ends of a link, where {here} and {there} are the ends of an underlay."""
    def apply(net):
        for node, far, here, there in ((a, b, 1, 2), (b, a, 2, 1)):
            ends = {"here": f"192.0.2.{here}", "there": f"192.0.2.{there}"}
            _rebuild(net.nodes[node], far, f"address add {ends['here']}/30 dev {{port}}",
                     *(c.format(link="{link}", port="{port}", **ends) for c in commands))
    return Step(Phase.LINKS, apply)


def wireguard(a, b):
    def apply(net):
        between(a, b, "link add {link} type wireguard").apply(net)
        keys = {name: net.nodes[name].run(["wg", "genkey"]).stdout for name in (a, b)}
        for node, far, here, there in ((a, b, 1, 2), (b, a, 2, 1)):
            router, key = net.nodes[node], scratch_dir() / "key"
            key.write_text(keys[node])
            peer = router.run(["wg", "pubkey"], keys[far]).stdout.strip()
            router.run(["wg", "set", far, "listen-port", "51820", "private-key", key, "peer", peer,
                        "endpoint", f"192.0.2.{there}:51820", "allowed-ips", "0.0.0.0/0,::/0"])
            router.ip(f"address add fe80::{here}/64 dev {far}")
    return Step(Phase.LINKS, apply)


def mtu(a, b, size):
    return ip(a, f"link set {b} mtu {size}"), ip(b, f"link set {a} mtu {size}")


def ospf():
    """In place of the static routes. zebra installs them as nexthop objects."""
    def apply(net):
        for node in net.routers():
            node.ip("route flush proto boot")
            node.frr.start_ospf()
        for node, far in ((net.dr, net.rcv), (net.lhr, net.src), (net.rp, net.src)):
            subnet = net.family.subnet(*far.subnets.values())
            for prefix in {subnet, net.rp_address} - {node.loopback(net.family)}:
                ksft.eventually(lambda: "ospf" in node.ip(f"route show {prefix}"),
                                deadline=peers.STARTUP)
    return Step(Phase.DAEMONS, apply)


def also_joined(host):
    """Another receiver has joined the groups of all the runs first."""
    def apply(net):
        groups = [net.family.group(number) for number in (1, 2, 3)]
        Receiver(net.nodes[host], *groups)
        ksft.eventually(lambda: set(groups) <= net.rp.frr.joined_groups(), deadline=peers.STARTUP)
    return Step(Phase.DAEMONS, apply)


def frr_restarted():
    def apply(net):
        for node in net.routers():
            node.frr.restart(signal.SIGTERM)
        net.wait_for_neighbours()
    return Step(Phase.TRAFFIC, apply)


def frr_reloaded():
    """As frr-reload does with a line that has changed: it is taken out, and put back."""
    def apply(net):
        for node in net.routers():
            node.frr.set_rp(net.rp_address, net.groups, "no")
            node.frr.set_rp(net.rp_address, net.groups)
    return Step(Phase.TRAFFIC, apply)
