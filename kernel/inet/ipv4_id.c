// SPDX-License-Identifier: GPL-2.0
/*
 * Any router on the way may fragment a Register, so IDs must not repeat soon: RFC 6864.
 * The stack has one counter for all Registers to an RP, which every CPU would write for
 * every packet. So each takes a run of IDs at once. A run lasts no longer than a tick, and
 * is twice as long as the one before it in that tick, so at most half are wasted.
 */

#include <linux/percpu.h>
#include <net/ip.h>

#include "inet/ipv4_id.h"

#define LONGEST_RUN 64

struct id_run {
	const struct net *net;
	unsigned long taken;
	__be32 source;
	__be32 destination;
	u16 next;
	u8 left;
	u8 length;
};

static DEFINE_PER_CPU(struct id_run, id_run);

/* For a PIM message whose addresses are filled in. */
void pimrp_ipv4_select_id(struct net *net, struct iphdr *ip)
{
	struct id_run *run;

	/* Only a softirq has its CPU to itself, and then not if it can be preempted. */
	if (IS_ENABLED(CONFIG_PREEMPT_RT) || !in_softirq()) {
		__ip_select_ident(net, ip, 1);
		return;
	}

	run = this_cpu_ptr(&id_run);
	if (time_after(jiffies, run->taken) || run->net != net || run->source != ip->saddr ||
	    run->destination != ip->daddr)
		*run = (struct id_run){ net, jiffies, ip->saddr, ip->daddr };

	if (!run->left) {
		run->length = clamp(2 * run->length, 1, LONGEST_RUN);
		run->left = run->length;
		__ip_select_ident(net, ip, run->length);
		run->next = ntohs(ip->id);
	}
	ip->id = htons(run->next++);
	run->left--;
}
