// SPDX-License-Identifier: GPL-2.0
/* pimrp: the rendezvous-point layer of PIM. See Documentation/architecture.rst. */

#include <linux/module.h>

#include "control/netdev.h"
#include "control/netns.h"
#include "dr/dr_sg.h"
#include "lib/compat.h"
#include "lib/hash.h"
#include "netlink/family.h"
#include "rp/rp_sg.h"

#define CREATE_TRACE_POINTS
#include "core/trace.h"

u32 pimrp_hash_key[PIMRP_HASH_MAX_WORDS] __ro_after_init;

static int __init pimrp_init(void)
{
	int err;

	get_random_bytes(pimrp_hash_key, sizeof(pimrp_hash_key));
	pimrp_notify = &pimrp_nl_listener;

	err = pimrp_dr_sg_cache_init();
	if (err)
		return err;

	err = pimrp_rp_sg_cache_init();
	if (err)
		goto err_flows;

	err = pimrp_netns_init();
	if (err)
		goto err_sources;

	err = pimrp_links_init();
	if (err)
		goto err_tables;

	err = pimrp_nl_init();
	if (err)
		goto err_links;
	return 0;

err_links:
	pimrp_links_exit();
err_tables:
	pimrp_netns_exit();
err_sources:
	pimrp_rp_sg_cache_exit();
err_flows:
	pimrp_dr_sg_cache_exit();
	return err;
}

static void __exit pimrp_exit(void)
{
	pimrp_nl_exit();
	pimrp_links_exit();
	pimrp_netns_exit();
	pimrp_rp_sg_cache_exit();
	pimrp_dr_sg_cache_exit();
}

module_init(pimrp_init);
module_exit(pimrp_exit);

MODULE_DESCRIPTION("PIM rendezvous points: group-to-RP mapping and Registers");
MODULE_LICENSE("GPL");
MODULE_VERSION(PIMRP_VERSION);
MODULE_ALIAS_GENL_FAMILY(PIMRP_FAMILY_NAME);
