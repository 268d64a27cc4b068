// SPDX-License-Identifier: GPL-2.0
/*
 * The sources that registered before the daemon knew that we are their RP.
 *
 * The daemon stops such a source and keeps no state for it, so a receiver that
 * joins later would wait for the DR's next probe, a minute on. So once the export
 * has landed, we send ourselves that probe in the DR's name. It passes through
 * the module like any other, accept rules and all.
 */

#include <unistd.h>

#include "client/route.h"
#include "export/early_sources.h"
#include "os/log.h"

#define MAX_HELD	4096
/* The module keeps a probe from the daemon for 100 ms after a first Register. */
#define MIN_AGE		150	/* milliseconds */

static bool daemon_is_rp(const struct early_sources *sources, const struct addr *group)
{
	const struct addr *rp = sources->daemon_rp(sources->context, group);

	return rp && router_has_addr(sources->router, rp);
}

/* @flow is the nest of an event or a dump. */
void early_sources_note(struct early_sources *sources, const struct nl_attrs *flow)
{
	struct registration news = {
		.source = nl_addr(flow, PIMRP_A_FLOW_SOURCE),
		.group = nl_addr(flow, PIMRP_A_FLOW_GROUP),
		.sender = nl_addr(flow, PIMRP_A_FLOW_REGISTER_SOURCE),
		.rp = nl_addr(flow, PIMRP_A_FLOW_RP),
	};

	if (!flow->attr[PIMRP_A_FLOW_RP_STATE])
		return;
	if (flow->attr[PIMRP_A_FLOW_DELETED])
		vector_remove_if(held, &sources->held,
				 addr_equal(&held->registration.source, &news.source) &&
					 addr_equal(&held->registration.group, &news.group));
	else if (sources->held.count < MAX_HELD && !daemon_is_rp(sources, &news.group))
		*vector_add(&sources->held) = (struct early_source){ news, clock_now() + MIN_AGE };
}

/* An address of ours on the link toward @sender; none if that is this router. */
static const struct netdev_addr *door_for(const struct router *router, const struct addr *sender)
{
	struct next_hops hops = route_next_hops(&router->host->rtnl, router->vrf, sender);
	int ifindex = hops.count ? hops.items->ifindex : 0;

	vector_free(&hops);
	vector_for_each(own, &router->host->netdevs.addrs)
		if (own->ifindex == ifindex && own->addr.family == sender->family)
			return own;
	return NULL;
}

/* The packet is addressed to the RP, but routed to a link's own address. So it
 * cannot leave this host, and seems to come in by that link: pim6d does not listen
 * on a loopback device, where the RP's address tends to be.
 */
static void probe(const struct router *router, const struct registration *registration)
{
	const struct netdev_addr *door = door_for(router, &registration->sender);
	static struct writer writer;
	struct datagram datagram;
	int fd;

	if (!door)
		return;

	null_register_encode(&writer, registration);
	datagram = (struct datagram){ {}, door->addr, .data = writer.data, .len = writer.len };
	fd = socket_open(door->addr.family, IPPROTO_RAW, 0, door->ifindex);
	if (fd < 0 || socket_send(fd, &datagram))
		log_warning(router->name, "export: cannot replay a Register: %s", error_text());
	if (fd >= 0)
		close(fd);
}

/* Returns whether the source is done with. If it only has to wait, lowers @next. */
static bool replay(const struct early_sources *sources, const struct early_source *held,
		   msec_t *next)
{
	if (!daemon_is_rp(sources, &held->registration.group))
		return false;
	if (held->not_before > clock_now()) {
		*next = MIN(*next, held->not_before);
		return false;
	}
	probe(sources->router, &held->registration);
	return true;
}

/* For when the daemon's entries have changed. */
void early_sources_replay(struct early_sources *sources)
{
	msec_t next = NEVER;

	vector_remove_if(held, &sources->held, replay(sources, held, &next));
	timer_set(&sources->timer, next);
}

static void on_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
	early_sources_replay(timer->data);
}

void early_sources_init(struct early_sources *sources)
{
	timer_init(&sources->timer, on_timer, sources);
}

/* Before a dump, which lists them all again. It keeps those that only wait for
 * the timer, as the daemon now seems to know of them.
 */
void early_sources_relist(struct early_sources *sources)
{
	vector_remove_if(held, &sources->held, !daemon_is_rp(sources, &held->registration.group));
}

void early_sources_free(struct early_sources *sources)
{
	timer_set(&sources->timer, NEVER);
	vector_free(&sources->held);
}
