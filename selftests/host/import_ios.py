#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""pimrp import ios"""

import json
import random
from ipaddress import ip_network

from lib import ksft
from lib.host import as_users_save_it, check_config, run_on_file
from lib.ksft import contains, equal

INTERFACES = """\
interface Loopback0
 ip address 10.0.0.1 255.255.255.255
 ip address 10.0.0.99 255.255.255.255 secondary
!
"""

ROUTER = f"""\
Building configuration...
!
hostname r1
banner motd ^C
ip pim rp-address 6.6.6.6
^C
!
{INTERFACES}\
interface GigabitEthernet0/1
 description ip pim is on here
 ip address 10.1.0.1 255.255.255.0
 ip pim sparse-mode
 ip pim bsr-border
!
interface Tunnel5
 vrf forwarding red
 ip address 10.5.0.1 255.255.255.0
 ip pim sparse-mode
!
ip pim rp-address 10.9.9.9 10 override
ip pim vrf red rp-address 10.8.8.8
ip pim autorp listener
no ip pim dm-fallback
ip pim send-rp-announce Loopback0 scope 16 group-list GROUPS interval 30
ip pim send-rp-discovery Loopback0 scope 31
ip pim rp-announce-filter rp-list 20 group-list GROUPS
ip pim bsr-candidate Loopback0 30 100
ip pim rp-candidate Loopback0 group-list 10 priority 5
ip pim anycast-rp 10.9.9.9 10.0.0.1
ip pim ssm default
ip pim register-source Loopback0
!
ip access-list standard GROUPS
 remark the company's
 20 permit 239.0.0.0 0.255.255.255
 10 deny   239.9.0.0 0.0.255.255 log
!
access-list 10 permit 238.0.0.0 0.255.255.255
access-list 20 permit host 10.0.0.2
end
"""

TRANSLATION = """\
map 238.0.0.0/8 rp 10.9.9.9 override
option dense-fallback off
autorp announce rp 10.0.0.1 deny 239.9.0.0/16 group 239.0.0.0/8 scope 16 interval 30
autorp agent source 10.0.0.1 scope 31 interval 60
bsr candidate 10.0.0.1 priority 100 hashlen 30
bsr candidate-rp 10.0.0.1 group 238.0.0.0/8 priority 5 interval 60
anycast 10.9.9.9 member 10.0.0.1
map 232.0.0.0/8 mode ssm
option register-source 10.0.0.1
link Gig0-1 first-hop auto flood on bsr-border on  # GigabitEthernet0/1: use the Linux name
autorp filter deny rp 10.0.0.2/32 group 239.9.0.0/16
autorp filter permit rp 10.0.0.2/32 group 239.0.0.0/8
autorp filter deny rp 10.0.0.2/32
autorp listen
option negative first
bsr listen

vrf red
map 224.0.0.0/4 rp 10.8.8.8
link Tunnel5 first-hop auto  # Tunnel5: use the Linux name
autorp listen
option negative first
bsr listen
"""


def translate(content, *flags):
    """Whatever comes out must be a file that the helper takes."""
    done = run_on_file("pimrp", [*flags, "import", "ios"], content)
    if not flags:
        equal(check_config(done.stdout), "")
    return done


def lines_of(content, keyword):
    return [line for line in translate(content).stdout.splitlines() if line.startswith(keyword)]


def test_a_whole_router():
    done = translate(ROUTER)
    equal((done.stdout, done.stderr), (TRANSLATION, ""))
    equal(json.loads(translate(ROUTER, "-j").stdout)[1], {
        "config": "map 224.0.0.0/4 rp 10.8.8.8", "vrf": "red", "line": 24,
        "ios": "ip pim vrf red rp-address 10.8.8.8"})


def test_as_users_save_it():
    for form in as_users_save_it(ROUTER):
        equal(translate(form).stdout, TRANSLATION)


def test_terminal_codes_do_not_hide_a_line():
    for junk in ("\x1b[32m", " --More-- " + "\b" * 9):
        text = f"hostname r1\n{junk}ip pim rp-address 1.1.1.1\n"
        contains(run_on_file("pimrp", ["import", "ios"], text, status=1).stderr,
                 "FILE:2: there are terminal codes")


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


def test_a_static_rp_leaves_out_what_its_list_denies():
    config = """\
access-list 1 deny 239.64.0.0 0.63.255.255
access-list 1 permit 239.0.0.0 0.255.255.255
access-list 1 deny 239.0.0.0 0.0.255.255
ip pim rp-address 1.1.1.1 1 bidir
ipv6 pim rp-address 2001:db8::1
"""
    equal(lines_of(config, "map"),
          ["map 239.128.0.0/9 rp 1.1.1.1 mode bidir", "map 239.0.0.0/10 rp 1.1.1.1 mode bidir",
           "map ff00::/8 rp 2001:db8::1"])


def test_an_ssm_range_takes_the_place_of_the_default():
    equal(lines_of("ip pim ssm range 1\naccess-list 1 permit 239.232.0.0 0.0.255.255", "map"),
          ["map 239.232.0.0/16 mode ssm", "map del 232.0.0.0/8 mode ssm"])


def test_what_cannot_be_translated_is_reported():
    reasons = {
        "ip multicast-routing": "no such setting",
        "ip msdp peer 1.1.1.1": "no such setting",
        "ip igmp snooping": "no such setting",
        "ipv6 pim bsr candidate bsr 2001:db8::1": "no such setting",
        "no ip pim rp-address 1.1.1.1": "no such setting",
        "ip pim rp-address 1.1.1.1 99": '"99" is not in the file',
        "ip pim rp-address 1.1.1.1 101": "not a plain standard one",
        "ip pim rp-address 1.1.1.1 WIDE": "not a plain standard one",
        "ip pim rp-address 1.1.1.1 7": "not contiguous",
        "ip pim rp-address 224.1.1.1": "unicast",
        "ip pim send-rp-announce Loopback9 scope 1": '"Loopback9"',
        "ip pim send-rp-announce Loopback0": '"scope"',
        "ip pim send-rp-discovery Loopback0 scope 1 colour red": '"colour"',
        "ip pim bsr-candidate Loopback0 30 1 accept-rp-candidate 7": '"accept-rp-candidate"',
        "ip pim vrf a-name-that-is-too-long ssm default": "Linux VRF",
        "ip pim sparse-mode": "not under an interface",
    }
    lists = ("access-list 101 permit ip any any\naccess-list 7 permit 239.0.0.0 0.255.0.255\n"
             "ip access-list extended WIDE\n permit udp any any\n")
    done = translate("\n".join(reasons) + "\n" + lists + INTERFACES)
    for reports in (done.stderr.splitlines(), done.stdout.splitlines()):
        equal(len(reports), len(reasons))
        for number, (report, line) in enumerate(zip(reports, reasons, strict=True), 1):
            contains(report, f'not translated: line {number}: "{line}"', reasons[line])
    contains(translate("hostname r1\n").stderr, "no IOS multicast line")


BASES = {"rp": 0x0a000000, "group": 0xef000000}


def random_acl(rng, base):
    return [(rng.choice(("permit", "deny")),
             ip_network((base + rng.randrange(16), rng.randrange(28, 33)), strict=False))
            for _ in range(rng.randrange(1, 4))]


def permits(acl, prefix):
    return next((action == "permit" for action, entry in acl if prefix.subnet_of(entry)), False)


def ios_drops(filters, rp, group):
    return any(("rp" not in lists or permits(lists["rp"], rp)) and
               not permits(lists.get("group", []), group) for lists in filters)


def we_drop(rules, rp, group):
    for _, _, action, *match in map(str.split, rules):
        fields = dict(zip(match[::2], map(ip_network, match[1::2]), strict=True))
        if rp.subnet_of(fields.get("rp", rp)) and group.subnet_of(fields.get("group", group)):
            return action == "deny"
    return False


def filter_lines(filters):
    for number, lists in enumerate(filters):
        yield "ip pim rp-announce-filter" + "".join(f" {k}-list {k}{number}" for k in lists)
        for kind, acl in lists.items():
            yield f"ip access-list standard {kind}{number}"
            yield from (f" {action} {net.network_address} {net.hostmask}" for action, net in acl)


def test_announce_filters_drop_what_ios_drops():
    rng, dropped = random.Random(1), 0
    rps = [ip_network(BASES["rp"] + n) for n in range(17)]
    groups = {ip_network((BASES["group"] + n, length), strict=False)
              for n in range(17) for length in (4, 28, 30, 32)}
    for _ in range(40):
        filters = [{kind: random_acl(rng, BASES[kind]) for kind in BASES if rng.random() < 0.85}
                   for _ in range(rng.randrange(1, 4))]
        rules = lines_of("\n".join(filter_lines(filters)), "autorp filter")
        for rp in rps:
            for group in groups:
                drops = ios_drops(filters, rp, group)
                assert we_drop(rules, rp, group) == drops, f"{rp} {group}\n{filters}\n{rules}"
                dropped += drops
    assert dropped > 1000


ksft.run(globals())
