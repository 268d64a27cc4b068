# SPDX-License-Identifier: GPL-2.0
"""What large tables cost, in time and in memory."""

import re
import subprocess
import time
from pathlib import Path

from lib import ksft, netlink, packets
from lib.mroute import Ipmr
from lib.net import Node, make_room_for_neighbours
from lib.process import Helper, scratch_dir
from lib.traffic import Tap, of_type

from .forwarding import be_first_hop, outlast_switchovers, registering
from .rig import Rig, cost_of, record

PATIENCE = 600


def kilobytes(path, field):
    return int(re.search(rf"^{field}:\s*(\d+)", Path(path).read_text(), re.M)[1])


def kernel_memory(scale):
    time.sleep(scale.settle_seconds / 3)  # for RCU to free what it will
    return 1024 * sum(kilobytes("/proc/meminfo", field) for field in ("SUnreclaim", "VmallocUsed"))


def mappings(family, count):
    """Neighbours have different RPs, so that the export cannot merge them."""
    form = family.pick("{}.{}.{}.0/24", "ff0e:{:x}:{:x}:{:x}::/64")
    rps = family.loopback(8), family.loopback(9)
    return "".join([f"map {form.format(234 + (n >> 16), n >> 8 & 255, n & 255)} rp {rps[n & 1]}\n"
                    for n in range(count)])


def start_helper(node, config):
    return Helper(node, config, deadline=PATIENCE)


def bulk_costs(family, count, size, settle):
    """What went before has settle seconds to be freed."""
    node, config = Node(), mappings(family, count)
    helper = start_helper(node, "")
    time.sleep(settle)
    record(f"load-{size}", family, cost_of(lambda: helper.reload(config)))
    record(f"dump-{size}", family,
           cost_of(lambda: node.run(["sh", "-c", '"$0" map show | wc -l', ksft.program("pimrp")])))

    done = scratch_dir() / "done"
    done.parent.chmod(0o777)

    def export():
        helper.reload(f"{config}export limit {2 * count}\n"
                      f"export exec /usr/bin/dd status=none of={done}\n")
        ksft.eventually(lambda: done.exists() and done.read_bytes().count(b"rp") == count,
                        deadline=PATIENCE)
    unchanged = cost_of(lambda: helper.reload(config))
    record(f"export-{size}", family, cost_of(export) - unchanged)
    helper.stop()


def bulk(family, scale):
    bulk_costs(family, scale.mappings // 10, "small", scale.settle_seconds)
    bulk_costs(family, scale.mappings, "large", scale.settle_seconds)


def add_expiring(node, family, count, holdtime):
    """The helper's file has no holdtimes, and a batch would take longer than one."""
    first = family.pick("234.0.0.0", "ff0e::")
    head, tail = netlink.mapping(f"{first}/{family.bits}", family.loopback(8), netlink.attr(
        "MAPPING_HOLDTIME", netlink.u32(holdtime))).split(family.pack(first))
    head += family.pack(first)[:-3]
    attrs = [head + n.to_bytes(3, "big") + tail for n in range(count)]
    client = netlink.Client(node)
    for start in range(0, count, 1000):
        client.ask("MAP_APPLY", *attrs[start:start + 1000])


def expiry(family, scale):
    for size, count in (("small", scale.mappings // 10), ("large", scale.mappings)):
        node, holdtime = Node(), scale.holdtime
        time.sleep(scale.settle_seconds)
        add_expiring(node, family, count, holdtime)
        cost = cost_of(lambda: time.sleep(holdtime + 1))
        record(f"expire-{size}", family, cost)
        ksft.has(node.stats(), mappings=0, mappings_expired=count)


def many_flows(family, scale):
    rig = Rig(family, scale)
    be_first_hop(rig)
    rps = rig.next_hop, rig.out.loopback(family)

    def change_rp(name, old, new):
        record(name, family, cost_of(lambda: rig.r.pimrp(f"map add {rig.groups} rp {new}",
                                                         f"map del {rig.groups} rp {old}")))
        registers = Tap(rig.out, keep=of_type(packets.REGISTER))
        rig.send(rig.packet())
        ksft.equal(registers.next().destination, new)
        registers.sock.close()

    rig.measure("one-flow", rig.packet())
    change_rp("change-with-one-flow", *rps)
    before = kernel_memory(scale)
    start_helper(rig.r, mappings(family, scale.mappings)).stop()
    record("bytes-a-mapping", family, (kernel_memory(scale) - before) / scale.mappings)

    before = kernel_memory(scale)
    record("first-packet", family, rig.blast(rig.packet(), 0, scale.flows, scale.flows))
    record("bytes-a-flow", family, (kernel_memory(scale) - before) / scale.flows)
    ksft.has(rig.r.stats(), flows=scale.flows, mappings=scale.mappings + 1)
    rig.measure("many-flows", rig.packet(), flows=scale.flows)

    change_rp("change-with-many-flows", *reversed(rps))
    record("packet-after-change", family, rig.blast(rig.packet(), 0, scale.flows, scale.flows))


def many_sources(family, scale):
    rig = Rig(family, scale)
    address = rig.r.loopback(family)
    traffic = registering(rig, address)
    rig.r.pimrp(f"map add {rig.groups} rp {address}")
    ipmr = Ipmr(rig.r, family)
    for group in rig.flow_groups():
        ipmr.route(family.any, group, "pimreg", "out")
    rig.send(traffic["raw"])
    outlast_switchovers(rig)
    rig.measure("one-source", **traffic)

    start_helper(rig.r, mappings(family, scale.mappings)).stop()
    make_room_for_neighbours(family, 2 * scale.flows)
    rig.blast(traffic["raw"], 0, scale.flows, scale.flows, traffic["inner"])
    outlast_switchovers(rig)
    rig.r.pimrp("flow flush")
    before = kernel_memory(scale)
    rig.blast(traffic["raw"], 0, scale.flows, scale.flows, traffic["inner"])
    outlast_switchovers(rig)
    record("bytes-a-source", family, (kernel_memory(scale) - before) / scale.flows)
    # A source is steady from its first Register after those seconds, as the one above was.
    rig.blast(traffic["raw"], 0, scale.flows, scale.flows, traffic["inner"])
    rig.measure("many-sources", flows=scale.flows, **traffic)
    time.sleep(scale.refresh_seconds)
    rig.measure("many-sources-refreshed", flows=scale.flows, **traffic)


def lookup(family, scale):
    output = subprocess.check_output([ksft.program("bench/lookup"), str(family.version),
                                      str(scale.mappings)])
    for name, cost in zip(("lookup", "lookup-bpf"), output.split(), strict=True):
        record(name, family, float(cost))


def idle_helper(family, scale):
    rig = Rig(family, scale)
    helper = Helper(rig.r, f"link in0 first-hop auto flood on\nlink out flood on\n"
                           f"map {rig.groups} rp {rig.next_hop}\nautorp listen\nbsr listen\n"
                           "export exec /usr/bin/true\n")
    status = f"/proc/{helper.popen.pid}/status"
    time.sleep(scale.idle_seconds / 2)
    before = kilobytes(status, "voluntary_ctxt_switches")
    time.sleep(scale.idle_seconds)
    record("helper-wakeups", family, kilobytes(status, "voluntary_ctxt_switches") - before)
    record("helper-resident", family, kilobytes(status, "VmRSS"))
