#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Beside br_netfilter, which runs the IP hooks on what a bridge has yet to deliver."""

from lib import guest, packets
from lib.family import both_families
from lib.firsthop import FirstHop
from lib.ksft import equal, has
from lib.mroute import Ipmr
from lib.nic import Nic
from lib.steps import ruleset
from lib.traffic import PimSocket, Receiver


def first_hop_on_vlan_10(family, *commands):
    """Untagged frames are in VLAN 10, and the port also carries VLAN 20."""
    net = FirstHop(family)
    guest.modprobe("br_netfilter")
    net.dr.sysctl("bridge/bridge-nf-filter-vlan-tagged", 1)
    net.nic = Nic(net.dr, family, "port", 50)
    net.dr.ip("link add br0 up type bridge vlan_filtering 1", "address flush dev port",
              "link set port master br0", "link add link br0 name lan up type vlan id 10",
              "link add link br0 name other up type vlan id 20", *commands,
              f"address add {net.dr.addr(family, 'port')}/{family.pick(24, 64)} dev lan")
    net.dr.run(["bridge", "-batch", "-"], "vlan add dev br0 vid 10 self\n"
               "vlan add dev br0 vid 20 self\nvlan add dev port vid 20\n"
               "vlan add dev port vid 10 pvid untagged\n")
    net.dr.wait_for_carrier("lan")
    net.dr.pimrp("link set lan first-hop on")
    net.rp.ip(f"route add {net.nic.sender} via {net.dr.addr(family, 'rp')}")
    return net


def send(net, group, vlan=None, count=1):
    frame = net.nic.frame(packets.udp(net.nic.sender, group, bytes(8)))
    tag = b"\x81\x00" + vlan.to_bytes(2, "big") if vlan else b""
    net.nic.send_burst([[frame[:12] + tag + frame[12:]]] * count)


@both_families
def test_a_vlan_of_a_bridge_is_a_first_hop(family):
    net = first_hop_on_vlan_10(family)
    send(net, family.group(2), vlan=20)
    send(net, net.group, count=5)
    send(net, net.group, vlan=10, count=5)
    equal({register.inner.destination for register in net.registers.wait(10)}, {net.group})
    has(net.flow(), dev="lan", packets=10)


@both_families
def test_so_is_a_macvlan_on_it(family):
    net = first_hop_on_vlan_10(family)
    net.dr.ip("link add link lan name vrrp up type macvlan mode bridge",
              f"route append {family.subnet(50)} dev vrrp")
    net.dr.wait_for_carrier("vrrp")
    net.dr.pimrp("link set lan first-hop off", "link set vrrp first-hop on")
    send(net, net.group, count=10)
    net.registers.wait(10)


@both_families
def test_what_the_bridge_drops_is_not_registered(family):
    net = first_hop_on_vlan_10(family)
    ip = family.pick("ip", "ip6")
    net.dr.nft(ruleset("input", f"{ip} daddr {family.group(2)} drop", table="bridge"))
    net.dr.nft(ruleset("prerouting", f"{ip} daddr {family.group(3)} drop"))
    for group in (family.group(2), family.group(3), net.group):
        send(net, group)
    equal([register.inner.destination for register in net.registers.wait()], [net.group])


@both_families
def test_a_link_with_an_ingress_filter_is_left_to_the_daemon(family):
    """The filter runs after the bridge has handed the packet up."""
    net = first_hop_on_vlan_10(family)
    net.dr.nft('table netdev t { chain c { type filter hook ingress device "lan" priority 0; '
               "drop; }; }")
    send(net, net.group)
    net.dr.nft("flush ruleset")
    net.dr.run(["tc", "-batch", "-"], "qdisc add dev br0 ingress\n"
               "filter add dev br0 ingress u32 match u32 0 0 flowid 1:1\n")
    send(net, net.group)
    net.dr.wait_for_stats(skip_ingress=2, registers_sent=0)
    net.dr.run(["tc", "qdisc", "del", "dev", "br0", "ingress"])
    send(net, net.group)
    net.registers.wait(1)


@both_families
def test_in_a_vrf_a_packet_is_registered_once(family):
    net = first_hop_on_vlan_10(family, "link add red up type vrf table 10",
                               "link set lan master red")
    net.dr.sysctl("ipv6/conf/all/keep_addr_on_down", 1)
    net.dr.ip("link set rp master red")
    net.dr.wait_for_carrier("rp")
    net.dr.pimrp(f"map add {net.group} rp {net.rp.addr(family)} vrf red")
    send(net, net.group, count=3)
    net.registers.wait(3)
    has(net.dr.stats("vrf red"), registers_sent=3)


@both_families
def test_fragments_that_conntrack_joins_are_registered_as_fragments(family):
    net = first_hop_on_vlan_10(family)
    net.dr.nft(ruleset("prerouting", "ct state new"))
    daemon = Ipmr(net.rp, family)
    receiver = Receiver(net.rp, net.group, link=family.pick("pimreg", "pim6reg"))
    for fragment in packets.fragments(packets.udp(net.nic.sender, net.group, bytes(2000)), 1280):
        net.nic.send(fragment)
    assert all(register.inner.is_fragment for register in net.registers.wait(2))
    receiver.wait()
    daemon.sock.close()


@both_families
def test_a_packets_vlan_tag_stays_behind(family):
    net, dense = first_hop_on_vlan_10(family), family.group(2)
    net.dr.pimrp(f"map add {dense} mode dense", "option set dense-flood on",
                 "link set lan flood on", "link set rp flood on")
    registers, flooded = PimSocket(net.rp, family, packets.REGISTER), Receiver(net.rp, dense)
    for group in (net.group, dense):
        send(net, group, vlan=10)
    equal(packets.Packet(registers.next()[8:]).destination, net.group)
    flooded.wait(1)


guest.main(globals())
