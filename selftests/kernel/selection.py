#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Which mode and RP a group gets, and the reasons that "map get -d" gives."""

from lib import guest
from lib.ksft import each, equal, has
from lib.net import Node

BSR_PAIR = ["224.0.0.0/4 rp 2.2.2.2 origin bsr hashlen 30",
            "224.0.0.0/4 rp 3.3.3.3 origin bsr hashlen 30"]
DENIED = "239.0.0.0/8 rp 1.1.1.1 origin autorp negative"

# name: mappings, options, group, its RP or mode, the step that decides
CASES = {
    "link_local": (["224.0.0.0/4 rp 1.1.1.1"], "", "224.0.0.251", "none", "scope"),
    "link_local6": (["ff00::/8 rp 2001:db8::1"], "", "ff12::8", "none", "scope"),
    "interface_local6": (["ff00::/8 rp 2001:db8::1"], "", "ff71:140:2001:db8::1", "none", "scope"),
    "unmapped": (["238.0.0.0/8 rp 1.1.1.1"], "", "239.1.1.1", "none", "no-mapping"),
    "embedded": (
        ["ff00::/8 rp 2001:db8::1 override"],
        "",
        "ff7e:b40:2001:db8:beef:feed::1234",
        "2001:db8:beef:feed::b",
        "embedded",
    ),
    "embedded_short": ([], "", "fff5:720:2001:db8:dead::1", "2001:db8::7", "embedded"),
    "embedded_off": (
        ["ff00::/8 rp 2001:db8::1"],
        "embedded off",
        "ff7e:140:2001:db8:1::1",
        "2001:db8::1",
        "only-mapping",
    ),
    "embedded_long_prefix": ([], "", "ff7e:141:2001:db8::1", "none", "no-mapping"),
    "embedded_no_prefix": ([], "", "ff7e:100:2001:db8::1", "none", "no-mapping"),
    "embedded_id_zero": ([], "", "ff7e:40:2001:db8::1", "none", "no-mapping"),
    "embedded_link_local": ([], "", "ff7e:140:fe80::1", "none", "no-mapping"),
    "ssm": (["232.1.1.1/32 rp 1.1.1.1 override"], "", "232.1.1.1", "ssm", "range"),
    "ssm6": (["ff00::/8 rp 2001:db8::1"], "", "ff35::8000:1", "ssm", "range"),
    "longest_range": (["232.1.0.0/16 mode dense"], "", "232.1.1.1", "dense", "range"),
    "override": (
        ["224.1.0.0/16 rp 1.1.1.1 override", "224.1.1.0/24 rp 2.2.2.2 origin bsr"],
        "",
        "224.1.1.1",
        "1.1.1.1",
        "override",
    ),
    "autorp_groups": (
        ["224.0.0.0/4 rp 1.1.1.1", "224.0.1.40/32 rp 2.2.2.2 origin autorp"],
        "",
        "224.0.1.40",
        "1.1.1.1",
        "autorp-static",
    ),
    "prefix": (
        ["239.1.0.0/16 rp 1.1.1.1 origin other", *BSR_PAIR],
        "",
        "239.1.1.1",
        "1.1.1.1",
        "prefix",
    ),
    "negative_hides": (
        [DENIED, "239.0.0.0/8 rp 9.9.9.9 origin autorp mode bidir"],
        "",
        "239.1.1.1",
        "dense",
        "negative",
    ),
    "negative_below_bsr": (
        [DENIED, "239.0.0.0/8 rp 2.2.2.2 origin bsr"],
        "",
        "239.1.1.1",
        "2.2.2.2",
        "origin",
    ),
    "negative_longest": (
        [DENIED, "239.1.0.0/16 rp 2.2.2.2 origin autorp"],
        "",
        "239.1.1.1",
        "2.2.2.2",
        "prefix",
    ),
    "negative_first": (
        [DENIED, "239.1.0.0/16 rp 2.2.2.2 origin bsr"],
        "negative first",
        "239.1.1.1",
        "dense",
        "negative-first",
    ),
    "override_before_negative": (
        [DENIED, "224.0.0.0/4 rp 2.2.2.2 override"],
        "negative first",
        "239.1.1.1",
        "2.2.2.2",
        "override",
    ),
    "bidir": (
        ["224.0.0.0/4 rp 1.1.1.1 mode bidir origin other", *BSR_PAIR],
        "",
        "239.1.1.1",
        "1.1.1.1",
        "mode",
    ),
    "origin": (
        [
            "224.0.0.0/4 rp 1.1.1.1 origin autorp",
            "224.0.0.0/4 rp 2.2.2.2",
            "224.0.0.0/4 rp 3.3.3.3 origin other",
        ],
        "",
        "239.1.1.1",
        "1.1.1.1",
        "origin",
    ),
    "priority": (
        [BSR_PAIR[0] + " priority 1", BSR_PAIR[1]],
        "",
        "239.1.1.0",
        "2.2.2.2",
        "priority",
    ),
    "hash_block_0": (BSR_PAIR, "", "239.1.1.0", "3.3.3.3", "hash"),
    "hash_block_4": (BSR_PAIR, "", "239.1.1.4", "2.2.2.2", "hash"),
    "bidir_has_no_hash": (
        [entry + " mode bidir" for entry in BSR_PAIR],
        "",
        "239.1.1.4",
        "3.3.3.3",
        "address",
    ),
    "draft_has_no_priority": (
        [BSR_PAIR[0] + " priority 1", BSR_PAIR[1]],
        "selection draft",
        "239.1.1.0",
        "3.3.3.3",
        "hash",
    ),
    "draft_hashes_static": (
        ["224.0.0.0/4 rp 2.2.2.2", "224.0.0.0/4 rp 3.3.3.3"],
        "selection draft",
        "239.1.1.4",
        "2.2.2.2",
        "hash",
    ),
    "address": (
        ["224.0.0.0/4 rp 10.2.1.1", "224.0.0.0/4 rp 1.1.2.7"],
        "",
        "239.1.1.1",
        "10.2.1.1",
        "address",
    ),
    "address6": (
        ["ff00::/8 rp 2001:db8:1::1", "ff00::/8 rp 2001:db8::ff"],
        "",
        "ff0e::1",
        "2001:db8:1::1",
        "address",
    ),
}


def explain(mappings, options, group):
    commands = [f"map add {mapping}" for mapping in mappings]
    commands += [f"option set {options}"] * bool(options)
    return Node().pimrp(*commands, f"map get -d {group}")[0][0]


@each(*CASES)
def test_selects(name):
    mappings, options, group, outcome, step = CASES[name]
    for order in (mappings, mappings[::-1])[:len(mappings) or 1]:
        answer = explain(order, options, group)
        equal((answer.get("rp", answer["mode"]), answer["step"]), (outcome, step))
        equal("rp" in answer, answer["mode"] in ("sparse", "bidir"))


def test_hashes_match_cisco_and_juniper():
    for group, length, rp, value in (("239.1.1.1", 0, "1.1.1.1", 332477713),
                                     ("239.1.1.1", 0, "2.2.2.2", 1524600152),
                                     ("239.1.1.1", 0, "3.3.3.3", 450145259),
                                     ("239.1.1.1", 30, "10.255.0.3", 1929039339),
                                     ("239.239.2.1", 0, "12.0.0.2", 1936241496)):
        answer = explain([f"224.0.0.0/4 rp {rp} origin bsr hashlen {length}"], "", group)
        equal(answer["candidates"][0]["hash"], value)


def test_says_why_each_lost():
    answer = explain([*BSR_PAIR, "224.0.0.0/4 rp 4.4.4.4 origin bsr priority 200",
                      "224.0.0.0/4 rp 5.5.5.5", "238.0.0.0/8 rp 6.6.6.6"], "", "239.1.1.0")
    has(answer, rp="3.3.3.3", origin="bsr", prefix="224.0.0.0/4", step="hash")
    equal({entry["rp"]: (entry["result"], entry.get("step")) for entry in answer["candidates"]},
          {"2.2.2.2": ("lost", "hash"), "3.3.3.3": ("won", None),
           "4.4.4.4": ("lost", "priority"), "5.5.5.5": ("lost", "origin")})


def test_default_ssm_ranges_can_be_deleted():
    node = Node()
    node.pimrp("map add 224.0.0.0/4 rp 1.1.1.1", "map del 232.0.0.0/8 mode ssm",
               "map del ff3x::/32 mode ssm")
    equal(node.rp_of("232.1.1.1"), "1.1.1.1")
    equal(node.show("map show origin default"), [])
    has(Node().select("232.1.1.1"), mode="ssm")


guest.main(globals())
