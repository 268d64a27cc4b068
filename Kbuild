# SPDX-License-Identifier: GPL-2.0

obj-m := pimrp.o

pimrp-y := addr.o firsthop.o flood.o flow.o flow_table.o hooks.o ipv4.o link.o \
	main.o map.o netlink.o netlink_flow.o netlink_link.o netlink_map.o \
	netlink_message.o netlink_option.o netlink_stats.o option.o path.o pim.o register.o \
	select.o table.o trie.o
pimrp-y += $(if $(CONFIG_IPV6),ipv6.o pmtu.o)
pimrp-y := $(addprefix kernel/,$(pimrp-y))

ccflags-y := -I$(src)/include/uapi -DPIMRP_VERSION='"$(file <$(src)/VERSION)"'

# $(call probe,MACRO,WORD,HEADER) defines MACRO if the kernel's HEADER has WORD.
# Only kernel/compat.h tests these.
probe = $(shell grep -qsw $(2) $(srctree)/include/$(3) && echo -D$(1))

ccflags-y += $(call probe,HAVE_GENL_INFO_DUMP,genl_info_dump,net/genetlink.h)
ccflags-y += $(call probe,HAVE_GET_RANDOM_U32_BELOW,get_random_u32_below,linux/random.h)
ccflags-y += $(call probe,HAVE_NET_GSO_H,skb_gso_segment,net/gso.h)
ccflags-y += $(call probe,HAVE_TIMER_DELETE,timer_delete,linux/timer.h)
