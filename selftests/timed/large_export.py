#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""FRR commits each exported line by itself, and must go on saying Hello meanwhile.

For the counting guest. PIMRP_ENTRIES=4096 tries the export's limit.
"""

import itertools
import os
import time

from lib import guest, packets
from lib.domain import Domain
from lib.family import IPV4
from lib.ksft import equal, note
from lib.traffic import Clock, of_type

ENTRIES = int(os.environ.get("PIMRP_ENTRIES") or 400)
HELLO_PERIOD = 1


def test_frrs_hellos_go_on():
    net = Domain("r-peer", IPV4, without_frr=["peer"])
    hellos = Clock(net.peer, "r", of_type(packets.HELLO))
    wanted = {(f"239.{n >> 8}.{n & 255}.0/24", IPV4.loopback(50 + n % 2)) for n in range(ENTRIES)}
    hellos.next()
    start = time.time()
    net.start_helper(net.r, "".join(f"map {prefix} rp {rp}\n" for prefix, rp in wanted))
    while net.r.show("export show")[0]["state"] != "in-step":
        assert time.time() < start + ENTRIES, "it takes more than a second for each entry"
        time.sleep(5)

    times = [start, *hellos.all(), time.time()]
    gap = max(later - earlier for earlier, later in itertools.pairwise(times))
    note(f"{ENTRIES} entries took {times[-1] - start:.0f} s; the longest silence was {gap:.2f} s")
    equal(net.r.frr.static_rps(), wanted)
    assert gap < 3.5 * HELLO_PERIOD, "a neighbour would have timed out"


guest.main(globals())
