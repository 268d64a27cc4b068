# SPDX-License-Identifier: GPL-2.0
"""A tap device, by which frames reach a router as they would from a NIC."""

import fcntl
import itertools
import os
import struct

from . import ksft
from .traffic import ETH_P_IP, ETH_P_IPV6, multicast_mac

TUNSETIFF = 0x400454ca
IFF_TAP, IFF_NAPI, IFF_NAPI_FRAGS, IFF_NO_PI, IFF_VNET_HDR = 0x2, 0x10, 0x20, 0x1000, 0x4000
GSO_TCP4, GSO_UDP, GSO_TCP6 = 1, 3, 4
ROUTER_MAC, SENDER_MAC = "02:00:00:00:00:01", "02:00:00:00:00:02"
ETHERNET_HEADER = 14
# The host number of the one neighbour.
SENDER = 200


def offload(checksum_from=None, checksum_at=6, gso_type=0, gso_size=0, linear=0):
    """The work that a virtual machine leaves undone. checksum_from counts from the IP header."""
    start = 0 if checksum_from is None else ETHERNET_HEADER + checksum_from
    return struct.pack("=BBHHHH", checksum_from is not None, gso_type, linear, gso_size, start,
                       checksum_at)


def frame(family, raw):
    """From the neighbour to the router."""
    destination = family.unpack(family.pick(raw[16:20], raw[24:40]))
    to, sender = (bytes.fromhex(mac.replace(":", "")) for mac in (ROUTER_MAC, SENDER_MAC))
    return struct.pack("!6s6sH", multicast_mac(destination) or to, sender,
                       family.pick(ETH_P_IP, ETH_P_IPV6)) + raw


class Nic:
    """With in_pages, all but the Ethernet header of a frame is in page fragments.

    With virtio, each frame says what offloaded work it needs. With gro, frames wait
    a moment to be merged.
    """

    def __init__(self, node, family, name, subnet, in_pages=False, virtio=False, gro=False):
        self.family, self.sender = family, family.addr(subnet, SENDER)
        self.no_offload = offload() * virtio
        if not os.path.exists("/dev/net/tun"):
            node.run(["modprobe", "tun"])
        with node.entered():
            self.fd = os.open("/dev/net/tun", os.O_RDWR)
        ksft.defer(os.close, self.fd)
        flags = (IFF_TAP | IFF_NO_PI | IFF_NAPI * (in_pages or gro) | IFF_NAPI_FRAGS * in_pages |
                 IFF_VNET_HDR * virtio)
        fcntl.ioctl(self.fd, TUNSETIFF, struct.pack("16sH22x", name.encode(), flags))
        node.subnets[name] = subnet
        node.ip(f"link set {name} address {ROUTER_MAC} up",
                f"address add {node.addr(family, name)}/{family.pick(24, 64)} dev {name}",
                f"neighbour add {self.sender} lladdr {SENDER_MAC} dev {name}")
        if gro:
            node.run(["unshare", "--mount", "sh", "-c", "mount -t sysfs sysfs /sys && "
                      f"echo 10000000 >/sys/class/net/{name}/gro_flush_timeout"])

    def frame(self, raw):
        return frame(self.family, raw)

    def buffers(self, raw, cuts=(), undone=None):
        """A new fragment starts at each of cuts, which are offsets in the IP packet."""
        whole = self.frame(raw)
        edges = sorted({0, ETHERNET_HEADER, len(whole), *(ETHERNET_HEADER + cut for cut in cuts)})
        head, *pages = (whole[start:end] for start, end in itertools.pairwise(edges))
        return [(undone or self.no_offload) + head, *pages]

    def send(self, raw, cuts=(), undone=None):
        self.send_burst([self.buffers(raw, cuts, undone)])

    def send_burst(self, frames):
        for buffers in frames:
            os.writev(self.fd, buffers)
