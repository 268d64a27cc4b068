/* SPDX-License-Identifier: GPL-2.0 */
/* Sending the module's own PIM messages. */
#ifndef _PIMRP_TUNNEL_TUNNEL_H
#define _PIMRP_TUNNEL_TUNNEL_H

#include <linux/ip.h>
#include <linux/netdevice.h>

#include "inet/pim.h"
#include "tunnel/path.h"

#define PIMRP_CONTROL_ENVELOPE \
	((struct pimrp_envelope){ IPTOS_PREC_INTERNETCONTROL, PIMRP_DEFAULT_TTL })

/* No packet off a wire has a TTL of 0. It marks the Register-Stops that we make
 * for the local PIM daemon, so that we do not take them for the RP's.
 */
#define PIMRP_DAEMON_TTL 0

static inline unsigned int pimrp_tunnel_overhead(const struct pimrp_af *af)
{
	return af->header_len + sizeof(struct pimreghdr);
}

static inline unsigned int pimrp_tunnel_headroom(const struct pimrp_af *af,
						 const struct pimrp_path *path)
{
	return LL_RESERVED_SPACE(path->dst->dev) + path->dst->header_len +
	       pimrp_tunnel_overhead(af);
}

bool pimrp_tunnel_send(const struct pimrp_table *table, const struct pimrp_af *af,
		       const struct pimrp_path *path, struct sk_buff *skb,
		       struct pimrp_envelope envelope);
bool pimrp_tunnel_send_stop(const struct pimrp_table *table, const struct pimrp_sg *sg,
			    const union pimrp_addr *from, const union pimrp_addr *to,
			    bool to_daemon);

#endif /* _PIMRP_TUNNEL_TUNNEL_H */
