// SPDX-License-Identifier: GPL-2.0
/*
 * Which groups are in use, and the Joins that came before the daemon knew their
 * RP. A PIM daemon drops a Join that names an RP other than its own, and the next
 * one comes a minute later. So we keep it, and loop it back to the daemon in its
 * sender's name once the export has landed.
 */

#include <netinet/icmp6.h>
#include <unistd.h>

#include "export/interest.h"
#include "os/log.h"
#include "pim/service.h"

/* IGMP's Group Membership Interval, which is longer than a Join's holdtime. */
#define USE_TIME	(260 * SECOND)
#define MAX_USED	16384
#define MAX_HELD	4096

/* Compares two things that start with an address. */
static int by_group(const void *a, const void *b)
{
	return addr_cmp(a, b);
}

void interest_note(struct interest *interest, const struct addr *group)
{
	struct used_group *used = vector_search(&interest->used, group, by_group);
	msec_t now = clock_now();

	if (used) {
		used->expires = now + USE_TIME;
		return;
	}
	if (!interest->is_enabled || addr_is_link_local_group(group))
		return;
	if (interest->used.count == MAX_USED) {
		log_warning(interest->router->name, "export: too many groups to follow %s",
			    addr_str(group));
		return;
	}

	for (used = vector_add(&interest->used);
	     used > interest->used.items && by_group(used - 1, group) > 0; used--)
		*used = used[-1];
	*used = (struct used_group){ *group, now, now + USE_TIME };
	interest->on_new_group(interest->context, group);
}

/* Forgets what has gone out of use, and returns when the next group will. */
msec_t interest_expire(struct interest *interest)
{
	msec_t now = clock_now(), next = NEVER;

	vector_remove_if(held, &interest->held, held->expires <= now);
	vector_remove_if(used, &interest->used, used->expires <= now);
	vector_for_each(used, &interest->used)
		next = MIN(next, used->expires);
	return next;
}

static int oldest_first(const void *a, const void *b)
{
	const struct used_group *x = a, *y = b;

	return COMPARE(x->since, y->since) ?: by_group(a, b);
}

/* Oldest first. The caller frees the result. */
struct groups interest_groups(const struct interest *interest)
{
	DECLARE_VECTOR(struct used_group, sorted) = {};
	struct groups groups = {};

	vector_for_each(used, &interest->used)
		*vector_add(&sorted) = *used;
	vector_sort(&sorted, oldest_first);
	vector_for_each(used, &sorted)
		*vector_add(&groups) = used->group;
	vector_free(&sorted);
	return groups;
}

static void receive_report(void *context, int ifindex, const struct datagram *datagram)
{
	struct groups groups = report_decode(datagram);

	vector_for_each(group, &groups)
		interest_note(context, group);
	vector_free(&groups);
}

static void on_old_report(struct ev_loop *loop, ev_io *io, int events)
{
	struct datagram datagram;

	for (int i = 0; i < READ_BUDGET && socket_receive(io->fd, IPPROTO_IGMP, &datagram); i++)
		receive_report(io->data, 0, &datagram);
}

static bool daemon_takes(const struct interest *interest, const struct shared_tree_entry *join)
{
	const struct addr *rp = interest->daemon_rp(interest->context, &join->group);

	return rp && addr_equal(rp, &join->rp);
}

/* Whatever a neighbour says of a group takes the place of what it said before. */
static void hold(struct interest *interest, const struct held_join *news)
{
	const struct shared_tree_entry *join = &news->join;

	vector_remove_if(held, &interest->held,
			 held->ifindex == news->ifindex &&
				 addr_equal(&held->sender, &news->sender) &&
				 addr_equal(&held->join.group, &join->group) &&
				 (join->is_join || addr_equal(&held->join.rp, &join->rp)));
	if (!join->is_join)
		return;

	if (interest->held.count < MAX_HELD && !daemon_takes(interest, join))
		*vector_add(&interest->held) = *news;
	interest_note(interest, &join->group);
}

static void receive_join_prune(void *context, int ifindex, const struct datagram *datagram)
{
	struct interest *interest = context;
	struct shared_tree_entries entries = {};
	struct pim_message message;

	if (pim_decode(datagram, &message) || message.type != PIM_JOIN_PRUNE ||
	    !addr_is_multicast(&datagram->destination) || join_prune_decode(&message, &entries))
		return;

	vector_for_each(entry, &entries)
		if (router_has_addr(interest->router, &entry->upstream))
			hold(interest,
			     &(struct held_join){ ifindex, datagram->source, *entry,
						  clock_now() + entry->holdtime * SECOND });
	vector_free(&entries);
}

/* Returns whether the Join is done with. */
static bool replay(struct interest *interest, const struct held_join *held, msec_t now)
{
	struct shared_tree_entry join = held->join;
	static struct writer writer;
	struct datagram datagram;

	join.holdtime = seconds_until(held->expires, now);
	if (!join.holdtime || !daemon_takes(interest, &join))
		return !join.holdtime;

	datagram = join_encode(&writer, &join, &held->sender);
	ports_send(&interest->joins, held->ifindex, &datagram);
	return true;
}

/* For when the daemon's entries have changed. */
void interest_replay(struct interest *interest)
{
	msec_t now = clock_now();

	/* The daemon may have had a Prune that we have not read, and a Join would undo it. */
	if (interest->held.count)
		ports_for_each(port, &interest->joins)
			ev_invoke(EV_DEFAULT, &port->io, EV_READ);
	vector_remove_if(held, &interest->held, replay(interest, held, now));
}

static bool wants_link(void *context, const struct router_link *link)
{
	const struct interest *interest = context;

	return interest->is_enabled;
}

/* What is multicast from the socket may have any source, and stays in this host. */
static int loop_back_only(int fd, int family)
{
	bool ipv4 = family == AF_INET;
	int level = ipv4 ? IPPROTO_IP : IPPROTO_IPV6;

	if (socket_set(fd, level, ipv4 ? IP_TRANSPARENT : IPV6_TRANSPARENT, 1) ||
	    socket_set(fd, level, ipv4 ? IP_MULTICAST_LOOP : IPV6_MULTICAST_LOOP, 1) ||
	    socket_set(fd, level, ipv4 ? IP_MULTICAST_TTL : IPV6_MULTICAST_HOPS, 0))
		return refusal("cannot set up a socket for loopback: %m");
	return 0;
}

/* For a raw IPv4 socket. Others that have asked get the packets too. */
static int take_router_alerts(int fd)
{
	return socket_set(fd, IPPROTO_IP, IP_ROUTER_ALERT, 1) ? refusal("router alert: %m") : 0;
}

/* For an ICMPv6 socket: the reports of MLD versions 1 and 2. */
static int take_only_mld(int fd, int family)
{
	struct icmp6_filter filter;

	ICMP6_FILTER_SETBLOCKALL(&filter);
	ICMP6_FILTER_SETPASS(MLD_LISTENER_REPORT, &filter);
	ICMP6_FILTER_SETPASS(143, &filter);
	if (setsockopt(fd, IPPROTO_ICMPV6, ICMP6_FILTER, &filter, sizeof(filter)))
		return refusal("cannot filter ICMPv6: %m");
	return 0;
}

static int prepare_for_joins(int fd, int family)
{
	return loop_back_only(fd, family) ?: pim_keep_registers_out(fd, family);
}

void interest_init(struct interest *interest)
{
	const struct addr all_igmp_routers = addr_from_ipv4(0xe0000016);
	const struct addr all_mld_routers = { AF_INET6, { 0xff, 0x02, [15] = 0x16 } };
	const struct ports common = {
		.router = interest->router,
		.name = "export",
		.wants = wants_link,
		.context = interest,
	};

	interest->joins = common;
	interest->joins.protocol = IPPROTO_PIM;
	interest->joins.groups[0] = pim_all_routers(AF_INET);
	interest->joins.groups[1] = pim_all_routers(AF_INET6);
	interest->joins.prepare = prepare_for_joins;
	interest->joins.receive = receive_join_prune;

	for (int i = 0; i < 2; i++) {
		interest->reports[i] = common;
		interest->reports[i].family = i ? AF_INET6 : AF_INET;
		interest->reports[i].protocol = i ? IPPROTO_ICMPV6 : IPPROTO_IGMP;
		interest->reports[i].groups[0] = i ? all_mld_routers : all_igmp_routers;
		interest->reports[i].prepare = i ? take_only_mld : NULL;
		interest->reports[i].receive = receive_report;
	}
}

static void open_old_reports(struct interest *interest)
{
	int fd = socket_open(AF_INET, IPPROTO_IGMP, 0, interest->router->vrf);

	if (fd >= 0 && !take_router_alerts(fd)) {
		io_start(&interest->old_reports, fd, EV_READ, on_old_report, interest);
		return;
	}
	interest->router->host->lacks_socket |= error_is_shortage();
	log_warning(interest->router->name, "export: cannot hear IGMPv2: %s", error_text());
	if (fd >= 0)
		close(fd);
}

void interest_update_sockets(struct interest *interest)
{
	ports_update(&interest->joins);
	for (int i = 0; i < 2; i++)
		ports_update(&interest->reports[i]);
	if (!interest->is_enabled)
		io_close(&interest->old_reports);
	else if (!ev_is_active(&interest->old_reports))
		open_old_reports(interest);
}

void interest_free(struct interest *interest)
{
	io_close(&interest->old_reports);
	ports_close(&interest->joins);
	for (int i = 0; i < 2; i++)
		ports_close(&interest->reports[i]);
	vector_free(&interest->used);
	vector_free(&interest->held);
}
