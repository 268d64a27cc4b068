/* SPDX-License-Identifier: GPL-2.0 */
/* The wire formats of Register and Register-Stop. */
#ifndef _PIMRP_PIM_H
#define _PIMRP_PIM_H

#include <linux/pim.h>

#include "af.h"

int pimrp_pim_type(const struct pimrp_message *message);
bool pimrp_pim_checksum_ok(const struct pimrp_af *af, const struct pimrp_message *message);
bool pimrp_pim_parse_register_stop(const struct pimrp_af *af,
				   const struct pimrp_message *message, struct pimrp_sg *sg);
void pimrp_pim_push_register(const struct pimrp_af *af, struct sk_buff *skb,
			     const struct pimrp_path *path, __be32 flags);

#endif /* _PIMRP_PIM_H */
