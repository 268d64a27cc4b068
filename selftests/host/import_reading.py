#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""pimrp import ios: reading a configuration as the router does."""

import json
import random
import re

from lib import captures, ios, ksft
from lib.host import run_on_file
from lib.ios import INTERFACES, lines_of, reports, settings, translate
from lib.ksft import contains, equal

RP = "ip pim rp-address 192.0.2.9"
MAP = "map 224.0.0.0/4 rp 192.0.2.9"
ANNOUNCE = "autorp announce rp 10.0.0.1 group 224.0.0.0/4 scope 16 interval 60"


def config(text):
    return text.replace(" / ", "\n") + "\n"


def links(text):
    return [line.split()[1] for line in lines_of(config(text), "link")]


def check_reports(text, wanted):
    """Exactly these lines are reported, each with its reason. Returns the settings."""
    done = translate(config(text))
    found = reports(done.stderr)
    equal(sorted(found), sorted(wanted))
    for number, reason in wanted.items():
        contains(found[number], reason)
    return settings(done)


def test_a_pasted_terminal_with_short_names():
    pasted = """\
R1(config)#interface Loopback0
R1(config-if)#ip address 10.0.0.1 255.255.255.255
R1(config-if)#exit
R1(config)# ip access-list standard G
R1(config-std-nacl)# permit 239.1.1.1
R1(config)# ip pim send rp-announce lo0 scope 3 group-list G bidir
"""
    equal(lines_of(pasted, "autorp announce"),
          ["autorp announce rp 10.0.0.1 group 239.1.1.1/32 bidir scope 3 interval 60"])


def test_what_a_terminal_adds_does_not_hide_a_line():
    for junk in ("\x1b[32m", " --More-- " + "\b" * 9, " --More--         ", "switch (config) # ",
                 " --More-- " + "^H" * 9 + " " * 8 + "^H" * 9, "\x1b[7m--More--\x1b[27m\x1b[K",
                 "RP/0/RP0/CPU0:r1(config)#", "(config)#", "ipp\b \b\b \b\b \b"):
        equal(lines_of(f"hostname r1\n{junk}{RP}\n", "map 2"), [MAP])


def test_what_cannot_be_read_is_an_error():
    for text, error in ((f"hostname r1\n{RP}\x1b[5Dx\n", "FILE:2: there are terminal codes"),
                        (f"!\nbanner motd #\n{RP}\n", "FILE:2: a banner or macro has no closing")):
        contains(run_on_file("pimrp", ["import", "ios"], text, status=1).stderr, error)


def test_free_text_is_no_command():
    bad = "ip pim rp-address 223.6.6.6"
    for text in (f"banner motd # / {bad} / #", f"ban login ^C{bad} / {bad} / bye^C",
                 f"banner exec \x03 / {bad} / \x03", f"banner motd %{bad}% ",
                 f"banner login / {bad} / EOF", f"macro name m / {bad} / @",
                 f"aaa authentication banner ^C / {bad} / ^C", "interface Gi0/1 /  ban 100",
                 f"R1(config)#banner motd # / Enter TEXT message.  End with the character '#'."
                 f" / {bad} / #", f"interface Gi0/1 /  description (config)# {bad}",
                 f"interface Gi0/1 /  description R1(config)#{bad}", f"!R1(config)#{bad}",
                 f"interface Gi0/1 /  description --More-- {bad}", f"alias configure rp {bad}"):
        equal(check_reports(f"{text} / {RP}", {})[0:1], [MAP])


def test_what_the_router_did_not_heed_is_reported():
    bad = "ip pim rp-address 223.6.6.6"
    for text, number, reason in (
            (f"R1(config)#{bad} /     ^ / % Invalid input detected", 2, "refused"),
            (f"R1#{bad}", 2, "outside configuration mode"),
            (f"R1#show history / {bad}", 3, '"show"'),
            (f"R2(config)#{bad}", 2, "another router"),
            (f"hostname a / end / hostname b / {bad}", 5, "another router"),
            ("R1(config)#$ss 223.6.6.6 override", 2, "cut off")):
        equal(check_reports(f"R1(config)#{RP} / {text}", {number: reason})[0], MAP)
    contains(check_reports(f"Router(config)#hostname R1 / R1(config)#{RP}", {}), MAP)


def test_an_address_belongs_to_its_own_interface():
    for other in ("int g0/1 / ip address 10.9.9.9 255.0.0.0", "int lo 0 / ip add 1.1.1.1 0 sec",
                  "ip sla 1 /  vrf red", "unheard-of /  ip vrf forwarding red",
                  "exit / ip address 10.9.9.9 255.0.0.0", "int lo0 / shut / no sh",
                  "int lo0 / no ip address / ip address 10.0.0.1/32"):
        equal(lines_of(INTERFACES + config(f"{other} / ip pim send-rp-announce loopback 0 sc 16"),
                       "autorp announce"), [ANNOUNCE])
    for change, reason in (("no ip address", "no routable"), ("shutdown", "shut down"),
                           ("vrf forwarding red", "no routable"), ("default int lo0", "routable")):
        check_reports(f"int lo0 / ip add 10.0.0.1 255.0.0.0 / {change} / ip pim register-s lo0",
                      {4: reason})


def test_each_interface_has_a_name_of_its_own():
    def named(*headers):
        return links(" / ".join(f"interface {each} /  ip pim sparse-mode" for each in headers))

    equal(named("GigabitEthernet 0/1", "GigabitEthernet 0/2", "gi0/1"), ["Gig0-1", "Gig0-2"])
    equal(named("Serial0/0:1", "Serial0/0/1", "s0/0.1 multipoint"),
          ["Serial0-0-1", "link_2", "Serial0-0.1"])
    equal(named("range GigabitEthernet0/1 - 2 , vlan 9-10", "range g1/1.1 - g1/1.2", "Eth1/1-2"),
          ["Gig0-1", "Gig0-2", "Vlan9", "Vlan10", "Gig1-1.1", "Gig1-1.2", "Ethernet1-1",
           "Ethernet1-2"])
    equal(links("define interface-range m po1 - 2 / int range macro m / ip pim sparse-m"),
          ["Port-channel1", "Port-channel2"])
    for header, reason in (("range g0/3 - 1", "not a range"), ("range g0/1 - g1/2", "not a range"),
                           ("g0/1 - 2", '"range" is missing'), ("range macro m", "not defined"),
                           ("x#;map", "not the name"), ("a\x0e1", "not the name")):
        equal(check_reports(f"interface {header} /  ip pim sparse-mode", {2: reason}), [])


def test_where_a_section_ends():
    for stays in ("!", "do show clock", "speed 100"):
        equal(links(f"interface Vlan1 / {stays} / ip pim sparse-mode"), ["Vlan1"])
    for ends in ("exit", "end", "router ospf 1", "ip pim autorp", "access-list 1 permit any"):
        check_reports(f"interface Vlan1 / {ends} / ip pim sparse-mode", {3: "not under"})
    equal(links("R1(config)#int vl1 / R1(config-if)#do sh run / interface Vlan2 / end / "
                "R1(config-if)#ip pim sparse-mode"), ["Vlan1"])


def test_later_lines_undo_earlier_ones():
    for line, undoing in ((RP, f"no {RP}"), (f"{RP} override", f"default {RP}"),
                          ("ip pim send-rp-announce lo0 scope 1", "no ip pim send-rp-a loopback 0"),
                          ("ip pim autorp listener", "no ip pim autorp listener"),
                          ("ip pim ssm default", "no ip pim ssm"),
                          ("ip pim sparse-mode", "no ip pim"),
                          ("ip pim dense-mode", "no interface Vlan1")):
        equal(check_reports(f"interface Vlan1 / {line} / {undoing}", {2: "line 3 removes"}), [])
    for other in ("no ip pim rp-address 192.0.2.90", "no ip pim vrf red rp-address 192.0.2.9",
                  "no ip pim rp-address 192.0.2.999"):
        contains(check_reports(f"{RP} / {other}", {2: "no line before"}), MAP)
    contains(check_reports(f"{RP} bidir / {RP}", {1: "line 2 replaces"}), MAP)
    contains(check_reports("ip pim vrf default send-rp-d sc 1 / ip pim send-rp-d sc 2",
                           {1: "line 2 replaces"}), "autorp agent scope 2 interval 60")


def test_an_access_list_is_edited_in_order():
    start = "access-list 1 permit 239.0.0.1 / access-list 1 permit 239.0.0.2 / "
    for edit, left in (("ip access-list standard 1 / no 10", [2]),
                       ("ip access-list standard 1 / no permit host 239.0.0.2", [1]),
                       ("ip access-list resequence 1 5 1 / ip access-list sta 1 / no 6", [1]),
                       ("no access-list 1 permit 239.0.0.1 / acc 1 p 239.0.0.3", [3]),
                       ("no ip access-list standard 1", [])):
        equal(lines_of(config(f"{start}{edit} / {RP} 1"), "map"),
              [f"map 239.0.0.{host}/32 rp 192.0.2.9" for host in left])
    equal(lines_of(config(f"ip access-list standard BIDIR / permit 239.0.0.1 / {RP} BIDIR"), "map"),
          ["map 239.0.0.1/32 rp 192.0.2.9"])


def test_the_vrfs_of_other_systems():
    equal(check_reports(f"vrf context red /   {RP} group-list 224.0.0.0/4 / {RP} bidir", {}),
          [f"{MAP} mode bidir", "vrf red", MAP])
    for text in ("interface Ethernet1 /    vrf red", "interface Ethernet1 vrf red",
                 "interface Ethernet1 /   vrf member red"):
        equal(check_reports(f"{text} /    ip pim sparse-mode", {})[:2],
              ["vrf red", "link Ethernet1 first-hop auto"])
    contains(translate(config(f"feature pim / {RP}")).stderr, "line 1 shows that this is NX-OS")


def test_the_lines_of_other_systems_are_reported_as_theirs():
    for text, name, numbers in (
            (f"ip pim auto-rp forward listen / {RP} route-map M", "NX-OS", [1, 2]),
            ("feature pim / ip pim bsr-candidate loopback0", "NX-OS", [1, 2]),
            ("router pim /  address-family ipv4 /   rp-address 1.1.1.1 /   interface Loopback0 / "
             "   enable /   ! /  ! / ! / ntp server 1.1.1.1", "IOS XR", [1, 2, 3, 4, 5]),
            ("router pim / address-family ipv4 / exit / rp-address 1.1.1.1", "IOS XR", [1, 2, 4]),
            ("router pim sparse-mode /    ipv4 /       rp address 1.1.1.1 / interface Et1 / "
             "   pim ipv4 sparse-mode", "EOS", [1, 2, 3, 5]),
            ("frr version 10.3 / banner motd default / interface eth0 /  ip pim / exit / "
             "router pim /  rp 1.1.1.1 224.0.0.0/4 / exit / vrf red /  ip pim rp 1.1.1.1 / "
             "exit-vrf", "FRR", [4, 6, 7, 10])):
        equal(check_reports(text, dict.fromkeys(numbers, name)), [])


def test_what_is_too_long_for_the_helper_is_reported():
    hosts = "".join(f"access-list 1 permit 239.100.{n // 100}.{n % 100}\n" for n in range(3500))
    done = translate("ip pim rp-candidate 10.0.0.1 group-list 1\nip pim " + "\x01" * 60000 + "\n" +
                     hosts)
    equal((settings(done), list(reports(done.stderr))), ([], [1, 2]))


FILTERING = """\
R7(config)# ip access-list standard REFUSED
R7(config-acl)# deny 239.7.7.7
R7(config-acl)#exit
R7(config)# ip access-list standard EDGE
R7(config-acl)# permit 10.7.0.1
R7(config-acl)#exit
R7(config)# ip pim rp-announce-filter rp-list EDGE group-list REFUSED
R7(config)# ip pim send rp-discovery Loopback0 scope 10
R7(config)# exit
R7(config)# ip pim autorp listener
R7(config)# ip pim send rp-announce <Interface> scope <TTL>
"""


@ksft.each("ours", "published")
def test_the_transcripts_of_a_guide(source):
    path, text = captures.DIRECTORY.parent / "specs" / "autorp-operations.txt", FILTERING
    if source == "published":
        if not path.exists():
            raise ksft.Skip(f"there is no {path.name} beside PIMRP_CAPTURES")
        text = "".join(re.findall(r"^R1\(.*\n", path.read_text(), re.M))
    done = translate(text + INTERFACES + "interface Vlan1\n ip pim sparse-mode\n")
    refused = re.search(r"permit (\S+)", text)[1]
    contains(settings(done), "autorp agent source 10.0.0.1 scope 10 interval 60",
             f"autorp filter deny rp {refused}/32", "link Vlan1 first-hop auto flood on")
    equal(sorted(reports(done.stderr)),
          [number for number, line in enumerate(text.splitlines(), 1) if "<" in line])


def test_each_line_is_translated_or_reported_however_it_is_spelled():
    for seed in range(35):
        text, wanted = ios.respelled(random.Random(seed))
        done = translate(text)
        found = reports(done.stderr)
        assert sorted(settings(done)) == ios.SETTINGS, f"{seed}\n{text}\n{done.stdout}"
        assert sorted(found) == sorted(wanted), f"{seed}\n{text}\n{done.stdout}"
        for number, reason in wanted.items():
            contains(found[number], reason)


def test_a_damaged_file_loses_no_line_and_gives_one_that_the_helper_takes():
    checked = 0
    for seed in range(15):
        text = ios.damaged(random.Random(seed))
        translate(text)
        told = {row.get("line") for row in json.loads(translate(text, "-j").stdout)}
        lines = text.splitlines()
        for number, line in enumerate(lines, 1):
            # The others become part of a line that has several sources.
            if (re.match(r"ip(v6)? pim ", line) and not re.search("autorp|-filter", line) and
                    line not in lines[number:] and not re.fullmatch(r"\S+ pim \S+", line)):
                assert number in told, f"{seed}: line {number} of\n{text}"
                checked += 1
    assert checked > 150


ksft.run(globals())
