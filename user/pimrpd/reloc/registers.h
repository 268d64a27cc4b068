/* SPDX-License-Identifier: GPL-2.0 */
/* The Registers that a hashed RP still gets for groups that have moved. */
#ifndef PIMRPD_RELOC_REGISTERS_H
#define PIMRPD_RELOC_REGISTERS_H

#include "core/ports.h"
#include "wire/interest.h"

typedef void register_handler_t(void *context, const struct registration *registration);

struct register_watch {
	struct ports ports;
	bool is_on;
	register_handler_t *handler;
	void *context;
};

void register_watch_init(struct register_watch *watch, struct router *router,
			 register_handler_t *handler, void *context);
void register_watch_set(struct register_watch *watch, bool on);
void register_replay(const struct router *router, const struct registration *registration);

#endif /* PIMRPD_RELOC_REGISTERS_H */
