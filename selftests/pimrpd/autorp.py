#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Auto-RP in each role, between real helpers and against packets that we build."""

import signal

from lib import guest, packets
from lib.captures import capture, tshark
from lib.family import IPV4
from lib.ksft import contains, each, equal, eventually, has
from lib.net import Network
from lib.packets import ANNOUNCE, ANNOUNCEMENT, BIDIR, DISCOVERY, MAPPING, NEGATIVE
from lib.process import Helper, Monitor
from lib.traffic import Source, Tap, inject, of_type, send_autorp, to

LISTENER = "link h\nautorp listen\n"
AGENT = "link h\nautorp agent source 10.255.0.1 scope 7\n"


def learned(node):
    return {entry["prefix"]: entry["rp"] for entry in node.show("map show origin autorp")}


def status(node):
    return node.show("autorp show")[0]


def wait_for_counters(node, **wanted):
    eventually(lambda: {key: status(node)["counters"][key] for key in wanted}, wanted)


def advertised(tap):
    return packets.autorp_entries(tap.all()[-1].data) if tap.all() else []


@each("built", "cisco")
def test_learns_an_rp_and_registers_the_first_packet_to_it(origin):
    net = Network("src-r-rp")
    net.rp.ip("address add 3.3.3.3 dev lo")
    net.r.ip(f"route add 3.3.3.3 via {net.rp.addr(IPV4)}")
    helper = Helper(net.r, "link src first-hop on\nlink rp\nautorp listen\n")
    registers = Tap(net.rp, keep=of_type(packets.REGISTER))
    if origin == "cisco":
        inject(net.rp, *(packet.raw for packet in capture("Auto-RP.cap")))
    else:
        send_autorp(net.rp, MAPPING, {"3.3.3.3": ["224.0.0.0/4"]}, source="1.1.1.1")
    eventually(lambda: net.r.select("239.1.1.1"), {
        "group": "239.1.1.1", "mode": "sparse", "rp": "3.3.3.3", "origin": "autorp",
        "prefix": "224.0.0.0/4"})
    has(net.r.show("map show origin autorp")[0], holdtime=181, **{"from": "1.1.1.1"})

    # The helper is not on the packets' path, nor needed to keep the mapping.
    source = Source(net.src, IPV4)
    sent = source.send("239.1.1.1", 3)
    helper.stop(signal.SIGKILL)
    sent += source.send("239.1.1.1", 3) + source.send("239.1.1.2")
    equal([(r.destination, r.inner.data) for r in registers.wait(7)],
          [("3.3.3.3", data) for data in sent])


def test_cisco_announcements_reach_our_agent():
    net = Network("r-h")
    mappings = Tap(net.h, keep=to(DISCOVERY))
    Helper(net.r, AGENT)
    inject(net.h, *(packet.raw for packet in capture("Auto-RP.cap")))
    eventually(lambda: advertised(mappings), [("224.0.0.0/4", "2.2.2.2", 0)])
    eventually(lambda: learned(net.r), {"224.0.0.0/4": "2.2.2.2"})


def test_frr_capture():
    net = Network("r-h")
    net.r.ip("address flush dev lo", "address flush dev h", "address add 10.0.77.1/24 dev h")
    Helper(net.r, LISTENER)
    # It was recorded at the sender, before the UDP checksums were filled in.
    inject(net.h, *(packets.udp(packet.source, packet.destination, packet.data, packets.AUTORP_PORT)
                    for packet in capture("frr-10.3-autorp.pcap")))
    eventually(lambda: net.r.rp_of("239.2.0.1"), "10.255.0.2")
    equal([net.r.rp_of("239.1.1.1"), net.r.rp_of("225.1.0.1")], ["10.255.0.1"] * 2)
    has(net.r.select("239.9.0.1"), mode="dense")
    has(status(net.r)["counters"], malformed=0)


def test_a_message_replaces_what_it_names_and_the_rest_ages_out():
    net = Network("r-h")
    Helper(net.r, LISTENER)
    monitor = Monitor(net.r)
    send_autorp(net.h, MAPPING, {"2.2.2.2": ["238.0.0.0/8", "239.0.0.0/8"]}, holdtime=3)
    send_autorp(net.h, MAPPING, {"1.1.1.1": ["239.0.0.0/8"]}, holdtime=0)
    eventually(lambda: [(e["event"], e["prefix"], e["rp"]) for e in monitor.events()],
               [("add", "238.0.0.0/8", "2.2.2.2"), ("add", "239.0.0.0/8", "2.2.2.2"),
                ("change", "239.0.0.0/8", "1.1.1.1"), ("expire", "238.0.0.0/8", "2.2.2.2")])
    equal([(e["rp"], e.get("expires")) for e in net.r.show("map show origin autorp")],
          [("1.1.1.1", None)])


def test_flags_and_trailing_bytes():
    net = Network("r-h")
    Helper(net.r, LISTENER)
    prefixes = [("225.0.0.0/8", BIDIR), ("226.0.0.0/8", NEGATIVE), ("227.0.0.0/8", 0xfc)]
    send_autorp(net.h, MAPPING, packets.autorp(MAPPING, {"1.1.1.1": prefixes}) + bytes(24))
    eventually(lambda: [net.r.select(f"{n}.1.1.1")["mode"] for n in (225, 226, 227)],
               ["bidir", "dense", "sparse"])


def test_a_bad_message_is_refused_whole_and_counted():
    net = Network("r-h")
    helper = Helper(net.r, LISTENER)
    send_autorp(net.h, MAPPING, {"1.1.1.1": ["239.0.0.0/8"]})
    good = {"2.2.2.2": ["239.0.0.0/8"]}
    for bad in ({"3.3.3.3": ["10.0.0.0/8"]}, {"3.3.3.3": ["238.0.0.0/33"]},
                {"224.1.1.1": ["238.0.0.0/8"]}, {"0.0.0.0": ["238.0.0.0/8"]}):
        send_autorp(net.h, MAPPING, good | bad)
    whole = packets.autorp(MAPPING, good | {"3.3.3.3": ["238.0.0.0/8"]})
    for _ in range(100):
        send_autorp(net.h, MAPPING, whole[:-1])
    inject(net.h, packets.udp(net.h.addr(IPV4), net.r.addr(IPV4), whole, packets.AUTORP_PORT))

    wait_for_counters(net.r, malformed=103, bad_rp=2, mappings_received=1)
    equal(learned(net.r), {"239.0.0.0/8": "1.1.1.1"})
    assert 0 < helper.log().count("refused a message") <= 40


def test_tshark_reads_what_we_send():
    net = Network("r-h")
    tap = Tap(net.h, keep=to(ANNOUNCE, DISCOVERY))
    Helper(net.r, AGENT + """
        autorp announce rp 10.255.0.1 group 225.0.0.0/8 scope 9 interval 50
        autorp announce rp 2.2.2.2 group 226.0.0.0/8 deny 226.9.0.0/16 holdtime 0
        autorp announce rp 3.3.3.3 group 227.0.0.0/8 group 228.0.0.0/7 group 230.1.1.1 bidir""")
    eventually(lambda: tap.count() >= 4)
    sent = tap.all()[:4]
    equal([(p.source, p.destination, p.ttl, len(p.data)) for p in sent],
          [("10.255.0.1", ANNOUNCE, 9, 20), ("10.0.1.1", ANNOUNCE, 16, 26),
           ("10.0.1.1", ANNOUNCE, 16, 32), ("10.255.0.1", DISCOVERY, 7, 62)])
    contains(packets.autorp_entries(sent[3].data), ("230.1.1.1/32", "3.3.3.3", BIDIR))

    rows = tshark(sent, *(f"auto_rp.{field}" for field in (
        "type", "holdtime", "rp_addr", "pim_ver", "prefix_sign", "group_prefix", "mask_len")))
    equal([row["auto_rp.holdtime"] for row in rows], ["151", "0", "181", "181"])
    equal(list(rows[3].values()), [
        "2", "181", "2.2.2.2,3.3.3.3,10.255.0.1", "2,2,2", "0,1,0,0,0,0",
        "226.0.0.0,226.9.0.0,227.0.0.0,228.0.0.0,230.1.1.1,225.0.0.0", "8,16,8,7,32,8"])


def test_an_agent_passes_the_pim_version_on():
    net = Network("r-h")
    mappings = Tap(net.h, keep=to(DISCOVERY))
    Helper(net.r, AGENT)
    for version in range(4):
        send_autorp(net.h, ANNOUNCEMENT, {f"1.1.1.{version + 1}": [f"239.{version}.0.0/16"]},
                    version=version)
    eventually(lambda: len(advertised(mappings)), 4)
    equal(list(mappings.all()[-1].data[12::12]), [0, 1, 2, 3])
    equal([entry["pim_version"] for entry in status(net.r)["mappings"]], [0, 1, 2, 3])


def test_an_agent_sends_one_copy_on_each_link():
    net = Network("r-h1 r-h2 r-h3 r-h4")
    taps = [Tap(host, keep=to(DISCOVERY)) for host in (net.h1, net.h2, net.h3, net.h4)]
    Helper(net.r, "link h1 flood on\nlink h2 flood on\nlink h3\nautorp agent\n")
    send_autorp(net.h1, ANNOUNCEMENT, {"1.1.1.1": ["239.0.0.0/8"]})
    wait_for_counters(net.r, mappings_sent=1)
    equal([[packet.source for packet in tap.all()] for tap in taps], [["10.0.3.1"]] * 3 + [[]])


def test_show_says_who_won_and_why():
    net = Network("r-h")
    Helper(net.r, AGENT + "autorp announce rp 10.255.0.1 group 239.0.0.0/8\n"
                          "autorp filter deny rp 66.0.0.0/8\n")
    send_autorp(net.h, ANNOUNCEMENT, {"1.1.2.7": ["239.0.0.0/8", ("238.0.0.0/8", NEGATIVE)],
                                      "10.2.1.1": ["238.0.0.0/8"], "66.6.6.6": ["239.0.0.0/8"]})
    wait_for_counters(net.r, announcements_received=1, filtered=1)
    shown = status(net.r)
    has(shown, role="agent,candidate", state="active", source="10.255.0.1", holdtime=181)
    equal([(c["prefix"], c["rp"], c["result"], c["reason"]) for c in shown["candidates"]],
          [("238.0.0.0/8", "1.1.2.7", "won", "negative"),
           ("238.0.0.0/8", "10.2.1.1", "lost", "a negative entry wins"),
           ("239.0.0.0/8", "1.1.2.7", "lost", "a higher address wins"),
           ("239.0.0.0/8", "10.255.0.1", "won", "the highest address")])

    send_autorp(net.h, MAPPING, {"4.4.4.4": ["239.0.0.0/8"]}, source="10.255.0.9")
    eventually(lambda: status(net.r)["state"], "silent")
    contains(net.r.cli("autorp show").stdout, "role agent,candidate state silent",
             "  agents:\n    10.255.0.9 holdtime 181", "239.0.0.0/8 rp 4.4.4.4", "filtered 1")


def test_agents_and_rps_fail_over():
    net = Network("lan=low,high,rp1,rp2,r")
    agent, candidate = (
        "link lan\nautorp agent interval 1\n",
        "link lan\nautorp announce interval 1 rp ",
    )
    Helper(net.r, "link lan\nautorp listen\n")
    Helper(net.low, agent)
    high = Helper(net.high, agent)
    Helper(net.rp1, candidate + "10.255.0.3")
    primary = Helper(net.rp2, candidate + "10.255.0.4")

    def mapping():
        return [(entry["rp"], entry["from"]) for entry in net.r.show("map show origin autorp")]
    eventually(mapping, [("10.255.0.4", "10.0.1.2")])
    eventually(lambda: status(net.low)["state"], "silent")
    monitor = Monitor(net.r)

    high.stop(signal.SIGKILL)
    eventually(mapping, [("10.255.0.4", "10.0.1.1")])
    primary.stop(signal.SIGKILL)
    eventually(mapping, [("10.255.0.3", "10.0.1.1")])
    equal([event["event"] for event in monitor.events()], ["change"])


def test_a_large_set_arrives_whole_without_fragments():
    net = Network("rp-agent-r")
    net.agent.ip("link set r mtu 1300")
    fragments = Tap(net.r, keep=lambda packet: packet.is_fragment)
    wanted = {f"239.{n // 256}.{n % 256}.0/24": "1.1.1.1" for n in range(1000)}
    config = "link agent\nautorp announce rp 1.1.1.1" + "".join(f" group {p}" for p in wanted)
    for n in range(300):
        prefix, rp = f"238.{n // 256}.{n % 256}.0/24", f"2.2.{n // 256}.{n % 256}"
        wanted[prefix] = rp
        config += f"\nautorp announce rp {rp} group {prefix}"

    Helper(net.r, "link agent\nautorp listen\n")
    Helper(net.agent, "link rp\nlink r\nautorp agent\n")
    Helper(net.rp, config)
    eventually(lambda: learned(net.r) == wanted)
    equal(fragments.all(), [])


def test_a_reload_that_stops_listening_drops_what_was_learned():
    net = Network("r-h")
    helper = Helper(net.r, LISTENER)
    net.r.pimrp("map add 225.0.0.0/8 rp 9.9.9.9 origin autorp")
    send_autorp(net.h, MAPPING, {"1.1.1.1": ["239.0.0.0/8"]})
    eventually(lambda: len(learned(net.r)), 2)

    helper.reload("link h\n")
    equal(learned(net.r), {"225.0.0.0/8": "9.9.9.9"})
    send_autorp(net.h, MAPPING, {"1.1.1.1": ["239.0.0.0/8"]})
    has(status(net.r), role="off", mappings=[])
    equal(learned(net.r), {"225.0.0.0/8": "9.9.9.9"})


def test_only_listed_links_trusted_agents_and_permitted_ranges_count():
    net = Network("r-h r-h2 r-h3")
    Helper(net.r, LISTENER + "link h2 autorp-boundary on\nautorp trust 10.0.0.0/16\n"
                             "filter deny autorp group 238.0.0.0/8\n")
    send_autorp(net.h2, MAPPING, {"1.1.1.1": ["225.0.0.0/8"]})
    send_autorp(net.h3, MAPPING, {"1.1.1.1": ["226.0.0.0/8"]})
    send_autorp(net.h, MAPPING, {"1.1.1.1": ["227.0.0.0/8"]}, source="10.1.0.1")
    send_autorp(net.h, MAPPING, {"1.1.1.1": ["238.1.0.0/16", "239.0.0.0/8"]})
    wait_for_counters(net.r, untrusted=1, filtered=1, mappings_received=1)
    equal(learned(net.r), {"239.0.0.0/8": "1.1.1.1"})


def test_each_vrf_has_its_own_autorp():
    net = Network("r-h r-h2")
    net.r.ip("link add red up type vrf table 10", "link set h2 master red")
    net.r.wait_for_carrier("h2")
    mappings = Tap(net.h2, keep=to(DISCOVERY))
    Helper(net.r, LISTENER + "vrf red\nlink h2\nautorp agent\n")
    send_autorp(net.h, MAPPING, {"1.1.1.1": ["239.0.0.0/8"]})
    send_autorp(net.h2, ANNOUNCEMENT, {"2.2.2.2": ["239.0.0.0/8"]})
    eventually(lambda: [net.r.rp_of("239.1.1.1"), net.r.rp_of("239.1.1.1 vrf red")],
               ["1.1.1.1", "2.2.2.2"])
    equal(advertised(mappings), [("239.0.0.0/8", "2.2.2.2", 0)])
    has(net.r.show("autorp show vrf red")[0], role="agent")


guest.main(globals())
