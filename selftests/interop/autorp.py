#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Auto-RP with a live FRR, in both directions."""

from lib import guest, packets, peers
from lib.captures import tshark
from lib.family import IPV4
from lib.ksft import equal, eventually
from lib.net import Network
from lib.process import Helper
from lib.traffic import Tap, to

AGENT = "link frr\nautorp agent source 10.255.0.2 interval 2\n"


def beside_frr(*lines):
    peers.need_frr((10, 3), "mapping agent for Auto-RP")
    net = Network("frr-r")
    peers.frr_on(net, [net.frr], IPV4, ["router pim", *lines, "exit"])
    return net


def learned_by_frr(net):
    return {(entry.get("group"), rp) for rp, entries in net.frr.frr.show("pim rp-info").items()
            for entry in entries if entry["source"] == "AutoRP"}


def test_frr_announces_to_our_agent():
    net = beside_frr("autorp announce 10.255.0.1 239.0.0.0/8", "autorp announce scope 5 interval 2",
                     "autorp discovery")
    Helper(net.r, AGENT)
    eventually(lambda: net.r.rp_of("239.1.1.1"), "10.255.0.1")
    eventually(lambda: learned_by_frr(net), {("239.0.0.0/8", "10.255.0.1")})


def test_frr_learns_from_our_agent_and_follows_a_change():
    net = beside_frr("autorp discovery")
    helper = Helper(net.r, AGENT + "autorp announce rp 10.255.0.2 group 239.0.0.0/8\n")
    eventually(lambda: learned_by_frr(net), {("239.0.0.0/8", "10.255.0.2")})
    helper.reload(AGENT + "autorp announce rp 10.0.1.2 group 239.0.0.0/8\n")
    eventually(lambda: learned_by_frr(net), {("239.0.0.0/8", "10.0.1.2")})


def test_we_read_frrs_mappings_as_tshark_does():
    # FRR sends its mappings only on the link that has the source address.
    net = beside_frr("autorp send-rp-discovery source address 10.0.1.1",
                     "autorp send-rp-discovery scope 5 interval 2")
    mappings = Tap(net.r, keep=to(packets.DISCOVERY))
    Helper(
        net.r,
        "link frr\nautorp listen\nautorp announce rp 10.255.0.2 group 239.0.0.0/8 interval 2\n"
        "autorp announce rp 10.0.1.2 group 238.0.0.0/8 interval 2\n",
    )
    eventually(lambda: [net.r.rp_of(group) for group in ("238.1.1.1", "239.1.1.1")],
               ["10.0.1.2", "10.255.0.2"])
    row = tshark(mappings.all()[-1:], "auto_rp.rp_addr", "auto_rp.group_prefix")[0]
    equal(set(zip(*(values.split(",") for values in row.values()), strict=True)),
          {("10.0.1.2", "238.0.0.0"), ("10.255.0.2", "239.0.0.0")})


def test_the_export_warns_of_frrs_own_autorp():
    net = beside_frr("autorp discovery")
    Helper(net.frr, "export frr pathspace frr\nmap 239.0.0.0/8 rp 10.255.0.2\n").wait_for_log(
        "its own Auto-RP is on")


guest.main(globals())
