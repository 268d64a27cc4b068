# SPDX-License-Identifier: GPL-2.0
"""What real routers have. Unless a set-up says otherwise, they are src-dr-rp-lhr-rcv.

A link is named after the node at its far end, so "rp" on dr is the first hop's uplink.
"""

from . import steps
from .family import IPV4
from .steps import between, br_netfilter, bridge, frr, ip, iptables, link, nft, run, sysctl
from .testbed import Outcome, Setup

WHOLE, SMALL_ONLY, AS_FRR, BLOCKED, ONLY_PIMRP, REGISTERS_ONLY = Outcome

DATA = "{ip} daddr {groups} meta l4proto udp"
DROP = DATA + " drop"
ROUTERS = ("dr", "rp", "lhr")
TRANSIT = "src-dr-transit-rp-lhr-rcv"
OWN_RP = "src-rp-rcv"
ONLY4 = (IPV4,)
DR_FIREWALL, RP_FIREWALL = ("dr", "firewall"), ("rp", "firewall")


def only_between(node, incoming, outgoing):
    return nft(node, "forward", f"iifname {incoming} oifname {outgoing} ct state new accept",
               "meta l4proto pim accept", policy="drop")


FIREWALLS = [
    Setup("plain", WHOLE),
    Setup("first_hop_drops_the_group", BLOCKED, nft("dr", "forward", DROP), quick=True,
          finding=DR_FIREWALL),
    Setup("first_hop_drops_by_default", BLOCKED, nft("dr", "forward", policy="drop"),
          finding=DR_FIREWALL),
    Setup("first_hop_drops_in_postrouting", BLOCKED, nft("dr", "postrouting", DROP),
          finding=DR_FIREWALL),
    Setup("postrouting_names_an_incoming_link", BLOCKED,
          nft("dr", "postrouting", "iifname src accept", DROP), finding=DR_FIREWALL),
    Setup("first_hop_drops_large_packets", SMALL_ONLY,
          nft("dr", "forward", "meta length > 1000 " + DROP), finding=DR_FIREWALL),
    Setup("first_hop_drops_new_connections", BLOCKED,
          nft("dr", "forward", "ct state untracked accept", "ct state new " + DROP),
          finding=DR_FIREWALL),
    Setup("first_hop_drops_new_connections_and_has_a_receiver", BLOCKED, steps.also_joined("rcv2"),
          nft("dr", "forward", "ct state new " + DROP), topology="src-dr-rp-lhr-rcv dr-rcv2",
          finding=DR_FIREWALL),
    Setup("first_hop_marks_and_then_drops", BLOCKED, nft("dr", "forward", DATA + " mark set 5"),
          nft("dr", "postrouting", "mark 5 drop"), finding=DR_FIREWALL),
    Setup("first_hop_sets_dscp", WHOLE, nft("dr", "forward", DATA + " {ip} dscp set af41")),
    Setup("own_rp_drops_by_links", BLOCKED, nft("rp", "forward", "iifname src oifname rcv drop"),
          topology=OWN_RP, finding=RP_FIREWALL),
    Setup("own_rp_accepts_by_links", WHOLE, only_between("rp", "src", "rcv"), topology=OWN_RP,
          followed=AS_FRR),
    Setup("rp_drops_by_link", BLOCKED, nft("rp", "forward", "iifname dr drop"),
          finding=RP_FIREWALL),
    Setup("rp_drops_in_prerouting", BLOCKED, nft("rp", "prerouting", "iifname dr " + DROP),
          finding=RP_FIREWALL),
    Setup("last_hop_drops_the_group", BLOCKED, nft("lhr", "forward", DROP),
          finding=("lhr", "firewall")),
    Setup("all_accept_by_links", WHOLE, only_between("dr", "src", "rp"),
          only_between("rp", "dr", "lhr"), only_between("lhr", "rp", "rcv"), quick=True),
    Setup("iptables_at_the_first_hop", BLOCKED, iptables("dr", "-A FORWARD -d {groups} -j DROP"),
          finding=DR_FIREWALL),
    Setup("iptables_at_the_rp", BLOCKED, iptables("rp", "-A FORWARD -i dr -j DROP"),
          finding=RP_FIREWALL),
    Setup("iptables_accepts_and_sets_dscp", WHOLE, iptables(
        "dr", "-P FORWARD DROP", "-A FORWARD -i src -o rp -m conntrack --ctstate NEW -j ACCEPT",
        "-t mangle -A POSTROUTING -d {groups} -p udp -j DSCP --set-dscp 34")),
    Setup("nfqueue_at_the_first_hop", AS_FRR, steps.nfqueue("dr")),
    Setup("nfqueue_at_the_rp", WHOLE, steps.nfqueue("rp")),
    Setup("nfqueue_at_the_last_hop", AS_FRR, steps.nfqueue("lhr")),
    Setup("nfqueue_in_prerouting", WHOLE, *(steps.nfqueue(r, "prerouting") for r in ROUTERS)),
]

TRANSFORMS = [
    Setup("first_hop_masquerades", AS_FRR,
          nft("dr", "postrouting", f"oifname rp {DATA} masquerade", kind="nat", priority=100),
          quick=True),
    Setup("first_hop_masquerades_with_iptables", AS_FRR,
          iptables("dr", "-t nat -A POSTROUTING -o rp -p udp -j MASQUERADE")),
    Setup("first_hop_masquerades_elsewhere", WHOLE,
          nft("dr", "postrouting", "oifname internet masquerade", kind="nat", priority=100)),
    Setup("last_hop_masquerades", WHOLE,
          nft("lhr", "postrouting", f"oifname rcv {DATA} masquerade", kind="nat", priority=100)),
    # Linux gives forwarded multicast to IPsec only in IPv4.
    Setup("esp_from_the_first_hop", AS_FRR, *steps.esp("dr", "rp"), families=ONLY4),
    Setup("esp_from_the_rp", WHOLE, *steps.esp("rp", "lhr"), families=ONLY4, quick=True),
    Setup("ipsec_blocks_at_the_first_hop", BLOCKED,
          ip("dr", "xfrm policy add dst {groups} dir out action block"), families=ONLY4,
          finding=("dr", "ipsec")),
    Setup("ipsec_has_no_key_at_the_rp", BLOCKED,
          ip("rp", "xfrm policy add dst {groups} dir out tmpl src {rp_lhr} dst {lhr_rp} "
                   "proto esp mode tunnel"), families=ONLY4, finding=("rp", "ipsec")),
]

UNSEEN = [
    Setup("transit_drops_the_group", REGISTERS_ONLY, nft("transit", "forward", DROP),
          topology=TRANSIT, quick=True),
    # FRR 10.3 refuses the same lines for IPv6.
    Setup("frr_has_a_boundary_on_the_uplink", REGISTERS_ONLY,
          frr("dr", "ip prefix-list none deny any", "interface rp",
              "ip multicast boundary oil none"), families=ONLY4),
    Setup("ttl_ends_on_the_way", REGISTERS_ONLY, topology="src-dr-a-b-rp-rcv", ttl=3),
]

ADDRESSES = [
    Setup("rp_takes_registers_only_from_the_lan", WHOLE,
          nft("rp", "input", "ip daddr {rp} meta l4proto pim ip saddr != {dr_src} drop"),
          families=ONLY4),
    Setup("rp_has_no_route_to_the_uplink", WHOLE, ip("rp", "route del {dr_transit_net}"),
          sysctl("rp", "ipv4/conf/all/rp_filter", 1), topology=TRANSIT, families=ONLY4),
    Setup("strict_rp_filter", WHOLE, *(sysctl(r, "ipv4/conf/all/rp_filter", 1) for r in ROUTERS),
          families=ONLY4),
    Setup("vrrp_has_the_first_route", WHOLE,
          ip("dr", "link add link src name vrrp up type macvlan mode bridge",
             "route del {dr_src_net} dev src", "route add {dr_src_net} dev vrrp metric 256",
             "route append {dr_src_net} dev src metric 256")),
    Setup("rp_address_toward_the_receivers", WHOLE, rp="{rp_lhr}"),
    Setup("rp_address_toward_some_receivers", WHOLE, steps.also_joined("rcv2"), rp="{rp_lhr}",
          topology="src-dr-rp-lhr-rcv rp-rcv2"),
    Setup("rp_address_toward_the_source", WHOLE, rp="{rp_dr}"),
    Setup("source_on_the_routers_loopback", ONLY_PIMRP, topology="dr-rp-lhr-rcv", sender="dr",
          source="{dr}", followed=BLOCKED),
    Setup("source_on_the_routers_uplink", WHOLE, topology="dr-rp-lhr-rcv", sender="dr",
          source="{dr_rp}", followed=AS_FRR),
    Setup("routes_from_ospf", WHOLE, steps.ospf(), families=ONLY4),
    Setup("default_hellos", WHOLE, hello="30 105"),
    Setup("default_hellos_and_two_routers_on_the_lan", WHOLE, hello="30 105",
          topology="lan=src,dr,dr2 dr-rp-lhr-rcv dr2-rp"),
]

LINKS = [
    Setup("bridges", WHOLE, bridge("dr", "src"), bridge("rp", "dr"), bridge("lhr", "rp")),
    Setup("vlan_aware_bridges_and_br_netfilter", WHOLE, br_netfilter(),
          steps.vlan_on_bridge("dr", "src"), steps.vlan_on_bridge("rp", "dr"),
          steps.vlan_on_bridge("lhr", "rp")),
    Setup("vlan", WHOLE, between("src", "dr", "link add link {port} name {link} type vlan id 7")),
    Setup("bond", WHOLE, link("dr", "src", "link add {link} type bond mode active-backup",
                              "link set {port} master {link}")),
    Setup("macvlan", WHOLE, link("dr", "src", "link add link {port} name {link} type macvlan")),
    Setup("gre", WHOLE,
          between("dr", "rp", "link add {link} type gre local {here} remote {there} ttl 64")),
    Setup("wireguard", WHOLE, steps.wireguard("dr", "rp")),
    Setup("vxlan", WHOLE, between(
        "dr", "rp", "link add {link} type vxlan id 7 local {here} remote {there} dstport 4789")),
    Setup("small_mtu_on_the_uplink", WHOLE, *steps.mtu("dr", "rp", 1370)),
    Setup("small_mtu_further_on", WHOLE, *steps.mtu("transit", "rp", 1370), topology=TRANSIT),
    Setup("small_mtu_below_the_rp", SMALL_ONLY, *steps.mtu("rp", "lhr", 1280), families=ONLY4,
          finding=("rp", "mtu")),
]

VRFS = [
    Setup("vrf", WHOLE, vrf=True),
    Setup("vrf_first_hop_drops", BLOCKED,
          nft("dr", "forward", "iifname red meta sdifname src " + DROP), vrf=True,
          finding=DR_FIREWALL),
    Setup("vrf_rp_drops", BLOCKED, nft("rp", "forward", "iifname red meta sdifname dr " + DROP),
          vrf=True, finding=RP_FIREWALL),
    Setup("vrf_accepts_by_links", WHOLE, only_between("dr", "red", "rp"),
          only_between("rp", "red", "lhr"), only_between("lhr", "red", "rcv"), vrf=True),
    Setup("vrf_first_hop_masquerades", AS_FRR,
          nft("dr", "postrouting", f"oifname rp {DATA} masquerade", kind="nat", priority=100),
          vrf=True),
    Setup("vrf_vlan_aware_bridge", WHOLE, br_netfilter(), steps.vlan_on_bridge("dr", "src"),
          vrf=True),
]

OTHERS = [
    Setup("frr_is_restarted", WHOLE, steps.frr_restarted()),
    Setup("frr_is_reloaded", WHOLE, steps.frr_reloaded()),
    Setup("only_programs_may_send_pim", AS_FRR,
          nft("dr", "output", "meta skuid >= 0 accept", "meta l4proto pim drop")),
    Setup("only_programs_may_send_pim_and_the_group_is_dropped", BLOCKED,
          nft("dr", "output", "meta skuid >= 0 accept", "meta l4proto pim drop"),
          nft("dr", "forward", DROP), finding=DR_FIREWALL),
    Setup("only_programs_may_send_pim_at_the_rp", WHOLE,
          nft("rp", "output", "meta skuid >= 0 accept", "meta l4proto pim drop")),
    Setup("frr_has_use_source", AS_FRR, frr("dr", "interface src", "ip pim use-source {dr}"),
          nft("rp", "input", "ip daddr {rp} meta l4proto pim ip saddr != {dr} drop"),
          families=ONLY4),
    Setup("the_lan_has_a_routing_rule", WHOLE,
          ip("dr", "rule add from {dr_src_net} iif lo to {rp} blackhole")),
    Setup("rp_drops_by_packet_type", BLOCKED, nft("rp", "forward", "meta pkttype multicast drop"),
          finding=RP_FIREWALL),
    Setup("firewalls_check_the_reverse_path", WHOLE,
          *(nft(r, "prerouting", "fib saddr . iif oif missing " + DROP) for r in ROUTERS)),
    Setup("last_hop_limits_the_rate", WHOLE,
          nft("lhr", "forward", "limit rate over 45/second burst 10 packets " + DROP)),
    Setup("first_hop_rewrites_the_source", AS_FRR,
          nft("dr", "forward", DATA + " {ip} saddr set {dr_rp}")),
    Setup("first_hop_drops_by_connection_mark_in_a_zone", BLOCKED,
          nft("dr", "prerouting", "ct zone set 3", priority=-300),
          nft("dr", "prerouting", "iifname src ct mark set 9"),
          nft("dr", "postrouting", "ct zone 3 ct mark 9 " + DROP), finding=DR_FIREWALL),
    Setup("bridge_firewall_drops_the_group", BLOCKED, br_netfilter(), bridge("dr", "src"),
          nft("dr", "input", DROP, table="bridge"), finding=("dr", "traffic")),
    Setup("first_hop_has_a_multicast_rule", BLOCKED, ip("dr", "mrule add iif src prohibit"),
          finding=DR_FIREWALL),
    Setup("last_hop_has_a_multicast_rule", BLOCKED, ip("lhr", "mrule add iif rp blackhole"),
          finding=("lhr", "firewall")),
    Setup("rp_accepts_by_the_neighbours_mac_address", AS_FRR,
          ip("dr", "link set rp address 02:00:00:00:00:07"),
          nft("rp", "forward", "ether saddr 02:00:00:00:00:07 accept", policy="drop")),
    Setup("datagrams_in_fragments", WHOLE, only_between("dr", "src", "rp"),
          only_between("rp", "dr", "lhr"), sizes=(200, 4000)),
    Setup("uplink_has_delay", WHOLE, run("dr", "tc qdisc add dev rp root netem delay 40ms")),
    Setup("two_equal_paths_to_the_rp", WHOLE,
          ip("dr", "route replace {rp} nexthop via {a_dr} nexthop via {b_dr}"),
          topology="src-dr-a-rp-lhr-rcv dr-b-rp"),
]

SETUPS = FIREWALLS + TRANSFORMS + UNSEEN + ADDRESSES + LINKS + VRFS + OTHERS
