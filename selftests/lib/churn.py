# SPDX-License-Identifier: GPL-2.0
"""Unicast routes that keep changing, as BGP's do."""

import multiprocessing
import os
import socket
import struct
import time

from . import ksft
from .netlink import REQUEST, attr

RTM_NEWROUTE, RTM_DELROUTE, CREATE = 24, 25, 0x400
RTA_DST, RTA_GATEWAY, RT_TABLE_MAIN, RTPROT_BGP, RTN_UNICAST = 1, 5, 254, 186, 1
BATCH = 1000


class Churn:
    """Adds so many routes, none of which covers an address of the test's network."""

    def __init__(self, node, family, gateway, routes):
        self.family, self.routes, self.changes = family, routes, 0
        self.sock = node.socket(socket.AF_NETLINK, socket.SOCK_RAW, socket.NETLINK_ROUTE)
        body = (struct.pack("8BI", family.af, family.pick(24, 48), 0, 0, RT_TABLE_MAIN,
                            RTPROT_BGP, 0, RTN_UNICAST, 0) + attr(RTA_GATEWAY, gateway) +
                attr(RTA_DST, family.any))
        self.heads = {kind: struct.pack("IHHII", 16 + len(body), kind, REQUEST | flags, 0, 0) +
                      body[:-family.bits // 8]
                      for kind, flags in ((RTM_NEWROUTE, CREATE), (RTM_DELROUTE, 0))}
        for first in range(0, routes, BATCH):
            self.sock.send(b"".join(self._message(RTM_NEWROUTE, number)
                                    for number in range(first, min(first + BATCH, routes))))
        self._check()

    def _message(self, kind, number):
        if self.family.is6:
            return self.heads[kind] + struct.pack("!HI10x", 0x2a00, number)
        return self.heads[kind] + struct.pack("!I", (20 << 24) + (number << 8))

    def _check(self):
        """The kernel answers only to refuse."""
        try:
            raise AssertionError(self.sock.recv(4096, socket.MSG_DONTWAIT))
        except BlockingIOError:
            pass

    def change(self):
        """Withdraws a route, or brings back the one that was withdrawn last."""
        kind = RTM_NEWROUTE if self.changes % 2 else RTM_DELROUTE
        self.sock.send(self._message(kind, self.changes // 2 * 7919 % self.routes))
        self.changes += 1
        self._check()

    def in_background(self, per_second):
        """Until the returned function is called. It preempts, as if from another CPU."""
        def run():
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(1))
            while True:
                self.change()
                time.sleep(1 / per_second)

        def stop():
            process.kill()
            process.join()
        process = multiprocessing.get_context("fork").Process(target=run)
        process.start()
        ksft.defer(stop)
        return stop
