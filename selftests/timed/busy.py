#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""A router with 200,000 unicast routes, of which 1,000 change each second.

For the counting guest, where a nanosecond is an instruction.
"""

import itertools
import os
import time

from bench.forwarding import be_first_hop, outlast_switchovers, registering
from bench.rig import Rig, Scale
from lib import guest
from lib.churn import Churn
from lib.family import both_families
from lib.ksft import contains, equal, eventually, has, note
from lib.mroute import Ipmr

ROUTES, CHANGES_PER_SECOND, SECONDS = 200000, 1000, 1.2
MARGIN = 1.1


def cost(rig, raws, per_tick, churn=None):
    """Of a packet, when each millisecond has so many of them, and a change if there is churn."""
    frames = itertools.cycle([rig.taps[0].frame(raw) for raw in raws])
    ticks, spent = int(SECONDS * CHANGES_PER_SECOND), []
    start = time.monotonic()
    for tick in range(-ticks // 4, ticks):
        if churn:
            churn.change()
        burst, before = list(itertools.islice(frames, per_tick)), time.perf_counter_ns()
        for frame in burst:
            os.write(rig.taps[0].fd, frame)
        spent += [time.perf_counter_ns() - before] * (tick >= 0)
        start += 1 / CHANGES_PER_SECOND
        time.sleep(max(start - time.monotonic(), 0))
    assert time.monotonic() < start + 0.05, "the changes came too slowly"
    return sum(spent) / ticks / per_tick


def compare(rig, churn, title, raws, per_tick):
    """What the router spends on a packet that it discards is the test's own cost."""
    own = cost(rig, [rig.packet(destination=rig.family.all_pim_routers)], per_tick)
    sent = rig.sent_on()
    at_rest, busy = (cost(rig, raws, per_tick, each) - own for each in (None, churn))
    note(f"{title}: {at_rest:.0f} instructions at rest, {busy:.0f} under churn "
         f"({busy / at_rest - 1:+.1%})")
    assert rig.sent_on() - sent >= 2 * SECONDS * CHANGES_PER_SECOND * per_tick
    return busy / at_rest


@both_families
def test_a_busy_router(family):
    rig = Rig(family, Scale())
    be_first_hop(rig)
    churn = Churn(rig.r, family, rig.next_hop, ROUTES)
    groups = list(itertools.islice(rig.flow_groups(), 1000))
    ratios = [compare(rig, churn, "first hop, one flow", [rig.packet()], 1),
              compare(rig, churn, "first hop, 1,000 flows",
                      [rig.packet(destination=group) for group in groups], 50)]

    address = rig.r.loopback(family)
    rig.r.pimrp("link set in0 first-hop off", f"map add {rig.groups} rp {address} override")
    daemon = Ipmr(rig.r, family)
    daemon.route(family.any, rig.group, "pimreg", "out")
    register = registering(rig, address)["raw"]
    rig.send(register)
    outlast_switchovers(rig)
    ratios.append(compare(rig, churn, "RP", [register], 20))
    has(rig.r.stats(), routes_unknown=0, rp_skip_routes_unknown=0)
    assert max(ratios) <= MARGIN


@both_families
def test_starting_under_churn(family):
    rig = Rig(family, Scale())
    address, daemon = rig.r.loopback(family), Ipmr(rig.r, family)
    daemon.route(family.any, rig.group, "pimreg", "out")
    register = registering(rig, address)["raw"]
    stop = Churn(rig.r, family, rig.next_hop, ROUTES).in_background(CHANGES_PER_SECOND)
    rig.r.pimrp(f"map add {rig.groups} rp {address}")
    rig.send(register)
    has(rig.r.stats(), routes_unknown=1, rp_skip_routes_unknown=1, rp_forwarded=0)
    contains(rig.r.cli("check").stdout, "warning: mroutes: ", "leaves Registers to the PIM daemon")

    stop()
    eventually(lambda: rig.r.stats()["routes_unknown"], 0)
    rig.send(register)
    equal(rig.r.stats()["rp_forwarded"], 1)


guest.main(globals())
