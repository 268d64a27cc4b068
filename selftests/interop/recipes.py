#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The configurations of Documentation/recipes.rst, run beside FRR."""

import re
from ipaddress import ip_address, ip_network

from lib import guest, ksft, packets, peers
from lib.domain import Domain, tally
from lib.family import IPV4
from lib.ksft import equal, eventually
from lib.process import Helper
from lib.traffic import Source, send_autorp

PAGE = (ksft.TOP / "Documentation/recipes.rst").read_text()
ANYCAST = (ksft.TOP / "Documentation/anycast.rst").read_text()
GROUP = IPV4.group()
ALL_ONCE = (0, 0)


def recipe(title, node, page=PAGE, **names):
    """A block of the page, with the test's links for eth0 and eth1, and its addresses."""
    block = re.findall(r"code-block:: pimrpd\n\n((?:  .*\n)+)", page.partition(title)[2])[0]
    names = {"192.0.2.1": names.pop("rp", None), "192.0.2.11": names.pop("first", None),
             "192.0.2.12": names.pop("second", None), "frr": f"frr pathspace {node.name}", **names}
    return re.sub(r"\S+", lambda word: names.get(word[0]) or word[0], block)


def wait_for_frr(node, rp):
    """224.0.0.0/4 reaches it in pieces, cut around the SSM range."""
    eventually(lambda: {address for prefix, address in node.frr.static_rps()
                        if ip_address(GROUP) in ip_network(prefix)}, {rp}, deadline=peers.STARTUP)


def delivered(host, receiver):
    Source(host, IPV4).send(GROUP, 20, gap=0.01)
    return tally(receiver, range(20), host.addr(IPV4))


def test_beside_an_frr_that_works():
    net = Domain("src-dr-rp-rcv", IPV4)
    for node in net.routers():
        node.frr.set_rp(net.rp.loopback(IPV4), net.groups)
        Helper(node, recipe("Beside an FRR that", node))
    equal(delivered(net.src, net.join(net.rcv, net.rp, GROUP)), ALL_ONCE)


def test_a_static_rp_behind_the_firewall():
    net = Domain("src-r-rp-rcv", IPV4)
    rp = net.rp.loopback(IPV4)
    for node, hosts, other in ((net.r, "src", "rp"), (net.rp, "rcv", "r")):
        Helper(node, recipe("A static RP", node, eth0=hosts, eth1=other, rp=rp))
        wait_for_frr(node, rp)
        node.nft("table inet filter { " + "".join(
            f"chain {hook} {{ type filter hook {hook} priority 0; policy drop; }}; "
            for hook in ("input", "forward")) + "}\n" +
            "\n".join(re.findall(r"^  nft (.*)", PAGE, re.M)))
    equal(delivered(net.src, net.join(net.rcv, net.rp, GROUP)), ALL_ONCE)


def test_join_a_cisco_network():
    """The test sends the agent's message, and plain FRR is the RP."""
    net = Domain("src-r-rp-rcv", IPV4)
    rp = net.rp.loopback(IPV4)
    net.rp.frr.set_rp(rp, "239.0.0.0/8")
    Helper(net.r, recipe("Join a Cisco", net.r, eth0="src", eth1="rp"))
    send_autorp(net.rp, packets.MAPPING, {rp: ["239.0.0.0/8"]}, link="r")
    wait_for_frr(net.r, rp)

    receiver = net.join(net.rcv, net.rp, GROUP)
    Source(net.src, IPV4).stream(GROUP)
    eventually(lambda: len(receiver.numbers()) >= 10)
    eventually(lambda: [flow["state"] for flow in net.r.show("flow")], ["prune"])
    equal(net.r.show("check"), [])


def test_anycast():
    net = Domain("src-rp1-rp2-rcv", IPV4)
    addresses = {"rp": IPV4.loopback(100), "first": net.rp1.loopback(IPV4),
                 "second": net.rp2.loopback(IPV4)}
    for node, hosts, other in ((net.rp1, "src", "rp2"), (net.rp2, "rcv", "rp1")):
        node.ip(f"address add {addresses['rp']}/32 dev lo")
        Helper(node, recipe("Configuration", node, ANYCAST, eth0=hosts, eth1=other, **addresses))
        wait_for_frr(node, addresses["rp"])
    equal(delivered(net.src, net.join(net.rcv, net.rp2, GROUP)), ALL_ONCE)


def test_a_gateway_with_no_daemon():
    net = Domain("src-gateway-rp-rcv", IPV4, without_frr=["gateway"])
    rp = net.rp.loopback(IPV4)
    net.use_pimrp(rp)
    Helper(net.gateway, recipe("A source gateway", net.gateway, eth0="src", rp=rp))
    equal(delivered(net.src, net.join(net.rcv, net.rp, GROUP)), ALL_ONCE)


def test_from_autorp_to_bsr():
    net = Domain("src-r-rp", IPV4)
    rp, title, links = net.rp.loopback(IPV4), "From Auto-RP to BSR", {"eth0": "src", "eth1": "rp"}

    def state():
        return net.r.select(GROUP).get("origin"), net.r.frr.static_rps()
    helper = Helper(net.r, recipe("Join a Cisco", net.r, **links))
    Helper(net.rp, recipe(title, net.rp, eth1="r", rp=rp))
    eventually(state, ("autorp", {("239.0.0.0/8", rp)}), deadline=peers.STARTUP)

    helper.reload(helper.config.read_text() + "bsr listen\n")
    eventually(state, ("bsr", {("239.0.0.0/8", rp)}), deadline=peers.STARTUP)
    helper.reload(helper.config.read_text().replace("autorp listen", ""))
    equal((net.r.show("map show origin autorp"), state()), ([], ("bsr", {("239.0.0.0/8", rp)})))


guest.main(globals())
