/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The module is written for the newest kernel. All that older ones need is
 * here, chosen by the probes in Kbuild and never by version number.
 */
#ifndef _PIMRP_LIB_COMPAT_H
#define _PIMRP_LIB_COMPAT_H

#if !defined(CONFIG_INET) || !defined(CONFIG_NETFILTER)
#error "pimrp needs a kernel with CONFIG_INET and CONFIG_NETFILTER"
#endif

#include <linux/random.h>
#include <linux/timer.h>
#include <net/genetlink.h>
#include <net/ip6_fib.h>

#ifdef HAVE_NET_GSO_H
#include <net/gso.h>
#endif

/* Exported, but declared in net/netfilter/nf_internals.h, which no headers package has. */
void nf_queue_nf_hook_drop(struct net *net);

#ifndef HAVE_GENL_INFO_DUMP
#define genl_info_dump(cb) genl_dumpit_info(cb)
#endif

#ifndef HAVE_GET_RANDOM_U32_BELOW
#define get_random_u32_below(ceil) prandom_u32_max(ceil)
#endif

/* The wrapper was for IPv6 as a module, where icmp6_send() could not be called. */
#ifndef HAVE_ICMPV6_SEND_WRAPPER
#define __icmpv6_send(skb, type, code, info, parm) icmp6_send(skb, type, code, info, NULL, parm)
#endif

/* br_netfilter used to note a packet's port by a pointer, with no reference. */
static inline bool pimrp_points_at_port(const struct sk_buff *skb)
{
#if IS_ENABLED(CONFIG_BRIDGE_NETFILTER) && !defined(HAVE_NF_BRIDGE_PHYSINIF)
	return skb_ext_exist(skb, SKB_EXT_BRIDGE_NF);
#else
	return false;
#endif
}

/* The counters of ipmr's routes have become atomic_long_t, which has the same layout. */
#define pimrp_mfc_counter(mfc, name) READ_ONCE(*(const unsigned long *)&(mfc)->mfc_un.res.name)

#ifndef HAVE_TIMER_DELETE
#define timer_delete(timer) del_timer(timer)
#endif

#ifndef dst_rt6_info
#define dst_rt6_info(entry) container_of(entry, struct rt6_info, dst)
#endif

#endif /* _PIMRP_LIB_COMPAT_H */
