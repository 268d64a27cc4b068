/* SPDX-License-Identifier: GPL-2.0 */
/* What the core asks of a protocol or task. It knows none by name. */
#ifndef PIMRPD_CORE_SERVICE_H
#define PIMRPD_CORE_SERVICE_H

#include "client/mapping.h"
#include "client/roles.h"
#include "os/loop.h"
#include "os/socket.h"
#include "util/row.h"

#define MAX_SERVICES 8

struct router_link;

/**
 * struct instance - the first member of a service's state in one VRF
 * @service: its kind
 * @router: its owner
 * @config: its lines for that VRF
 * @timer: for &service.run
 */
struct instance {
	const struct service *service;
	struct router *router;
	const void *config;
	ev_timer timer;
};

/**
 * struct service - a protocol or task; one that is not built in has only its three names
 * @name: the object that "pimrp NAME show" asks for
 * @keyword: that starts its lines in the file, or NULL
 * @link_keyword: that it has in "link" lines, or NULL
 * @config_size: of its lines for one VRF, which start as zeros
 * @state_size: of its state in one VRF, likewise
 * @parse: the words after @keyword
 * @parse_link: the words after @link_keyword
 * @parse_filter: optional; the words of a "filter" line after @keyword
 * @free_config: what those three have allocated
 * @prepare: optional; once, before the helper gives up its privileges
 * @describe: optional; for the debug log, add keys for a message if it is the service's
 * @init: set up its state
 * @resync: optional; the module holds these mappings, and may be a new one
 * @links_changed: the router's links, or their addresses, may have changed
 * @configure: the router has a new configuration, and the old one is going
 * @decide_roles: optional; settle what the file leaves open. @have is the module's.
 * @event: optional; the module sent an event for this VRF
 * @run: optional; do what is due, and return when more is
 * @show: append rows to a list; @run has just been called
 * @destroy: free what the state has. What the module holds stays there.
 */
struct service {
	const char *name;
	const char *keyword;
	const char *link_keyword;
	size_t config_size;
	size_t state_size;
	int (*parse)(struct words *words, const char *vrf_name, void *config);
	int (*parse_link)(struct words *words, const char *link, void *config);
	int (*parse_filter)(struct words *words, bool permit, void *config);
	void (*free_config)(void *config);
	void (*prepare)(void);
	void (*describe)(int protocol, const struct datagram *datagram, json_object *row);
	void (*init)(void *state);
	void (*resync)(void *state, const struct mappings *in_module);
	void (*links_changed)(void *state);
	void (*configure)(void *state);
	void (*decide_roles)(void *state, const struct router_link *link, struct roles have,
			     struct roles *want);
	void (*event)(void *state, uint8_t cmd, const struct nl_attrs *attrs);
	msec_t (*run)(void *state, msec_t now);
	void (*show)(void *state, json_object *rows);
	void (*destroy)(void *state);
};

/* The program defines this. Later ones may rest on earlier ones, and NULL ends it. */
extern const struct service *const services[MAX_SERVICES + 1];

int service_check_built_in(const struct service *service, const char *word);
void instance_run(struct instance *instance);

/* Once, for all that has happened in this turn of the loop. */
static inline void instance_run_soon(struct instance *instance)
{
	timer_set(&instance->timer, 0);
}

#endif /* PIMRPD_CORE_SERVICE_H */
