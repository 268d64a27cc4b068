# SPDX-License-Identifier: GPL-2.0
"""The addresses of the test networks, in either family."""

import socket

from . import ksft


class Family:
    def __init__(self, version):
        self.version = version
        self.is6 = version == 6
        self.af = self.pick(socket.AF_INET, socket.AF_INET6)
        self.level = self.pick(socket.IPPROTO_IP, socket.IPPROTO_IPV6)
        self.bits = self.pick(32, 128)
        self.header_len = self.pick(20, 40)
        self.any = self.pick("0.0.0.0", "::")
        self.all_groups = self.pick("224.0.0.0/4", "ff00::/8")
        self.all_pim_routers = self.pick("224.0.0.13", "ff02::d")

    def __str__(self):
        return f"ipv{self.version}"

    def pick(self, for4, for6):
        return for6 if self.is6 else for4

    def addr(self, subnet, host):
        return self.pick(f"10.0.{subnet}.{host}", f"2001:db8:{subnet}::{host}")

    def subnet(self, subnet):
        return self.pick(f"10.0.{subnet}.0/24", f"2001:db8:{subnet}::/64")

    def loopback(self, host):
        return self.pick(f"10.255.0.{host}", f"2001:db8:ffff::{host}")

    def group(self, number=1):
        return self.pick(f"239.1.{1 + number // 256}.{number % 256}", f"ff0e::1:{number:x}")

    def pack(self, addr):
        return socket.inet_pton(self.af, addr)

    def unpack(self, packed):
        return socket.inet_ntop(self.af, packed)


IPV4, IPV6 = Family(4), Family(6)
FAMILIES = (IPV4, IPV6)
both_families = ksft.each(*FAMILIES)


def family_of(addr):
    return IPV6 if ":" in addr else IPV4
