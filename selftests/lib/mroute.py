# SPDX-License-Identifier: GPL-2.0
"""Static ipmr routes, in place of a PIM daemon's."""

import socket
import struct

from .traffic import Collector

MRT_INIT, MRT_ADD_VIF, MRT_ADD_MFC, MRT_DEL_MFC, MRT_PIM, MRT_TABLE = 200, 202, 204, 205, 208, 209
VIFF_REGISTER, VIFF_USE_IFINDEX, MIFF_REGISTER = 4, 8, 1
REGISTER_LINK = "pimreg"
RTMGRP_IPV4_MROUTE, RTA_SRC, RTA_MULTIPATH = 0x20, 2, 9
# Sizes in rtnetlink's messages.
ROUTE_HEADERS, NEXT_HOP = 28, 8


class Ipmr(Collector):
    """Owns a node's multicast routing table. It collects the kernel's upcalls."""

    def __init__(self, node, family, table=None):
        super().__init__(node.socket(family.af, socket.SOCK_RAW,
                                     family.pick(socket.IPPROTO_IGMP, socket.IPPROTO_ICMPV6)))
        self.family = family
        self.node, self.links = node, []
        if table:
            self._set(MRT_TABLE, table)
        self._set(MRT_INIT, 1)
        self._set(MRT_PIM, 1)
        for link in (REGISTER_LINK, *node.subnets):
            self.add_link(link)

    def add_link(self, link):
        vif = len(self.links)
        ifindex = self.node.ifindex(link) if vif else 0
        if self.family.is6:
            control = struct.pack("HBBHI", vif, 0 if vif else MIFF_REGISTER, 1, ifindex, 0)
        else:
            flags = VIFF_USE_IFINDEX if vif else VIFF_REGISTER
            control = struct.pack("HBBIiI", vif, flags, 1, 0, ifindex, 0)
        self._set(MRT_ADD_VIF, control)
        self.links.append(link)

    def _set(self, option, value):
        self.sock.setsockopt(self.family.level, option, value)

    def _entry(self, source, group, incoming, outgoing):
        pack, parent = self.family.pack, self.links.index(incoming)
        ttls = [link in outgoing for link in self.links]
        if not self.family.is6:
            return struct.pack(
                "4s4sH32s4I", pack(source), pack(group), parent, bytes(ttls), *[0] * 4
            )
        source, group = (struct.pack("H6x16s4x", socket.AF_INET6, pack(a)) for a in (source, group))
        mask = sum(on << vif for vif, on in enumerate(ttls))
        return struct.pack("28s28sH8I", source, group, parent, mask, *[0] * 7)

    def route(self, source, group, incoming, *outgoing):
        self._set(MRT_ADD_MFC, self._entry(source, group, incoming, outgoing))

    def delete(self, source, group, incoming):
        self._set(MRT_DEL_MFC, self._entry(source, group, incoming, ()))


class RouteEvents(Collector):
    """The source of each IPv4 route that ipmr gets, and its number of outgoing links."""

    def __init__(self, node):
        super().__init__(node.socket(socket.AF_NETLINK, socket.SOCK_RAW, socket.NETLINK_ROUTE))
        self.sock.bind((0, RTMGRP_IPV4_MROUTE))

    def _take(self, data, address):
        attributes, at = {}, ROUTE_HEADERS
        while at < len(data):
            length, kind = struct.unpack_from("HH", data, at)
            attributes[kind] = data[at + 4:at + length]
            at += length + -length % 4
        # A route that is still unresolved has no list.
        if RTA_MULTIPATH not in attributes:
            return None
        return socket.inet_ntoa(attributes[RTA_SRC]), len(attributes[RTA_MULTIPATH]) // NEXT_HOP
