/* SPDX-License-Identifier: GPL-2.0 */
/* Who pays for the flows that packets make. */
#ifndef _PIMRP_CORE_MEMCG_H
#define _PIMRP_CORE_MEMCG_H

#include <linux/types.h>

struct kmem_cache;
struct pimrp_net;

void pimrp_memcg_adopt_current(struct pimrp_net *pn);
void pimrp_memcg_exit(struct pimrp_net *pn);

/* In any context. The memory is zeroed. */
void *pimrp_memcg_alloc(const struct pimrp_net *pn, size_t size, bool past_limit);
void *pimrp_memcg_cache_alloc(const struct pimrp_net *pn, struct kmem_cache *cache);

#endif /* _PIMRP_CORE_MEMCG_H */
