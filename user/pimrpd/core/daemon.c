// SPDX-License-Identifier: GPL-2.0
/* The helper as a whole: one router for each VRF, kept in step with the world. */

#include "core/daemon.h"
#include "core/ports.h"
#include "core/sync.h"
#include "os/log.h"

#define RELIST_DELAY	20	/* milliseconds */
#define MIN_RETRY_DELAY	SECOND
#define MAX_RETRY_DELAY	(16 * SECOND)

struct router *daemon_router(const struct daemon *daemon, int vrf)
{
	vector_for_each(router, &daemon->routers)
		if ((*router)->vrf == vrf)
			return *router;
	return NULL;
}

/* For a table that may hold anything: a new VRF's, or a reloaded module's. Returns
 * -1 for a refusal, but not for a failure that will be tried again.
 */
static int attach_router(struct daemon *daemon, struct router *router)
{
	int err = sync_table(router, &daemon->config, &daemon->config);

	if (err && daemon->host.module.has_faltered) {
		log_warning("", "cannot configure the module: %s; trying again shortly",
			    error_text());
		err = 0;
	} else if (err) {
		log_error("", "the module refused the configuration: %s", error_text());
	}
	router_configure(router, config_of_vrf(&daemon->config, router->name));
	return err;
}

static int add_router(struct daemon *daemon, int vrf, const char *name)
{
	struct router *router = router_create(&daemon->host, vrf, name);

	*vector_add(&daemon->routers) = router;
	return attach_router(daemon, router);
}

/* The file knows VRFs by name, so one that was renamed is another one. */
static bool drop_if_gone(struct router *router, int deleted)
{
	const struct netdev *dev = netdevs_by_index(&router->host->netdevs, router->vrf);

	if (!router->vrf || (dev && dev->ifindex != deleted && dev->vrf == router->vrf &&
			     streq(dev->name, router->name)))
		return false;
	router_destroy(router);
	return true;
}

/* After each listing. Returns -1 if the module refused the configuration of a new router. */
static int update_routers(struct daemon *daemon)
{
	int err = 0;

	vector_remove_if(router, &daemon->routers, drop_if_gone(*router, 0));
	vector_for_each(router, &daemon->routers)
		router_update_links(*router);

	if (!daemon_router(daemon, 0))
		err = add_router(daemon, 0, "");
	vector_for_each(dev, &daemon->host.netdevs.links)
		if (dev->vrf == dev->ifindex && !daemon_router(daemon, dev->vrf))
			err |= add_router(daemon, dev->vrf, dev->name);
	return err;
}

static void log_missing_vrfs(const struct daemon *daemon)
{
	vector_for_each(vrf, &daemon->config.vrfs) {
		const struct netdev *dev = netdevs_by_name(&daemon->host.netdevs, vrf->name);

		if (*vrf->name && (!dev || dev->vrf != dev->ifindex))
			log_warning("", "waiting for VRF %s, which does not exist", vrf->name);
	}
}

/* Applies the difference, or nothing if the module refuses any of it. Either
 * way @config is left holding the configuration that is not running.
 */
static int apply_config(struct daemon *daemon, struct config *config)
{
	struct config old = daemon->config;
	char *reason;

	for (size_t i = 0; i < daemon->routers.count; i++) {
		if (!sync_table(daemon->routers.items[i], &old, config))
			continue;

		reason = must(strdup(error_text()));
		for (size_t done = 0; done <= i; done++)
			if (sync_table(daemon->routers.items[done], config, &old))
				log_error("", "cannot restore the running configuration: %s",
					  error_text());
		error_set(EXIT_REFUSED, "%s", reason);
		free(reason);
		return -1;
	}

	daemon->config = *config;
	*config = old;
	vector_for_each(router, &daemon->routers)
		router_configure(*router, config_of_vrf(&daemon->config, (*router)->name));
	log_missing_vrfs(daemon);
	return 0;
}

static void follow_link_names(struct daemon *daemon)
{
	struct config config = {};

	if (!link_names_have_changed(&daemon->config.link_names))
		return;
	if (config_parse_again(&config, &daemon->config) || apply_config(daemon, &config))
		log_error("", "cannot follow a link's address: %s", error_text());
	else
		log_info("", "a link's address has changed, and so has what its name stands for");
	config_free(&config);
}

static void relist_links(struct daemon *daemon)
{
	daemon->host.lacks_socket = netdevs_load(&daemon->host.netdevs, &daemon->host.rtnl);
	if (daemon->host.lacks_socket) {
		log_warning("", "%s", error_text());
		return;
	}
	update_routers(daemon);
	follow_link_names(daemon);
}

/* The next listing opens the sockets again, and makes a router for a VRF that is back.
 * A VRF's MTU cannot be too small, so one that was upset has been deleted.
 */
static void handle_link_event(const struct nlmsghdr *message, void *context)
{
	struct daemon *daemon = context;
	int ifindex = netdevs_upset_by(&daemon->host.netdevs, message);

	if (!ifindex)
		return;
	vector_for_each(router, &daemon->routers)
		ports_close_link(*router, ifindex);
	vector_remove_if(router, &daemon->routers, drop_if_gone(*router, ifindex));
}

static void on_link_events(struct ev_loop *loop, ev_io *io, int events)
{
	struct daemon *daemon = io->data;

	if (nl_read_events(&daemon->link_events, handle_link_event, daemon)) {
		log_info("", "%s; listing the links again", error_text());
		/* Any link may have been upset, and any VRF's table may be a new one. */
		vector_for_each(router, &daemon->routers)
			ports_close_link(*router, 0);
		daemon->host.module.has_faltered = true;
	}
	daemon->host.lacks_socket = true;
	if (!ev_is_active(&daemon->retry) ||
	    ev_timer_remaining(loop, &daemon->retry) * SECOND > RELIST_DELAY)
		timer_set(&daemon->retry, clock_now() + RELIST_DELAY);
}

static void follow_module(struct daemon *daemon, int lookup_failed)
{
	struct nl *module = &daemon->host.module;

	if (!lookup_failed) {
		if (!nl_subscribe(&daemon->module_events, module->events))
			return;
		module->has_faltered |= error_is_shortage();
	}
	log_warning("", "waiting for the module: %s", error_text());
}

/* Asking for the family by name would load the module that was just removed. */
static void resync_module(struct daemon *daemon)
{
	struct nl *module = &daemon->host.module;

	module->has_faltered = false;
	follow_module(daemon, family_find(module));
	vector_for_each(router, &daemon->routers)
		attach_router(daemon, *router);
	if (module->family && !module->has_faltered)
		log_info("", "resynchronised with the module");
}

static void handle_module_event(const struct nlmsghdr *message, void *context)
{
	struct daemon *daemon = context;
	struct nl_attrs attrs;
	uint8_t cmd = family_parse(&attrs, message);
	struct router *router = daemon_router(daemon, (int)nl_number(&attrs, PIMRP_A_VRF));

	daemon->module_is_new |= family_is_named_in(message);
	if (!daemon->module_is_new && message->nlmsg_type == daemon->host.module.family && router)
		router_call(router, event, cmd, &attrs);
}

static void on_module_events(struct ev_loop *loop, ev_io *io, int events)
{
	struct daemon *daemon = io->data;

	daemon->module_is_new = false;
	if (nl_read_events(&daemon->module_events, handle_module_event, daemon))
		log_info("", "%s", error_text());
	else if (!daemon->module_is_new)
		return;

	resync_module(daemon);
}

static bool needs_retry(const struct daemon *daemon)
{
	return daemon->host.module.has_faltered || daemon->host.lacks_socket;
}

/* Both steps work from what is wanted, so neither needs to know what failed. */
static void on_retry(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct daemon *daemon = timer->data;

	if (daemon->host.lacks_socket)
		relist_links(daemon);
	if (daemon->host.module.has_faltered)
		resync_module(daemon);
	daemon->retry_delay = needs_retry(daemon) ? MIN(2 * daemon->retry_delay, MAX_RETRY_DELAY) :
						    MIN_RETRY_DELAY;
}

static void on_before_sleep(struct ev_loop *loop, ev_prepare *prepare, int events)
{
	struct daemon *daemon = prepare->data;

	if (needs_retry(daemon) && !ev_is_active(&daemon->retry))
		timer_set(&daemon->retry, clock_now() + daemon->retry_delay);
}

/* @daemon is zeroed, but for its configuration. */
int daemon_start(struct daemon *daemon)
{
	struct host *host = &daemon->host;

	timer_init(&daemon->retry, on_retry, daemon);
	daemon->retry_delay = MIN_RETRY_DELAY;
	ev_prepare_init(&daemon->before_sleep, on_before_sleep);
	daemon->before_sleep.data = daemon;
	ev_prepare_start(EV_DEFAULT, &daemon->before_sleep);

	/* Subscribe before looking, so that no change falls in between. */
	if (nl_open(&host->module, NETLINK_GENERIC) || nl_open(&host->rtnl, NETLINK_ROUTE) ||
	    nl_open(&daemon->module_events, NETLINK_GENERIC) ||
	    nl_open(&daemon->link_events, NETLINK_ROUTE) || family_watch(&daemon->module_events) ||
	    netdevs_subscribe(&daemon->link_events))
		return -1;
	while (netdevs_load(&host->netdevs, &host->rtnl))
		if (!host->rtnl.was_interrupted)
			return -1;

	/* The module reports the daemon's Hello before its echo reaches our sockets. */
	ev_io_init(&daemon->module_io, on_module_events, nl_fd(&daemon->module_events), EV_READ);
	ev_set_priority(&daemon->module_io, EV_MAXPRI);
	daemon->module_io.data = daemon;
	ev_io_start(EV_DEFAULT, &daemon->module_io);
	io_start(&daemon->link_io, nl_fd(&daemon->link_events), EV_READ, on_link_events, daemon);
	follow_module(daemon, family_load(&host->module));
	log_missing_vrfs(daemon);
	if (update_routers(daemon))
		return refusal("not started");
	follow_link_names(daemon);
	return 0;
}

/* As apply_config(). */
int daemon_reconfigure(struct daemon *daemon, struct config *config)
{
	relist_links(daemon);
	if (link_names_check_new(&config->link_names, &daemon->config.link_names, config->name))
		return -1;
	return apply_config(daemon, config);
}

/* The module keeps all that it has, so traffic goes on. */
void daemon_stop(struct daemon *daemon)
{
	vector_for_each(router, &daemon->routers)
		router_destroy(*router);
	vector_free(&daemon->routers);
	netdevs_free(&daemon->host.netdevs);
	nl_close(&daemon->host.module);
	nl_close(&daemon->host.rtnl);
	nl_close(&daemon->module_events);
	nl_close(&daemon->link_events);
}
