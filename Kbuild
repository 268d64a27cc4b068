# SPDX-License-Identifier: GPL-2.0

obj-m := pimrp.o

pimrp-y := main.o netns.o commit.o netdev.o table.o option.o records.o charge.o
pimrp-y += addr.o trie.o map.o select.o
pimrp-y += hooks.o ipv4.o inner.o pim.o rpf.o path.o churn.o sg_table.o
pimrp-y += tunnel.o forward.o policy.o
pimrp-y += firsthop.o flow.o share.o register.o daemon.o flood.o
pimrp-y += rp.o decap.o held.o source.o anycast.o
pimrp-y += mroute.o oil.o handover.o twins.o
pimrp-y += netlink.o $(addprefix netlink_,flow.o link.o map.o message.o option.o records.o stats.o)
pimrp-y += $(if $(CONFIG_IPV6),ipv6.o pmtu.o)
pimrp-y += $(if $(CONFIG_BRIDGE_NETFILTER),bridge.o)
pimrp-y += $(if $(CONFIG_NF_CONNTRACK),conntrack.o)
pimrp-y := $(addprefix kernel/,$(pimrp-y))

ccflags-y := -I$(src)/include/uapi -I$(src)/kernel -DPIMRP_VERSION='"$(file <$(src)/VERSION)"'

# $(call probe,MACRO,WORD,HEADER) defines MACRO if the kernel's HEADER has WORD.
# Only kernel/compat.h tests these.
probe = $(shell grep -qsw $(2) $(srctree)/include/$(3) && echo -D$(1))

ccflags-y += $(call probe,HAVE_GENL_INFO_DUMP,genl_info_dump,net/genetlink.h)
ccflags-y += $(call probe,HAVE_GET_RANDOM_U32_BELOW,get_random_u32_below,linux/random.h)
ccflags-y += $(call probe,HAVE_ICMPV6_SEND_WRAPPER,__icmpv6_send,linux/icmpv6.h)
ccflags-y += $(call probe,HAVE_NET_GSO_H,skb_gso_segment,net/gso.h)
ccflags-y += $(call probe,HAVE_TIMER_DELETE,timer_delete,linux/timer.h)
