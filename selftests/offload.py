#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Packets from a virtual machine, which can say anything about the work that it left undone."""

from lib import guest, packets
from lib.family import both_families
from lib.firsthop import FirstHop
from lib.ksft import equal, eventually, has
from lib.net import Network
from lib.nic import GSO_TCP4, GSO_TCP6, Nic, offload
from lib.rp import Daemon
from lib.traffic import Receiver, Tap, to


def send_with_checksums_undone(nic, group):
    """Only the last starts its checksum after the IP header. Returns the data of that one."""
    starts = (-8, -1, 0, nic.family.header_len - 1, nic.family.header_len)
    for start in starts:
        data = f"from {start}".encode()
        nic.send(packets.udp(nic.sender, group, data), undone=offload(start))
    return data


@both_families
def test_a_checksum_over_the_headers_is_not_registered(family):
    net = FirstHop(family)
    nic = Nic(net.dr, family, "vm", 50, virtio=True)
    net.dr.pimrp("link set vm first-hop on")
    data = send_with_checksums_undone(nic, net.group)
    equal(net.registers.next().inner.data, data)
    has(net.dr.stats(), drop_offload=4, registers_sent=1)


@both_families
def test_a_checksum_over_the_headers_is_not_flooded(family):
    net, group = Network("r-h"), family.group()
    nic, seen = Nic(net.r, family, "vm", 50, virtio=True), Tap(net.h, keep=to(group))
    net.r.run(["ethtool", "-K", "h", "tx", "off"])
    net.r.pimrp("option set dense-fallback on", "link set vm flood on", "link set h flood on")
    data = send_with_checksums_undone(nic, group)
    equal(seen.next().data, data)
    has(net.r.stats(), drop_offload=4, flood_sent=1)


@both_families
def test_a_register_that_asks_to_be_segmented_is_malformed(family):
    net, group = Network("rp-rcv"), family.group()
    nic, address = Nic(net.rp, family, "vm", 50, virtio=True), net.rp.loopback(family)
    net.rp.pimrp(f"map add {group} rp {address}")
    Daemon(net.rp, family).shared_tree(group, "rcv")
    receiver = Receiver(net.rcv, group)
    register = packets.register(nic.sender, address, packets.udp(nic.sender, group, bytes(1000)))
    nic.send(register, undone=offload(family.header_len, 16, family.pick(GSO_TCP4, GSO_TCP6), 100))
    nic.send(register)
    eventually(lambda: receiver.numbers(nic.sender), [0])
    has(net.rp.stats(), rp_drop_malformed=1, rp_registers=1, rp_forwarded=1)


guest.main(globals())
