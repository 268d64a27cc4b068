#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The kernel's own netlink client drives the module, knowing only Documentation/pimrp.yaml."""

import importlib
import os
import socket
import sys
from pathlib import Path

from lib import guest, ksft, packets
from lib.family import IPV4, both_families
from lib.firsthop import FirstHop
from lib.ksft import contains, equal, eventually, has
from lib.net import Node

PEER = Path(os.environ.get("PIMRP_CACHE", "/"), "peer-ynl")


def client(node):
    """It checks the spec against the kernel's schema, and refuses unknown attributes."""
    if not (PEER / "complete").exists():
        raise ksft.Skip("needs ynl from scripts/fetch-peer")
    sys.path.append(str(PEER / "tools/net"))
    with node.entered():
        ynl = importlib.import_module("ynl.lib").YnlFamily(
            str(ksft.TOP / "Documentation/pimrp.yaml"),
            str(PEER / "Documentation/netlink/genetlink-legacy.yaml"))
    ksft.defer(ynl.sock.close)
    return ynl


def events(ynl, count):
    eventually(lambda: ynl.check_ntf() or len(ynl.async_msg_queue) >= count)
    return {event["name"]: event["msg"] for event in ynl.async_msg_queue}


@both_families
def test_each_request_agrees_with_the_tool(family):
    net = FirstHop(family, "map flush", "link set src first-hop off")
    dr, ynl, rp, group = net.dr, client(net.dr), net.rp_address, net.group
    mapping = {"prefix": family.pack(group), "rp": family.pack(rp), "origin": "bsr", "priority": 7}

    ynl.do("map-apply", {"mapping": [mapping, {**mapping, "origin": "other"}]})
    has(dr.select(group), rp=rp, origin="bsr")
    has(ynl.do("select", {"group": family.pack(group)})["selection"], group=group, rp=rp,
        mode="sparse", origin="bsr", step="origin")
    equal({row["mapping"][0]["origin"]: row["mapping"][0]["lost-at"]
           for row in ynl.dump("map-get", {"group": family.pack(group)})},
          {"bsr": "none", "other": "origin"})

    ynl.do("option-set", {"options": {"selection": "draft", "keepalive": 99}})
    has(dr.show("option")[0], selection="draft", keepalive=99)
    has(ynl.do("option-get", {})["options"], selection="draft", keepalive=99)

    role = f"first-hop{family.version}"
    ynl.do("link-set", {"link": {"ifindex": dr.ifindex("src"), role: 1}})
    has(ynl.dump("link-get", {})[0]["link"], ifname="src", **{role: 1})
    net.source.send(group, 3)
    net.registers.wait(3)
    has(ynl.dump("flow-get", {})[0]["flow"], group=group, rp=rp, state="join", registers=3)
    equal({name.replace("-", "_"): value
           for name, value in ynl.do("stats-get", {})["stats"].items()}, dr.stats())
    ynl.do("flow-flush", {"family": family.af})
    equal(dr.show("flow"), [])

    member = dr.loopback(family)
    ynl.do("anycast-apply", {"anycast": {"address": family.pack(rp),
                                         "member": family.pack(member)}})
    equal(dr.show("anycast"), [{"address": rp, "member": member, "local": True}])
    has(ynl.dump("anycast-get", {})[0]["anycast"][0], address=rp, member=member, local=True)
    ynl.do("accept-apply", {"accept": {"permit": True, "dr": family.pack(member)}})
    has(dr.show("accept")[0], dr=f"{member}/{family.bits}")
    has(ynl.dump("accept-get", {})[0]["accept"][0], permit=True, dr=member)

    ynl.do("map-flush", {"origin": "bsr"})
    has(dr.select(group), origin="other")


def test_each_event_is_understood():
    net = FirstHop(IPV4)
    ynl = client(net.dr)
    ynl.ntf_subscribe("events")
    net.dr.pimrp("map add 238.0.0.0/8 rp 10.9.9.9", "option set keepalive 50",
                 "link set rp flood on")
    net.source.send(net.group)
    daemon = net.dr.socket(socket.AF_INET, socket.SOCK_RAW, packets.PIM)
    daemon.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b"src")
    hello = bytes.fromhex("2000df93000100020069")
    daemon.sendto(hello, (IPV4.all_pim_routers, 0))

    heard = events(ynl, 5)
    has(heard["map-ntf"]["mapping"][0], prefix="238.0.0.0", rp="10.9.9.9", origin="static")
    has(heard["option-ntf"]["options"], keepalive=50)
    has(heard["link-ntf"]["link"], ifname="rp", flood=1)
    has(heard["flow-ntf"]["flow"], group=net.group)
    has(heard["hello-ntf"]["message"], pim=hello)


def test_a_refusal_names_the_attribute():
    ynl = client(Node())
    refusal = None
    try:
        ynl.do("map-apply", {"mapping": {"prefix": IPV4.pack("239.0.0.0"), "prefix-len": 33}})
    except sys.modules[type(ynl).__module__].NlError as error:
        refusal = error
    contains(str(refusal), "longer than its address", ".mapping.prefix-len")


guest.main(globals())
