#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""pimrp import ios: what each command becomes."""

import itertools
import json
import random
from ipaddress import ip_address, ip_network

from lib import ksft
from lib.host import as_users_save_it
from lib.ios import INTERFACES, lines_of, reports, settings, translate
from lib.ksft import contains, equal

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
map del 232.0.0.0/8 mode ssm
autorp listen
option negative first
bsr listen
"""


def test_a_whole_router():
    done = translate(ROUTER)
    equal((done.stdout, done.stderr), (TRANSLATION, ""))
    equal(json.loads(translate(ROUTER, "-j").stdout)[1], {
        "config": "map 224.0.0.0/4 rp 10.8.8.8", "vrf": "red", "line": 24,
        "ios": "ip pim vrf red rp-address 10.8.8.8"})


def test_as_users_save_it():
    for form in as_users_save_it(ROUTER):
        equal(translate(form).stdout, TRANSLATION)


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
        "ip multicast-routing": "daemon turns multicast routing on",
        "ip msdp peer 1.1.1.1": "no MSDP",
        "ip igmp snooping": "a bridge's job",
        "ip pim spt-threshold infinity": "daemon chooses",
        "ip pim v1-rp-reachability": "no such setting",
        "snmp-server enable traps pim": "no such setting",
        "override": "no such setting",
        "ip pim rp-a 1.1.1.1": 'ambiguous or incomplete at "rp-a"',
        "ipv6 pim send-rp-discovery scope 1": "no such command for IPv6",
        "ipv6 pim bsr candidate bsr 2001:db8::1 scope 5": '"zone"',
        "ipv6 multicast-routing": "IPv6 interface, and there is none",
        "ip pim register-rate-limit 8000": "bits or packets",
        "ip pim accept-register route-map M": "route maps are not read",
        "ip pim anycast-rp 1.1.1.1 1.1.1.1": "other than the anycast one",
        "ip pim vrf red register-source Loopback0": "another VRF",
        "no ip pim rp-address 1.1.1.1": "no line before it",
        "ip pim rp-address 1.1.1.2 99": '"99" is not in the file',
        "ip pim rp-address 1.1.1.3 101": "not a plain standard one",
        "ip pim rp-address 1.1.1.4 WIDE": "not a plain standard one",
        "ip pim rp-address 1.1.1.5 7": "not contiguous",
        "ip pim rp-address 1.1.1.6 BIDIR bidir": "a list that is missing",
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
    equal(settings(done), ["vrf red"])
    for text in (done.stderr, done.stdout):
        found = reports(text)
        equal(len(found), len(reasons))
        for number, line in enumerate(reasons, 1):
            contains(found[number], f'"{line}"', reasons[line])


@ksft.each("", "end")
def test_a_file_with_nothing_to_import_says_so(content):
    done = translate(content)
    contains(done.stderr, "no IOS multicast line")
    contains(done.stdout, "no IOS multicast line")


def test_a_password_is_not_repeated():
    done = translate("ip msdp password peer 1.1.1.1 0 hush\nsnmp-server host h hush pim\n")
    equal((list(reports(done.stderr)), "hush" in done.stdout + done.stderr), ([1], False))


def test_there_is_no_ssm_range_unless_one_is_given():
    lists = "access-list 1 permit 232.0.0.0 0.255.255.255\naccess-list 2 permit 239.1.1.1\n"
    for config, deleted in (("ip pim rp-address 1.1.1.1 1", True),
                            ("ip pim rp-address 1.1.1.1", True),
                            ("interface Gi0/1\n ip pim sparse-mode", True),
                            ("ip pim rp-address 1.1.1.1 2", False),
                            ("ip pim rp-address 1.1.1.1\nip pim ssm default", False),
                            ("feature pim\nip pim rp-address 1.1.1.1", False)):
        equal(lines_of(lists + config, "map del"), ["map del 232.0.0.0/8 mode ssm"] * deleted)


def test_a_static_rp_that_a_higher_one_hides_is_reported():
    done = translate("access-list 2 permit 239.1.0.0 0.0.255.255\nip pim ssm default\n"
                     "ip pim rp-address 192.0.2.9\nip pim rp-address 192.0.2.1 2\n")
    equal(settings(done), ["map 232.0.0.0/8 mode ssm", "map 224.0.0.0/4 rp 192.0.2.9"])
    contains(reports(done.stderr)[4], "239.1.0.0/16 goes to 192.0.2.9 of line 3")


def test_a_static_rp_that_would_beat_a_learned_one_is_reported():
    done = translate("access-list 2 permit 239.1.1.1\nip pim rp-address 192.0.2.1 2\n"
                     "ip pim send-rp-discovery scope 9\n")
    contains(settings(done), "map 239.1.1.1/32 rp 192.0.2.1")
    contains(reports(done.stderr)[2], "learned RP")


def test_ipv6():
    done = translate("""\
ipv6 multicast-routing
interface Loopback0
 ipv6 address FE80::1 link-local
 ipv6 address 2001:DB8::1/128
interface Vlan1
 ipv6 enable
 ipv6 pim bsr border
interface Vlan2
 ipv6 enable
 no ipv6 pim
ipv6 access-list G
 permit ipv6 any FF05::/16 sequence 20
 sequence 10 deny ipv6 any FF05:8000::/17
ipv6 pim rp-address 2001:DB8::9 G
ipv6 pim bsr candidate bsr 2001:DB8::1
ipv6 pim bsr candidate rp 2001:DB8::1 group-list G
ipv6 pim register-source Loopback0
ipv6 pim accept-register list G
no ipv6 pim rp embedded
""")
    equal((settings(done), done.stderr), ([
        "map ff05::/17 rp 2001:db8::9", "bsr candidate 2001:db8::1 priority 0 hashlen 126",
        "bsr candidate-rp 2001:db8::1 group ff05::/17 priority 192 interval 60",
        "option register-source 2001:db8::1", "accept deny group ff05:8000::/17",
        "accept permit group ff05::/16", "option embedded off",
        "link Vlan1 first-hop6 auto bsr-border on", "bsr listen"], ""))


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


def by_vrf(config):
    """The words of each line of each VRF, so that one run can hold many cases."""
    return [[line.split() for line in part.splitlines()[1:] if not line.startswith("#")]
            for part in translate("\n".join(config)).stdout.split("\nvrf ")[1:]]


def test_static_rps_serve_the_groups_that_they_serve_in_ios():
    rng, config, cases, contested = random.Random(2), [], [], 0
    for vrf in range(60):
        cases.append([(rng.random() < 0.2, ip_address(f"10.0.0.{host}"),
                       random_acl(rng, BASES["group"])) for host in rng.sample(range(1, 20), 4)])
        for override, rp, acl in cases[-1]:
            config += [f"ip pim vrf v{vrf} rp-address {rp} {vrf}-{rp}" + " override" * override +
                       rng.choice(("", " bidir")), f"ip access-list standard {vrf}-{rp}",
                       *(f" {action} {net.network_address} {net.hostmask}" for action, net in acl)]

    for lines, maps in zip(cases, by_vrf(config), strict=True):
        for group in (ip_network(BASES["group"] + n) for n in range(17)):
            theirs = [(override, rp) for override, rp, acl in lines if permits(acl, group)]
            ours = [("override" in words, ip_network(words[1]).prefixlen, "bidir" in words,
                     ip_address(words[3]))
                    for words in maps if group.subnet_of(ip_network(words[1]))]
            equal(max(ours, default=[None])[-1], max(theirs, default=[None])[-1])
            contested += len(theirs) > 1
    assert contested > 100


def test_accept_rules_refuse_what_ios_refuses():
    rng, config, cases, accepted = random.Random(3), [], [], 0
    for vrf in range(40):
        cases.append([(action, source, group) for _ in range(3)
                      for (action, source), (_, group) in zip(
                          random_acl(rng, BASES["rp"]), random_acl(rng, BASES["group"]),
                          strict=False)])
        config += [f"ip pim vrf v{vrf} accept-register list A{vrf}",
                   f"ip access-list extended A{vrf}",
                   *(f" {action} ip {s.network_address} {s.hostmask} {g.network_address} "
                     f"{g.hostmask}" for action, s, g in cases[-1])]

    sources, groups = ([ip_address(base + n) for n in range(17)] for base in BASES.values())
    for acl, lines in zip(cases, by_vrf(config), strict=True):
        rules = [(words[1], ip_network(words[3] if "source" in words else "0.0.0.0/0"),
                  ip_network(words[-1])) for words in lines]
        for source, group in itertools.product(sources, groups):
            theirs, ours = ([action for action, s, g in each if source in s and group in g]
                            for each in (acl, rules))
            has_permits = any(action == "permit" for action, _, _ in rules)
            passes = "deny" not in ours and ("permit" in ours or not has_permits)
            equal(passes, theirs[:1] == ["permit"])
            accepted += passes
    assert accepted > 1000


def test_proxy_register_is_kept_unless_a_list_limits_it():
    start = "interface Vlan7\n ip pim dense-mode proxy-register"
    contains(*lines_of(f"{start}\n", "link"), "proxy-register on")
    limited = translate(f"{start} list 5\n")
    assert not any("proxy-register" in line for line in settings(limited))
    contains(limited.stdout + limited.stderr, "cannot limit it by a list")


ksft.run(globals())
