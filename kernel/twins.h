/* SPDX-License-Identifier: GPL-2.0 */
/* Letting one copy out of a packet that comes both in a Register and natively. */
#ifndef _PIMRP_TWINS_H
#define _PIMRP_TWINS_H

#include <linux/types.h>

#define PIMRP_TWINS_REMEMBERED	32
#define PIMRP_TWINS_PINNED	4

/* @tag is a packet's digest, with the way that it came in its lowest bit. @vifs
 * are the links that it went out of, and where its twin has yet to be stopped.
 */
struct pimrp_twin {
	u32 tag;
	u32 vifs;
};

/**
 * struct pimrp_twins - all zeros to begin with; the owner does the locking
 * @recent: a ring
 * @first_native: kept, however far the native packets run ahead
 * @next: place in @recent
 * @natives: number of @first_native
 * @caught_up: the Registers have reached a packet that came natively, so they
 *	have nothing more to add
 */
struct pimrp_twins {
	struct pimrp_twin recent[PIMRP_TWINS_REMEMBERED];
	struct pimrp_twin first_native[PIMRP_TWINS_PINNED];
	u8 next;
	u8 natives;
	bool caught_up;
};

u32 pimrp_twins_register(struct pimrp_twins *twins, u32 digest, u32 vifs, u32 expected);
bool pimrp_twins_native(struct pimrp_twins *twins, u32 digest, u32 vif);

#endif /* _PIMRP_TWINS_H */
