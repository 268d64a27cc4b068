#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""pimrp check finds each fault and falls silent when it is mended; and Prometheus's format."""

from prometheus_client.parser import text_string_to_metric_families

from lib import bootstrap, guest, packets
from lib.domain import Domain, wait_for_delivery
from lib.family import IPV4, both_families
from lib.findings import findings
from lib.firsthop import FirstHop
from lib.ksft import contains, equal, eventually
from lib.net import Node
from lib.process import Helper
from lib.rp import Daemon
from lib.traffic import Receiver, Source, inject


def finds(node, wanted, *arguments):
    """Exactly these findings, each with some words."""
    found = findings(node, *arguments)
    equal(set(found), set(wanted))
    for name, words in wanted.items():
        contains(found[name], words)


@both_families
def test_from_nothing_to_a_working_first_hop(family):
    net = FirstHop(family, "map flush", "link set src first-hop off")
    dr, group, far = net.dr, net.group, family.addr(99, 9)
    finds(dr, {"problem mapping": group, "problem first-hop": f"IPv{family.version}"}, group)
    dr.pimrp("link set src first-hop on", f"map add {family.all_groups} rp {far}",
             f"anycast add {family.loopback(100)} member {dr.loopback(family)}")
    finds(dr, {"problem route": far, "problem anycast": "is not local"})
    contains(dr.cli(f"check {group}", status=3).stdout, "problem: route: ", "\n  mend: add a")

    dr.ip(f"route add {far} via {net.rp.addr(family)}",
          f"address add {family.loopback(100)} dev lo")
    contains(dr.cli("check").stdout, "nothing is wrong")
    finds(dr, {"warning mapping": "ssm"}, family.pick("232.1.1.1", "ff3e::1"))


def test_traffic_that_is_dropped():
    net = FirstHop(IPV4, "option set max-flows 1")
    net.source.send(net.group)
    net.registers.wait()
    net.stop()
    stops = [Source(net.src, IPV4, ttl=1).stream(net.group), net.source.stream(IPV4.group(2))]
    eventually(lambda: all(net.dr.stats()[name] for name in ("drop_ttl", "drop_flow_limit")))
    finds(net.dr, {"problem ttl": "TTL 1", "problem limit": "max-flows"})

    for stop in stops:
        stop()
    net.dr.sysctl("ipv4/conf/src/rp_filter", 1)
    finds(net.dr, {"warning ttl": "steady", "warning limit": "steady", "warning rp-filter": "src"})


def test_an_rp_that_never_answers():
    net = FirstHop(IPV4)
    net.source.send(net.group)
    net.registers.wait()
    finds(net.dr, {"warning register-stop": "no PIM daemon"}, net.group)
    finds(net.dr, {}, IPV4.group(2))
    Daemon(net.dr, IPV4)
    finds(net.dr, {"problem register-stop": net.rp_address, "warning export": "not running"})
    net.stop()
    finds(net.dr, {"warning export": "not running"})


def test_another_dr_and_a_missing_frr():
    net = FirstHop(IPV4, "link set src first-hop off")
    Helper(net.dr, "link src first-hop auto\nexport frr pathspace absent\n")
    inject(net.src, packets.hello(net.src.addr(IPV4)))
    eventually(lambda: "warning dr" in findings(net.dr))
    finds(net.dr, {"warning dr": f"src is {net.src.addr(IPV4)}", "problem export": "cannot reach"})


def test_frr_that_disagrees():
    net = Domain("src-r", IPV4)
    rp, other = net.r.loopback(IPV4), net.src.addr(IPV4)
    net.r.frr.set_rp(other, "239.1.0.0/16")
    net.use_pimrp(rp)
    eventually(lambda: list(findings(net.r)), ["problem export"])
    finds(net.r, {"problem export": "disagrees"})


def test_a_healthy_network_has_no_finding_on_any_router():
    """Each link is a first hop, so the RP and the last hop have transit traffic on one."""
    net, group = Domain("src-dr-rp-lhr-rcv", IPV4), IPV4.group()
    net.use_pimrp(net.rp.loopback(IPV4))
    receiver = net.join(net.rcv, net.rp, group)
    Source(net.src, IPV4).stream(group)
    wait_for_delivery(receiver)
    eventually(lambda: [flow["state"] for flow in net.dr.show("flow show")], ["prune"])
    assert net.lhr.stats()["skip_not_connected"]
    for node in net.routers():
        finds(node, {})
        finds(node, {}, group)


def test_frr_cannot_resolve_the_rp_or_has_none_or_takes_the_group_for_ssm():
    net, group = Domain("rp-r-rcv", IPV4), IPV4.group()
    rp = net.rp.loopback(IPV4)
    net.r.pimrp("option set follow on")
    Receiver(net.rcv, group)
    contains(findings(net.r, group)["problem mapping"], "neither FRR nor pimrp")

    net.r.ip(f"route del {rp}", f"route add default via {net.rp.addr(IPV4)}")
    net.r.frr.configure_zebra("no ip nht resolve-via-default")
    net.r.frr.set_rp(rp, net.groups)
    eventually(lambda: "problem frr" in findings(net.r))
    finds(net.r, {"problem frr": "ip nht resolve-via-default"})
    net.r.frr.configure_zebra("ip nht resolve-via-default")
    eventually(lambda: findings(net.r), {})

    net.r.pimrp(f"map add {net.groups} rp {rp}")
    net.r.frr.configure(f"ip prefix-list ssm permit {group}/32", "ip pim ssm prefix-list ssm")
    contains(findings(net.r, group)["problem daemon"], "SSM")


def test_packets_that_fit_only_registers():
    net, group = Domain("src-dr-rp-rcv", IPV4), IPV4.group()
    net.dr.ip("link set rp mtu 1300")
    net.use_pimrp(net.rp.loopback(IPV4))
    receiver, source = net.join(net.rcv, net.rp, group), Source(net.src, IPV4)
    eventually(lambda: source.send(group, size=1400) and "warning mtu" in findings(net.dr, group))
    finds(net.dr, {"warning mtu": "whose MTU is 1300"}, group)
    equal(receiver.numbers(), list(range(source.sent)))


def test_a_passive_link_of_frrs():
    net, group = Domain("src-dr-rp", IPV4, without_frr=["rp"]), IPV4.group()
    net.use_pimrp(net.rp.loopback(IPV4))
    Source(net.src, IPV4).stream(group)
    eventually(lambda: net.dr.stats()["registers_sent"])
    assert "warning frr" not in findings(net.dr, group)
    net.dr.frr.configure("interface src", "ip pim passive")
    contains(findings(net.dr, group)["warning frr"], "src is passive")


def test_bootstraps_by_way_of_a_virtual_address():
    net = FirstHop(IPV4, "map flush")
    neighbour, bsr = net.rp.addr(IPV4), net.rp_address
    net.dr.ip(f"route replace {bsr} via {IPV4.addr(2, 254)}")
    Helper(net.dr, "link rp\nbsr listen\n")

    def send():
        inject(net.rp, packets.hello(neighbour),
               bootstrap.bootstrap(neighbour, bsr, bootstrap.group_range(IPV4.all_groups, bsr)))
        return findings(net.dr, net.group)
    eventually(lambda: "problem bsr" in send())
    finds(net.dr, {"problem bsr": f"come from {neighbour} on rp"}, net.group)
    net.dr.ip(f"route replace {bsr} via {neighbour}")
    eventually(send, {})


def test_a_vrf_is_checked_by_itself():
    node = Node()
    node.ip("link add red up type vrf table 10", "link add in up master red type dummy",
            "address add 10.1.0.1/24 dev in", "address add 10.2.0.1/32 dev red")
    node.pimrp("link set in first-hop on", "map add 224.0.0.0/4 rp 10.2.0.1 vrf red",
               "map add 224.0.0.0/4 rp 10.2.0.1", "anycast add 10.2.0.1 member 10.1.0.9 vrf red")
    finds(node, {"problem anycast": "no member"}, "vrf", "red")
    finds(node, {"problem route": "10.2.0.1", "problem first-hop": "IPv4"})
    contains(node.cli("check 10.0.0.1", status=1).stderr, "not a multicast group")


def test_prometheus_reads_the_counters_of_every_vrf():
    net, odd = FirstHop(IPV4), 'a"}\\n'
    net.dr.run(["ip", "link", "add", odd, "type", "vrf", "table", "10"])
    net.dr.pimrp(*(f"map add 239.{n}.0.0/16 rp 10.0.0.1 vrf {odd}" for n in range(2)))
    net.source.send(net.group, 3)
    net.registers.wait(3)

    def scrape(arguments=""):
        return {metric.name: (metric.type, {s.labels.get("vrf"): s.value for s in metric.samples})
                for metric in
                text_string_to_metric_families(net.dr.cli(f"stats prometheus {arguments}").stdout)}
    metrics = scrape()
    equal({name: values[None] for name, (_, values) in metrics.items()},
          {f"pimrp_{name}": value for name, value in net.dr.stats().items()})
    equal(metrics["pimrp_mappings"], ("gauge", {None: 1, odd: 2}))
    equal(metrics["pimrp_registers_sent"], ("counter", {None: 3, odd: 0}))
    equal(scrape(f"vrf '{odd}'")["pimrp_mappings"], ("gauge", {odd: 2}))


guest.main(globals())
