#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The command line: its output, its errors and exit statuses, and batches."""

import json
import os
import socket
from pathlib import Path

from lib import guest, ksft
from lib.family import IPV4
from lib.ksft import contains, equal, eventually, has
from lib.net import Network, Node
from lib.process import Helper, Monitor, Process, scratch_dir
from lib.traffic import Source

EVERYTHING = ("map show", "link show", "option show")

# Each command, and the word that its error must name.
MISTAKES = {
    "mop show": "mop",
    "map shw": "shw",
    "map show extra": "extra",
    "map show origin embedded": "embedded",
    "map add": "add",
    "map add 10.0.0.0/8 rp 1.1.1.1": "10.0.0.0/8",
    "map add 239.0.0.1/8 rp 1.1.1.1": "239.0.0.1/8",
    "map add 239.0.0.0/33 rp 1.1.1.1": "239.0.0.0/33",
    "map add 239.0.0.0/ rp 1.1.1.1": "239.0.0.0/",
    "map add 239.0.0.0/8": "rp",
    "map add 239.0.0.0/8 rp": "rp",
    "map add 239.0.0.0/8 rp 1.1.1": "1.1.1",
    "map add 239.0.0.0/8 rp 224.1.1.1": "224.1.1.1",
    "map add 239.0.0.0/8 rp 2001:db8::1": "2001:db8::1",
    "map add 239.0.0.0/8 rp 1.1.1.1 rp 2.2.2.2": "rp",
    "map add 239.0.0.0/8 rp 1.1.1.1 orgin bsr": "orgin",
    "map add 239.0.0.0/8 rp 1.1.1.1 priority 256": "256",
    "map add 239.0.0.0/8 rp 1.1.1.1 hashlen 33": "33",
    "map add 239.0.0.0/8 rp 1.1.1.1 holdtime 1s": "1s",
    "map add 239.0.0.0/8 rp 1.1.1.1 holdtime -1": "-1",
    "map add 239.0.0.0/8 rp 1.1.1.1 holdtime 18446744073709551617": "18446744073709551617",
    "map add 239.0.0.0/8 rp 1.1.1.1 origin bsr override": "override",
    "map add 239.0.0.0/8 rp 1.1.1.1 origin static negative": "negative",
    "map add 239.0.0.0/8 mode ssm rp 1.1.1.1": "rp",
    "-6 map add 239.0.0.0/8 rp 1.1.1.1": "239.0.0.0/8",
    "map get 10.0.0.1": "10.0.0.1",
    "map flush vrf": "vrf",
    "map add 239.0.0.0/8 rp 1.1.1.1 p 1": "p",
    "map add 239.0.0.0/8 rp 1.1.1.l": "1.1.1.l",
    "map add 239.0.0.0/8 rp lo/ipv6": "lo/ipv6",
    "link set h": "h",
    "link set h first-hop on flood yes": "yes",
    "link set h first-hop auto": "auto",
    "link set a-name-that-is-too-long flood on": "a-name-that-is-too-long",
    "option set embedded off selection best": "best",
    "option set embedded off colour red": "colour",
    "option set keepalive 0": "0",
    "option set register-source 127.0.0.1": "127.0.0.1",
    "flow flush all": "all",
    "stats -x": "-x",
}

REFUSALS = {
    "map add 232.0.0.0/8 mode dense": "exists already",
    "map del 232.0.0.0/8 mode dense": "no such mapping",
    "map del 239.0.0.0/8 rp 1.1.1.1": "no such mapping",
    "map show vrf red": 'no VRF "red"',
    "map show vrf h": "no such VRF",
    "link set eth9 flood on": 'no link "eth9"',
    "map add 239.0.0.0/8 rp eth9": '"eth9" is not an address or a link',
    "link set lo first-hop on": "loopback",
    "option set embedded off register-probe 30": "less than half",
    "autorp show": "not running",
}


def check_errors(commands, status, quote):
    node = Network("r-h").r
    before = node.pimrp(*EVERYTHING)
    done = node.cli("-j -force -batch -", stdin="\n".join(commands), status=status)
    errors = done.stderr.splitlines()
    equal((len(errors), done.stdout), (len(commands), ""))
    for number, (error, word) in enumerate(zip(errors, commands.values(), strict=True), 1):
        contains(error, f"standard input:{number}: ", quote + word + quote)
    equal(node.pimrp(*EVERYTHING), before)


def test_a_mistake_names_its_word_and_changes_nothing():
    check_errors(MISTAKES, 1, '"')


def test_a_refusal_gives_its_reason_and_changes_nothing():
    check_errors(REFUSALS, 2, "")


def test_json_of_the_design():
    node = Node()
    node.cli("map add 224.0.0.0/4 rp 3.3.3.3 origin autorp")
    equal(node.cli("-j map get 239.1.1.1").stdout,
          '[{"group":"239.1.1.1","mode":"sparse","rp":"3.3.3.3","origin":"autorp",'
          '"prefix":"224.0.0.0/4"}]\n')
    equal(node.cli("-j map get ff0e::1").stdout, '[{"group":"ff0e::1","mode":"none"}]\n')
    equal(node.cli("-j flow show").stdout, "[]\n")
    pretty = node.cli("-j -p map show").stdout
    assert pretty.count("\n") > 18
    equal(json.loads(pretty), node.show("map show"))


def test_text_reads_back_as_commands():
    node, copy = Node(), Node()
    lines = ["239.0.0.0/8 rp 1.1.1.1 origin static mode bidir override",
             "239.0.0.0/8 rp 1.1.1.1 origin autorp mode sparse negative",
             "239.0.0.0/8 rp 1.1.1.1 origin bsr mode sparse priority 7 hashlen 0"]
    node.pimrp(*(f"map add {line}" for line in lines), "map del 232.0.0.0/8 mode ssm",
               "option set selection draft register-source 1.1.1.1 register-source 2001:db8::1")
    equal(node.cli("-4 map show").stdout.splitlines(), lines)
    copy.cli("option set " + node.cli("option show").stdout)
    equal(copy.show("option show"), node.show("option show"))
    has(copy.show("option show")[0], register_source="1.1.1.1", register_source6="2001:db8::1")


def test_flush_takes_a_family_and_an_origin():
    node = Node()
    node.pimrp("map add 239.0.0.0/8 rp 1.1.1.1", "map add 239.0.0.0/8 rp 1.1.1.1 origin bsr",
               "map add ff0e::/16 rp 2001:db8::1 origin bsr", "-4 map flush origin bsr")
    equal([(e["prefix"], e["origin"]) for e in node.show("map show") if "rp" in e],
          [("239.0.0.0/8", "static"), ("ff0e::/16", "bsr")])
    node.pimrp("map flush")
    equal([entry["mode"] for entry in node.show("map show")], ["ssm"] * 17)


def test_a_batch_stops_at_an_error_unless_forced():
    batch = scratch_dir() / "batch"
    batch.write_bytes(b"\xef\xbb\xbfmap add 225.0.0.0/8 rp 1.1.1.1 # first\r\n\r\nmap oops\r\n"
                      b"map\tadd 226.0.0.0/8 rp 1.1.1.1")
    for flag, added in (("", 1), ("-force", 2)):
        node = Node()
        contains(node.cli(f"{flag} -batch {batch}", status=1).stderr, f"{batch}:3:", '"oops"')
        equal(len(node.show("map show origin static")), added)


def test_another_namespace_by_name():
    node, name = Node(), Path("/run/netns/pimrp-test")
    name.parent.mkdir(exist_ok=True)
    name.symlink_to(node.path)
    ksft.defer(name.unlink)
    Node().cli(f"-n {name.name} map add 239.0.0.0/8 rp 1.1.1.1")
    equal(node.rp_of("239.1.1.1"), "1.1.1.1")
    contains(node.cli("-n nowhere map show", status=2).stderr, '"nowhere"')


def test_help_and_version():
    node = Node()
    objects = node.cli("help").stdout.split("OBJECT:")[1].splitlines()[0].split()
    assert {"map", "link", "option", "flow", "stats", "monitor"} <= set(objects)
    usages = node.cli("-batch -", stdin="".join(f"{name} help\n" for name in objects)).stdout
    equal(usages.count("Usage: "), len(objects))
    equal(node.cli("-V").stdout, "pimrp " + (ksft.TOP / "VERSION").read_text())
    contains(node.cli("", status=1).stderr, "Usage")


def test_an_odd_link_name_stays_text():
    node = Node()
    name = os.fsdecode(b'a"\\\x1b\xff')
    node.run(["ip", "link", "add", name, "type", "dummy"])
    node.run([ksft.program("pimrp"), "link", "set", name, "flood", "on"])
    has(node.show("link show")[0], dev='a"\\\\x1b\\xff', flood=True, first_hop=False)


def test_monitor_reports_each_object():
    net = Network("src-r-rp")
    monitor = Monitor(net.r)
    net.r.pimrp("link set src first-hop on", "option set keepalive 1",
                "map add 224.0.0.0/4 rp 10.255.0.3")
    Source(net.src, IPV4).send("239.1.1.1")
    eventually(lambda: [(e["object"], e["event"], e.get("state")) for e in monitor.events()],
               [("link", "change", None), ("option", "change", None), ("map", "add", None),
                ("flow", "change", "join"), ("flow", "del", "noinfo")])


def rps(node, words=""):
    return [row["rp"] for row in node.show(f"map {words}") if "rp" in row]


def test_short_words_do_what_the_full_ones_do():
    node = Node()
    node.cli("ma a 239.0.0.0/8 r 1.1.1.1 or b p 7")
    node.pimrp("map rep 238.0.0.0/8 rp 2.2.2.2 over", "opt set keep 9")
    has(node.show("map list orig bsr")[0], prefix="239.0.0.0/8", priority=7)
    has(node.show("map ls origin static")[0], prefix="238.0.0.0/8", override=True)
    has(json.loads(node.cli("-j o").stdout)[0], keepalive=9)


def test_a_links_name_stands_for_its_address():
    node = Node()
    node.ip("link set lo up", "link add red up type vrf table 10",
            "link add name d0 up master red type dummy", "address add 169.254.0.1/16 dev d0")
    for command, error in (("map add 239.0.0.0/8 rp lo", "no routable IPv4 address"),
                           ("map add ff0e::/16 rp d0 vrf red", "no routable IPv6 address"),
                           ("map add 239.0.0.0/8 rp d0 vrf red", "no routable IPv4 address"),
                           ("map add 239.0.0.0/8 rp d0", "not in VRF default"),
                           ("map add 239.0.0.0/8 rp lo vrf red", "not in VRF red")):
        contains(node.cli(command, status=2).stderr, error)

    node.ip(*(f"address add {addr} dev lo" for addr in
              ("10.0.0.9", "10.0.0.1", "2001:db8::2", "2001:db8::1", "2001:db8::3")),
            "address add 10.1.0.1 dev red")
    node.pimrp("map add 239.0.0.0/8 rp lo", "map add ff0e::/16 rp lo", "anycast add lo member lo",
               "map add 239.0.0.0/8 rp red vrf red",
               "option set register-source lo register-source6 lo")
    equal((rps(node), rps(node, "vrf red")), (["10.0.0.9", "2001:db8::1"], ["10.1.0.1"]))
    has(node.show("anycast")[0], address="10.0.0.9", member="10.0.0.1")
    has(node.show("option")[0], register_source="10.0.0.9", register_source6="2001:db8::1")


def test_a_line_waits_for_its_links_address_and_follows_it():
    node = Node()
    helper = Helper(node, "map 238.0.0.0/8 rp 1.1.1.1\nmap 239.0.0.0/8 rp d0\n"
                          "bsr candidate-rp d0/ipv6\n")
    contains(helper.log(), 'pimrpd.conf:2: "d0" is not an address or a link')
    equal(rps(node), ["1.1.1.1"])

    waiting = helper.config.read_text()
    helper.reload("map 238.0.0.0/8 rp d9\n", "a reload adds no line that must wait")
    helper.reload(waiting)
    equal(rps(node), ["1.1.1.1"])

    helper.config.write_text("an edit that has not been reloaded\n")
    node.ip("link add name d0 up type dummy", "address add 10.0.0.1 dev d0",
            "address add 2001:db8::1 dev d0")
    eventually(lambda: rps(node), ["1.1.1.1", "10.0.0.1"])
    eventually(lambda: [row["rp"] for row in node.show("bsr")[0]["advertisements"]],
               ["2001:db8::1"])
    node.ip("address add 10.0.0.2 dev d0", "address del 10.0.0.1/32 dev d0")
    eventually(lambda: rps(node), ["1.1.1.1", "10.0.0.2"])
    node.ip("link del d0")
    eventually(lambda: rps(node), ["1.1.1.1"])


def test_status_and_the_debug_log():
    net = Network("src-r-rp")
    rp = net.rp.loopback(IPV4)
    contains(net.r.cli("status").stdout, "RPs:            none", "pimrpd is not running",
             "problem: no mapping names an RP")

    config = scratch_dir() / "pimrpd.conf"
    config.write_text("link r\nautorp announce rp lo group 239.0.0.0/8 interval 1\n"
                      "autorp agent interval 1\n")
    Helper(net.r, "link src first-hop on\nlink rp\nautorp listen\nmap 238.0.0.0/8 rp lo\n")
    agent = Process(net.rp, [ksft.program("pimrpd"), "-d", "-c", config])
    eventually(lambda: net.r.rp_of("239.1.1.1"), rp)
    agent.wait_for_log(f"sent dev r from {rp} to 224.0.1.39 protocol 17 port 496 bytes 20 "
                       "autorp announcement holdtime 4 prefixes 1")
    Source(net.src, IPV4).send("239.1.1.1")
    eventually(lambda: net.r.show("status")[0]["flows"], {"first_hop": 1, "rp": 0})

    status = net.r.show("status")[0]
    has(status, roles=["first-hop", "rp", "autorp-listener"],
        pimrpd={"running": True, "neighbours": 0})
    equal([(row["rp"], row["local"], row["origin"], row.get("from")) for row in status["rps"]],
          [(net.r.loopback(IPV4), True, "static", None), (rp, False, "autorp", net.rp.addr(IPV4))])
    contains(net.r.cli("status").stdout, "first-hop on src", "1 as first hop",
             f"{rp} for 239.0.0.0/8: autorp, from {net.rp.addr(IPV4)}")

    net.r.pimrp(*(f"map add 225.{n}.0.0/16 rp 10.9.0.{n}" for n in range(1, 40)))
    assert net.r.cli("status").stdout.count("\n") < 24
    equal(len(net.r.show("status")[0]["rps"]), 41)

    sender = net.r.socket(socket.AF_INET, socket.SOCK_DGRAM)
    for _ in range(30):
        sender.sendto(b"abc", (net.rp.addr(IPV4), 496))
    agent.wait_for_log(f"received dev r from {net.r.addr(IPV4, 'rp')} to {net.rp.addr(IPV4)}", 30)


def test_the_monitor_shows_anycast_members_and_accept_rules():
    node = Node()
    monitor = Monitor(node)
    lines = "anycast {} 10.0.0.1 member 10.0.0.2", "accept {} deny group ff0e::/16"
    node.pimrp(*(line.format(verb) for verb in ("add", "del") for line in lines))
    member = {"object": "anycast", "address": "10.0.0.1", "member": "10.0.0.2", "local": False}
    rule = {"object": "accept", "action": "deny", "source": "::/0", "group": "ff0e::/16"}
    eventually(monitor.events, [row | {"event": event} for event in ("add", "del")
                                for row in (member, rule)])

    # A reload that changes nothing is no event.
    helper = Helper(node, lines[0].format(""))
    helper.reload(lines[0].format(""))
    helper.reload("")
    eventually(lambda: [event["event"] for event in monitor.events()[4:]], ["add", "del"])


guest.main(globals())
