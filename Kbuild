# SPDX-License-Identifier: GPL-2.0

# dkms.conf has the same limit.
ifneq ($(filter 2.% 3.% 4.% $(addprefix 5.,0 1 2 3 4 5 6 7 8 9),$(VERSION).$(PATCHLEVEL)),)
$(error pimrp needs Linux 5.10 or later, and these headers are for $(VERSION).$(PATCHLEVEL))
endif

obj-m := pimrp.o

# From the top layer down: see Documentation/architecture.rst.
pimrp-y := main.o
pimrp-y += $(addprefix netlink/,family.o flow.o hello.o link.o map.o option.o ruleset.o stats.o)
pimrp-y += $(addprefix control/,commit.o netdev.o netns.o reachability.o)
pimrp-y += $(addprefix netfilter/,daemon.o data.o hooks.o)
pimrp-y += $(if $(CONFIG_BRIDGE_NETFILTER),netfilter/bridge.o)
pimrp-y += $(addprefix tree/,flood.o handover.o)
pimrp-y += $(addprefix rp/,anycast.o consent.o decap.o held.o rp.o rp_sg.o)
pimrp-y += $(addprefix dr/,dr.o dr_sg.o follow.o link_quota.o register.o)
pimrp-y += $(if $(CONFIG_IPV6),dr/pmtu.o)
pimrp-y += $(addprefix tunnel/,path.o tunnel.o)
pimrp-y += $(addprefix switchover/,align.o switchover.o)
pimrp-y += $(addprefix fwd/,bypass.o forward.o mroute.o mrule.o olist.o policy.o queue.o)
pimrp-y += fwd/way_out.o
pimrp-y += $(if $(CONFIG_NF_CONNTRACK),fwd/conntrack.o)
pimrp-y += $(addprefix core/,churn.o memcg.o rpf.o ruleset.o sg_table.o table.o)
pimrp-y += $(addprefix rpmap/,map.o option.o select.o trie.o)
pimrp-y += $(addprefix inet/,fingerprint.o inner.o ipv4.o ipv4_id.o offload.o pim.o)
pimrp-y += $(if $(CONFIG_IPV6),inet/ipv6.o)
pimrp-y += lib/addr.o
pimrp-y := $(addprefix kernel/,$(pimrp-y))

ccflags-y := -I$(src)/include/uapi -I$(src)/kernel -DPIMRP_VERSION='"$(file <$(src)/VERSION)"'

# $(call probe,MACRO,WORD,HEADER) defines MACRO if the kernel's HEADER has WORD.
# $(call probe_export,MACRO,SYMBOL) does if the kernel exports SYMBOL.
# Only kernel/lib/compat.h tests these.
probe = $(shell grep -qsw $(2) $(srctree)/include/$(3) && echo -D$(1))
probe_export = $(shell grep -qsw $(2) $(objtree)/Module.symvers && echo -D$(1))

ccflags-y += $(call probe,HAVE_CT_PCPU_LISTS,pcpu_lists,net/netns/conntrack.h)
ccflags-y += $(call probe,HAVE_GENL_INFO_DUMP,genl_info_dump,net/genetlink.h)
ccflags-y += $(call probe,HAVE_GET_RANDOM_U32_BELOW,get_random_u32_below,linux/random.h)
ccflags-y += $(call probe,HAVE_ICMPV6_SEND_WRAPPER,__icmpv6_send,linux/icmpv6.h)
ccflags-y += $(call probe,HAVE_MCA_LOCK,mca_lock,net/if_inet6.h)
ccflags-y += $(call probe,HAVE_NET_GSO_H,skb_gso_segment,net/gso.h)
ccflags-y += $(call probe,HAVE_NF_BRIDGE_PHYSINIF,physinif,linux/skbuff.h)
ccflags-y += $(call probe,HAVE_RB_ADD_CACHED,rb_add_cached,linux/rbtree.h)
ccflags-y += $(call probe,HAVE_SKB_CLEAR_TSTAMP,skb_clear_tstamp,linux/skbuff.h)
ccflags-y += $(call probe,HAVE_TCX_INGRESS,tcx_ingress,linux/netdevice.h)
ccflags-y += $(call probe,HAVE_TIMER_DELETE,timer_delete,linux/timer.h)
ccflags-y += $(call probe_export,HAVE_INT_ACTIVE_MEMCG,int_active_memcg)
