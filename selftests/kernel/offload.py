#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Packets that are not as on a wire: merged, or with work left undone, or claiming so."""

import errno
import socket

from lib import guest, packets
from lib.family import IPV4, both_families
from lib.firsthop import FirstHop
from lib.ksft import equal, eventually, has
from lib.net import Network
from lib.nic import GSO_TCP4, GSO_TCP6, Nic, offload
from lib.rp import Daemon
from lib.traffic import PimSocket, Receiver, Source, Tap, to


@both_families
def test_segmentation_offload_is_finished(family):
    guest.skip_on_linux_5_10("a veth carries no batches of UDP")
    net = FirstHop(family)
    payload = bytes(range(250)) * 18
    own = Source(net.dr, family, "src")
    net.src.run(["ethtool", "-K", "dr", "tx-udp-segmentation", "on"])
    for source in (net.source, own):
        source.sock.setsockopt(socket.IPPROTO_UDP, packets.UDP_SEGMENT, 1000)
        source.sock.sendto(payload, (net.group, packets.PORT))
        registers = net.registers.wait(5)
        equal(b"".join(r.inner.data for r in registers), payload)
        assert all(r.inner.checksums_ok() and r.inner.ttl == 15 for r in registers)
    equal([flow["packets"] for flow in net.dr.show("flow show")], [1, 1])


def test_a_tunnels_checksum_is_finished_in_each_segment():
    net = FirstHop(IPV4)
    net.src.ip(f"link add overlay up type gretap local {net.src.addr(IPV4)} remote {net.group} "
               "dev dr ttl 9 csum", "address add 192.0.2.1/24 dev overlay",
               "neighbour add 192.0.2.2 lladdr 02:00:00:00:00:09 dev overlay")
    sock = net.src.socket(socket.AF_INET, socket.SOCK_DGRAM)
    sock.setsockopt(socket.IPPROTO_UDP, packets.UDP_SEGMENT, 1000)
    sock.sendto(bytes(range(250)) * 12, ("192.0.2.2", packets.PORT))
    eventually(lambda: [packets.checksum(r.inner.payload) for r in net.registers.all()
                        if len(r.raw) > 1000], [0, 0, 0])


@both_families
def test_what_gro_has_chained_is_split_again(family):
    """GRO merges only within one tick of the clock, so there are many bursts."""
    guest.skip_on_linux_5_10("GRO from a tap corrupts the count of its socket's memory")
    net = FirstHop(family)
    nic = Nic(net.dr, family, "vm", 50, virtio=True, gro=True)
    net.dr.pimrp("link set vm first-hop on")
    registers, sizes = PimSocket(net.rp, family, packets.REGISTER), (6000, 6000, 3000)
    first, second, third = (packets.tcp(nic.sender, net.group, 6000 * n, bytes([n]) * size)
                            for n, size in enumerate(sizes))
    half_in_a_page = offload(linear=len(nic.frame(third)))
    burst = [nic.buffers(first), nic.buffers(second, undone=half_in_a_page), nic.buffers(third)]
    for _ in range(20):
        nic.send_burst(burst)
        equal(sorted(packets.Packet(registers.next()[8:]).payload for _ in sizes),
              [packets.Packet(raw).payload for raw in (first, second, third)])


def send_with_checksums_undone(nic, group):
    """Sends some whose checksum starts in the headers, and then a good one.

    Returns how many of the former the tap took, and the data of the latter.
    """
    def send(start):
        data = f"from {start}".encode()
        nic.send(packets.udp(nic.sender, group, data), undone=offload(start))
        return data

    strays = 0
    for start in (-8, -1, 0):
        try:
            send(start)
            strays += 1
        except OSError as error:
            # Newer kernels refuse a start in the first 20 bytes of the frame themselves.
            equal(error.errno, errno.EINVAL)
    send(nic.family.header_len - 1)
    return strays + 1, send(nic.family.header_len)


@both_families
def test_a_checksum_over_the_headers_is_not_registered(family):
    net = FirstHop(family)
    nic = Nic(net.dr, family, "vm", 50, virtio=True)
    net.dr.pimrp("link set vm first-hop on")
    strays, data = send_with_checksums_undone(nic, net.group)
    equal(net.registers.next().inner.data, data)
    has(net.dr.stats(), drop_offload=strays, registers_sent=1)


@both_families
def test_a_checksum_over_the_headers_is_not_flooded(family):
    net, group = Network("r-h"), family.group()
    nic, seen = Nic(net.r, family, "vm", 50, virtio=True), Tap(net.h, keep=to(group))
    net.r.run(["ethtool", "-K", "h", "tx", "off"])
    net.r.pimrp("option set dense-fallback on", "link set vm flood on", "link set h flood on")
    strays, data = send_with_checksums_undone(nic, group)
    equal(seen.next().data, data)
    has(net.r.stats(), drop_offload=strays, flood_sent=1)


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
