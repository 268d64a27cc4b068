#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Beside br_netfilter, which runs the IP hooks on what a bridge has yet to deliver."""

from lib import guest, packets
from lib.family import both_families
from lib.firsthop import FirstHop
from lib.ksft import equal
from lib.nic import Nic
from lib.traffic import PimSocket, Receiver

VLAN_10 = b"\x81\x00\x00\x0a"


@both_families
def test_a_packets_vlan_tag_stays_behind(family):
    net, dense = FirstHop(family), family.group(2)
    net.dr.run(["modprobe", "br_netfilter"])
    net.dr.sysctl("bridge/bridge-nf-filter-vlan-tagged", 1)
    nic = Nic(net.dr, family, "port", 50)
    net.dr.ip("link add lan up type bridge", "address flush dev port", "link set port master lan",
              f"address add {net.dr.addr(family, 'port')}/{family.pick(24, 64)} dev lan")
    net.dr.wait_for_carrier("lan")
    net.dr.pimrp(f"map add {dense} mode dense", "option set dense-flood on",
                 "link set lan first-hop on flood on", "link set rp flood on")
    net.rp.ip(f"route add {nic.sender} via {net.dr.addr(family, 'rp')}")
    registers, flooded = PimSocket(net.rp, family, packets.REGISTER), Receiver(net.rp, dense)

    for group in (net.group, dense):
        frame = nic.frame(packets.udp(nic.sender, group, bytes(8)))
        nic.send_burst([[frame[:12], VLAN_10, frame[12:]]])
    equal(packets.Packet(registers.next()[8:]).destination, net.group)
    flooded.wait(1)


guest.main(globals())
