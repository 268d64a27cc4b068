#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The export: FRR's static RPs, and the operator's program, follow selection."""

import ipaddress
import json
import signal
import time
from pathlib import Path

from lib import guest, packets, peers
from lib.domain import Domain, hashed_to, tally, wait_for_delivery
from lib.family import IPV4, IPV6, both_families
from lib.ksft import THOROUGH, contains, each, equal, eventually, has, stays
from lib.mock_frr import PATHSPACE, MockFrr
from lib.net import Network, Node
from lib.process import Helper, scratch_dir
from lib.traffic import Receiver, Source, Tap, of_type

AROUND_SSM = ["224.0.0.0/5", "233.0.0.0/8", "234.0.0.0/7", "236.0.0.0/6"]


def entries(rp, *prefixes):
    return {(prefix, rp) for prefix in prefixes}


def longest_match(table, group):
    group = ipaddress.ip_address(group)
    matches = [(ipaddress.ip_network(prefix).prefixlen, rp) for prefix, rp in table
               if group in ipaddress.ip_network(prefix)]
    return max(matches)[1] if matches else None


def export_state(node):
    return {row["target"]: row["state"] for row in node.show("export show")}


def test_frr_follows_changes_and_restarts_and_keeps_the_operators_entries():
    net = Domain("r-h", IPV4)
    frr, lines = net.r.frr, "export frr pathspace r\n"
    frr.set_rp("7.7.7.7", "238.1.0.0/16")
    frr.set_rp("1.1.1.1", "233.0.0.0/8")
    operators = {("238.1.0.0/16", "7.7.7.7"), ("233.0.0.0/8", "1.1.1.1")}

    helper = Helper(net.r, lines + "map 224.0.0.0/4 rp 1.1.1.1\n")
    eventually(frr.static_rps, entries("1.1.1.1", *AROUND_SSM) | operators)
    helper.wait_for_log("disagree with ours in 1 places, such as 238.1.0.0/16")
    eventually(lambda: export_state(net.r), {"pimd": "overruled", "pim6d": "idle"})

    net.r.pimrp("map add 224.0.0.0/5 rp 2.2.2.2 origin autorp", "map add 237.0.0.0/8 mode dense",
                "map add 235.0.0.0/8 rp 3.3.3.3 mode bidir")
    wanted = entries("1.1.1.1", "224.0.1.39/32", "224.0.1.40/32", "234.0.0.0/8", "236.0.0.0/8",
                     "238.0.0.0/7") | entries("2.2.2.2", "224.0.0.0/5")
    eventually(frr.static_rps, wanted | operators)

    helper.stop(signal.SIGKILL)
    net.r.pimrp("map flush")
    helper = Helper(net.r, lines + "map 239.0.0.0/8 rp 4.4.4.4\n")
    eventually(frr.static_rps, {("239.0.0.0/8", "4.4.4.4")} | operators)

    frr.restart()
    eventually(frr.static_rps, {("239.0.0.0/8", "4.4.4.4")})
    frr.set_rp("7.7.7.7", "238.1.0.0/16")
    helper.reload("map 239.0.0.0/8 rp 4.4.4.4\n")
    eventually(frr.static_rps, {("238.1.0.0/16", "7.7.7.7")})


class Exporting(Domain):
    """One router, whose helper exports one range."""

    def __init__(self, rp="1.1.1.1", ready=True):
        super().__init__("r-h", IPV4)
        self.frr = self.r.frr
        if ready:
            self.export(rp)

    def config(self, rp):
        return f"export frr pathspace r\nmap {self.groups} rp {rp}\n"

    def export(self, rp):
        if hasattr(self.r, "helper"):
            self.r.helper.reload(self.config(rp))
        else:
            self.r.helper = Helper(self.r, self.config(rp))
        self.wait_for(rp)

    def wait_for(self, rp, **deadline):
        eventually(self.frr.static_rps, {(self.groups, rp)}, **deadline)
        eventually(lambda: export_state(self.r)["pimd"], "in-step")

    def boot_slowly(self, saved):
        """The daemon answers well before it gets its file, as with FRR's start script."""
        self.frr.process.stop(signal.SIGKILL)
        self.frr.launch()
        self.frr.connect()
        stays(self.frr.static_rps, set(), 2.5)
        equal(export_state(self.r)["pimd"], "waiting")
        self.frr.vtysh("-f", saved)


def test_what_a_reload_deletes_is_back_within_five_seconds():
    net = Exporting(ready=False)
    saved = net.frr.saved()
    net.export("1.1.1.1")
    net.r.helper.popen.send_signal(signal.SIGSTOP)
    net.frr.reload(saved)
    equal(net.frr.static_rps(), set())
    net.r.helper.popen.send_signal(signal.SIGCONT)
    net.wait_for("1.1.1.1", deadline=5)


def test_an_entry_that_was_saved_and_then_withdrawn_is_still_ours():
    net = Exporting()
    saved = net.frr.saved()
    net.export("2.2.2.2")
    net.r.helper.stop()
    net.r.helper = Helper(net.r, net.config("2.2.2.2"))
    net.boot_slowly(saved)
    net.wait_for("2.2.2.2", deadline=5)
    contains(net.r.helper.log(), "1 of our old entries have come back")


def test_an_entry_that_was_withdrawn_and_is_then_typed_is_the_operators():
    net = Exporting()
    net.export("2.2.2.2")
    net.frr.set_rp("2.2.2.2", net.groups, "no")
    net.frr.set_rp("1.1.1.1", net.groups)
    eventually(lambda: export_state(net.r)["pimd"], "overruled")
    net.r.helper.stop()
    net.r.helper = Helper(net.r, net.config("2.2.2.2"))
    eventually(lambda: export_state(net.r)["pimd"], "overruled")
    equal(net.frr.static_rps(), {(net.groups, "1.1.1.1")})


def test_the_operators_line_stays_if_the_helper_connects_first():
    net = Exporting(ready=False)
    net.frr.set_rp("7.7.7.7", net.groups)
    saved = net.frr.saved()
    net.r.helper = Helper(net.r, net.config("1.1.1.1"))
    net.boot_slowly(saved)
    eventually(lambda: export_state(net.r)["pimd"], "overruled")
    equal(net.frr.static_rps(), {(net.groups, "7.7.7.7")})


def test_the_operators_line_stays_if_the_helper_finds_half_of_the_file():
    """FRR commits a file's interfaces before its RPs."""
    class Loading(MockFrr):
        first_read = None

        def _config(self):
            self.first_read = self.first_read or time.monotonic()
            if time.monotonic() > self.first_read + 0.4:
                self.rps[""].add("7.7.7.7 239.0.0.0/8")
            return super()._config()

    node, frr = Node(), Loading(IPV4)
    Helper(node, f"export frr pathspace {PATHSPACE}\nmap 239.0.0.0/8 rp 1.1.1.1\n")
    eventually(lambda: frr.rps.get(""))
    equal(frr.rps[""], {"7.7.7.7 239.0.0.0/8"})
    eventually(lambda: export_state(node)["pimd"], "overruled")


def test_a_refused_entry_is_taken_once_the_cause_has_gone():
    net = Exporting(ready=False)
    listed = "ip pim rp 7.7.7.7 prefix-list ours"
    net.frr.configure("ip prefix-list ours seq 5 permit 224.0.0.0/4 le 32", listed)
    net.r.helper = Helper(net.r, net.config("1.1.1.1"))
    eventually(lambda: export_state(net.r)["pimd"], "failed")
    net.frr.configure("no " + listed)
    net.wait_for("1.1.1.1", deadline=5)


def test_a_ledger_of_the_first_release_opens():
    net = Exporting(ready=False)
    net.frr.set_rp("2.2.2.2", "238.0.0.0/8")
    Path("/var/lib/pimrp").mkdir(exist_ok=True)
    Path("/var/lib/pimrp/pimd.r.").write_text("238.0.0.0/8 2.2.2.2\n")
    net.export("1.1.1.1")


@peers.routed_families
def test_frr_gets_a_range_cut_around_a_hole(family):
    net = Domain("r-h", family)
    lower, upper = ipaddress.ip_network(net.groups).subnets()
    net.start_helper(net.r, f"map {net.groups} rp {family.loopback(9)}\nmap {upper} mode dense")
    eventually(net.r.frr.static_rps, {(str(lower), family.loopback(9))})


def test_warns_when_frrs_own_bsr_is_on_and_survives_a_daemon_that_hangs():
    net = Domain("r-h", IPV4)
    net.r.frr.process.popen.send_signal(signal.SIGSTOP)
    net.start_helper(net.r)
    net.r.pimrp("map add 239.0.0.0/8 rp 1.1.1.1 origin bsr")
    eventually(lambda: export_state(net.r)["pimd"], "updating")
    net.r.pimrp("map add 239.0.0.0/8 rp 2.2.2.2 origin bsr priority 1")
    net.r.frr.process.popen.send_signal(signal.SIGCONT)
    eventually(net.r.frr.static_rps, {("239.0.0.0/8", "2.2.2.2")})
    contains(net.r.helper.log(), "its own BSR is on")


SPARSE_DENSE = f"export frr pathspace {PATHSPACE}\noption sparse-dense on\n"
AUTORP_GROUPS = {"224.0.1.39/32", "224.0.1.40/32"}


def test_frrs_list_of_dense_groups_follows_selection_and_heals():
    node, frr = Node(), MockFrr(IPV4)
    node.ip("link add red up type vrf table 10")
    Helper(node, f"{SPARSE_DENSE}map 239.0.0.0/8 rp 1.1.1.1\nmap 238.0.0.0/8 mode dense\n"
                 f"vrf red\n{SPARSE_DENSE}map 224.0.0.0/4 rp 1.1.1.1\n")
    eventually(frr.permitted, AUTORP_GROUPS | {"238.0.0.0/8"})
    eventually(lambda: frr.permitted("red"), {"224.0.0.0/32"})

    node.pimrp("map add 239.9.0.0/16 rp 1.1.1.1 origin autorp negative",
               "map add 225.0.0.0/8 mode dense vrf red")
    eventually(frr.permitted, AUTORP_GROUPS | {"238.0.0.0/8", "239.9.0.0/16"})
    eventually(lambda: frr.permitted("red"), {"225.0.0.0/8"})

    node.pimrp("map add 233.0.0.0/8 rp 1.1.1.1 mode bidir", "option set dense-fallback on")
    wanted = {"224.0.0.0/5", "234.0.0.0/7", "236.0.0.0/7", "238.0.0.0/8", "239.9.0.0/16"}
    eventually(frr.permitted, wanted)
    with frr.lock:
        frr.attached.clear()
        frr.lists["pimrp-dm"] = {1: "deny 234.0.0.0/7", 2: "permit 233.0.0.0/8"}
    eventually(frr.permitted, wanted, deadline=5)
    eventually(lambda: export_state(node)["pimd"], "in-step")
    assert not frr.was_open


@both_families
def test_the_list_needs_the_option_and_a_dense_link(family):
    node, frr = Node(), MockFrr(family, mode="")
    lines = f"map {family.group()} rp {family.loopback(1)} mode bidir\n"
    helper = Helper(node, SPARSE_DENSE + lines)
    eventually(lambda: frr.reads >= 4)
    equal(frr.list_names(), set())
    frr.mode = "sm-dm"
    eventually(frr.permitted)

    # There is no entry, so only the ledger can tell the next run to look.
    helper.stop(signal.SIGKILL)
    Helper(node, f"export frr pathspace {PATHSPACE}\n{lines}")
    eventually(lambda: (frr.list_names(), frr.attached), (set(), family.pick({"": "pimrp-dm"}, {})))
    eventually(lambda: list(Path("/var/lib/pimrp").iterdir()), [])


def test_ipv6_bidir_ranges_are_listed_as_ssm_unless_the_operator_has_a_list():
    node, frr = Node(), MockFrr(IPV6)
    helper = Helper(node, SPARSE_DENSE + "map ff05::/16 rp 2001:db8::1 mode bidir\n")
    eventually(frr.permitted, {"ff05::/16", *(f"ff3{scope:x}::/32" for scope in range(3, 16))})
    with frr.lock:
        frr.lists["theirs"][5], frr.attached[""] = "permit ff3e::/32", "theirs"
    helper.wait_for_log('rule out our "ssm prefix-list"')
    eventually(lambda: export_state(node)["pim6d"], "overruled")
    equal((frr.list_names(), frr.permitted()), ({"theirs"}, {"ff3e::/32"}))


class Program:
    """Keeps what it was given last. It fails while the file "fail" exists."""

    def __init__(self):
        self.dir = scratch_dir()
        self.path = self.dir / "program"
        self.path.write_text(f'#!/bin/sh\ncd {self.dir}\n[ ! -e fail ] || exit 3\n'
                             'echo "$PIMRP_VRF $# $1" >args\ncat >new && mv new input\n')
        self.path.chmod(0o755)

    def entries(self):
        path = self.dir / "input"
        return {(row["prefix"], row["rp"]) for row in json.loads(path.read_text())} \
            if path.exists() else None


def test_a_program_gets_json_with_no_shell_and_is_retried():
    node, program = Node(), Program()
    node.ip("link add red up type vrf table 10")
    helper = Helper(
        node, f"vrf red\nexport exec {program.path} $(id);x\nmap 224.0.0.0/4 rp 1.1.1.1\n"
    )
    eventually(program.entries, entries("1.1.1.1", *AROUND_SSM))
    equal((program.dir / "args").read_text(), "red 1 $(id);x\n")

    (program.dir / "fail").touch()
    node.pimrp("map flush vrf red", "map add ff0e::/16 rp 2001:db8::1 vrf red")
    helper.wait_for_log("exited with status 3")
    (program.dir / "fail").unlink()
    eventually(program.entries, {("ff0e::/16", "2001:db8::1")})


@both_families
def test_over_the_limit_only_groups_in_use_are_listed(family):
    net, program = Network("src-r-rcv"), Program()
    rps = [family.loopback(10 + n) for n in range(4)]
    groups = [family.group(n) for n in range(4)]
    helper = Helper(
        net.r,
        f"link src first-hop on\nlink rcv\nexport exec {program.path}\nexport limit 3\n"
        + "".join(f"map {group} rp {rp}\n" for group, rp in zip(groups, rps, strict=True)),
    )
    helper.wait_for_log("only the groups in use")
    eventually(program.entries, set())

    Source(net.src, family).send(groups[2])
    Receiver(net.rcv, groups[0])
    eventually(program.entries, {(f"{groups[n]}/{family.bits}", rps[n]) for n in (0, 2)})


def test_an_embedded_rp_is_listed_when_its_group_is_in_use():
    net, program = Network("r-rcv"), Program()
    Helper(net.r, f"link rcv\nexport exec {program.path}\n")
    eventually(program.entries, set())
    Receiver(net.rcv, "ff7e:140:2001:db8:5::1")
    eventually(program.entries, {("ff7e:140:2001:db8:5::1/128", "2001:db8:5::1")})


def test_an_igmpv2_report_shows_a_group_in_use():
    net, program = Domain("r-rcv", IPV4), Program()
    net.rcv.sysctl("ipv4/conf/all/force_igmp_version", 2)
    Helper(net.r, f"link rcv\nexport exec {program.path}\noption selection draft\n"
                  "map 239.0.0.0/8 rp 2.2.2.2\nmap 239.0.0.0/8 rp 3.3.3.3\n")
    eventually(program.entries, set())
    Receiver(net.rcv, "239.1.1.5")
    eventually(program.entries, {("239.1.1.4/30", "2.2.2.2")})


@peers.routed_families
def test_joins_and_registers_meet_at_the_hashed_rp(family):
    net = Domain("src-dr-rp1-transit-lhr-rcv dr-rp2-transit", family)
    rps = {rp.loopback(family): rp for rp in (net.rp1, net.rp2)}
    for node in net.routers():
        net.start_helper(node, "".join(f"map {net.groups} rp {rp} origin bsr\n" for rp in rps))
    joined_first, registered_first = (hashed_to(net.dr, family, rp)[0] for rp in rps)

    # Not at the next periodic Join. timed/first_use.py holds it to a second.
    receiver = Receiver(net.rcv, joined_first)
    eventually(lambda: net.rp1.frr.has_joined(joined_first), deadline=15)
    source = Source(net.src, family)
    source.send(joined_first, 5)
    equal(tally(receiver, range(5))[0], 0)

    # The export comes so late that the source has been stopped, unknown to FRR.
    net.rp2.helper.popen.send_signal(signal.SIGSTOP)
    registers = Tap(net.rp2, "dr", of_type(packets.REGISTER))
    source.stream(registered_first)
    registers.next()
    eventually(lambda: [flow["state"] for flow in net.dr.show("flow show")
                        if flow["group"] == registered_first], ["prune"])
    net.rp2.helper.popen.send_signal(signal.SIGCONT)
    # The DR's own probe takes at least 25 s.
    eventually(lambda: net.src.addr(family) in
               net.rp2.frr.show("pim upstream").get(registered_first, {}), deadline=15)
    wait_for_delivery(Receiver(net.rcv, registered_first))
    for group, rp in zip((joined_first, registered_first), rps, strict=True):
        equal(
            {
                longest_match(node.frr.static_rps(), group)
                for node in (net.lhr, net.transit, rps[rp])
            },
            {rp},
        )


# Each order takes a minute, so "make test" has only one.
@each("bsr_first", *["autorp_first"] * THOROUGH)
def test_migration_from_autorp_to_bsr_and_back_to_static(taken_away):
    net = Domain("src-dr-static-lhr-rcv dr-autorp-lhr dr-bsr-lhr", IPV4)
    # The source tree would stay where it is, whichever the RP.
    net.lhr.frr.stay_on_shared_tree()
    group = IPV4.group()
    for node in net.routers():
        node.frr.configure_at_once(*(line for link in ["lo", *node.subnets]
                                     for line in (f"interface {link}", "no ip pim bsm", "exit")))
        if peers.frr_version() >= (10, 2):
            node.frr.configure("router pim", "no autorp discovery")
        net.start_helper(node, f"map {net.groups} rp {net.static.loopback(IPV4)}\n"
                               "autorp listen\nbsr listen", "first-hop auto flood on")
        node.base = node.helper.config.read_text()
    receiver = net.join(net.rcv, net.static, group)
    Source(net.src, IPV4).stream(group)

    def served_by(rp):
        through = Tap(net.lhr, rp.name, lambda packet: packet.destination == group)
        # FRR is cheap to ask, where each question to the module starts a program.
        net.wait_for_rp(rp.loopback(IPV4))
        equal({node.rp_of(group) for node in net.routers()}, {rp.loopback(IPV4)})
        eventually(lambda: rp.frr.has_joined(group) and through.count() >= 10, deadline=30)
        wait_for_delivery(receiver)

    def origins():
        return {row["origin"] for row in net.lhr.show("map show") if row["prefix"] == net.groups}

    own = net.autorp.loopback(IPV4), net.bsr.loopback(IPV4)
    autorp = (f"autorp agent source {own[0]} interval 2\n"
              f"autorp announce rp {own[0]} group {net.groups} interval 2\n")
    bsr = (f"bsr candidate {own[1]} interval 2\n"
           f"bsr candidate-rp {own[1]} group {net.groups} interval 2\n")
    served_by(net.static)
    first, last = (net.bsr, net.autorp) if taken_away == "bsr_first" else (net.autorp, net.bsr)
    for node, lines, left in ((net.autorp, autorp, [net.autorp]),
                              (net.bsr, bsr, [net.autorp, net.bsr]),
                              (first, "", [last]), (last, "", [])):
        node.helper.reload(node.base + lines)
        eventually(origins, {"static", *(router.name for router in left)}, deadline=60)
        served_by([net.static, *left][-1])
    has(net.lhr.select(group), origin="static")


guest.main(globals())
