/* SPDX-License-Identifier: GPL-2.0 */
/* What the local PIM daemon sends. */
#ifndef _PIMRP_NETFILTER_DAEMON_H
#define _PIMRP_NETFILTER_DAEMON_H

#include "inet/af.h"

bool pimrp_daemon_output(struct pimrp_table *table, const struct pimrp_af *af,
			 const struct pimrp_message *message, const struct net_device *out);

#endif /* _PIMRP_NETFILTER_DAEMON_H */
