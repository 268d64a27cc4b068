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
#include <linux/rbtree.h>
#include <linux/sched/mm.h>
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

#ifndef HAVE_RB_ADD_CACHED
static inline void rb_add_cached(struct rb_node *node, struct rb_root_cached *tree,
				 bool (*less)(struct rb_node *, const struct rb_node *))
{
	struct rb_node **slot = &tree->rb_root.rb_node, *above = NULL;
	struct rb_node *first = rb_first_cached(tree);

	while (*slot) {
		above = *slot;
		slot = less(node, above) ? &above->rb_left : &above->rb_right;
	}
	rb_link_node(node, above, slot);
	rb_insert_color_cached(node, tree, !first || less(node, first));
}
#endif

#ifndef HAVE_SKB_CLEAR_TSTAMP
#define skb_clear_tstamp(skb) ((skb)->tstamp = 0)
#endif

/* A connection's count was an atomic_t, which has the same layout. */
#define pimrp_conntrack_refs(ct) ((refcount_t *)&(ct)->ct_general.use)

/* Conntrack used to list new connections by CPU, and must find one linked when it is freed. */
#ifdef HAVE_CT_PCPU_LISTS
#define pimrp_conntrack_seem_listed(ct) ({					\
	hlist_nulls_add_fake(&(ct)->tuplehash[IP_CT_DIR_ORIGINAL].hnnode);	\
	(ct)->cpu = raw_smp_processor_id();					\
})
#else
#define pimrp_conntrack_seem_listed(ct) ((void)(ct))
#endif

/* RCU is now enough for a link's list of IPv6 groups. */
#ifdef HAVE_MCA_LOCK
#define pimrp_ipv6_groups_lock(idev) read_lock_bh(&(idev)->lock)
#define pimrp_ipv6_groups_unlock(idev) read_unlock_bh(&(idev)->lock)
#else
#define pimrp_ipv6_groups_lock(idev) ((void)(idev))
#define pimrp_ipv6_groups_unlock(idev) ((void)(idev))
#endif

#ifndef HAVE_TCX_INGRESS
#define pimrp_tc_ingress(dev) rcu_access_pointer((dev)->miniq_ingress)
#else
#define pimrp_tc_ingress(dev) rcu_access_pointer((dev)->tcx_ingress)
#endif

#ifndef preempt_disable_nested
#define preempt_disable_nested() preempt_disable()
#define preempt_enable_nested() preempt_enable()
#endif

/* Without that symbol a module cannot name who pays for memory, and so nobody does. */
#ifdef HAVE_INT_ACTIVE_MEMCG
#define PIMRP_CAN_CHARGE true
#else
#define PIMRP_CAN_CHARGE false
#define set_active_memcg(memcg) ({ (void)(memcg); NULL; })
#endif

#ifndef dst_rt6_info
#define dst_rt6_info(entry) container_of(entry, struct rt6_info, dst)
#endif

#endif /* _PIMRP_LIB_COMPAT_H */
