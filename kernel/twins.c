// SPDX-License-Identifier: GPL-2.0
/*
 * From the RP's Join until its Register-Stop, each packet reaches it twice, and
 * either way may be the faster. On each link, the first copy goes out and the
 * second is stopped.
 *
 * A source may send the same bytes again and again, so a copy is paired only
 * with the newest of its kind, and only once.
 */

#include <linux/minmax.h>

#include "twins.h"

#define REGISTERED	0U
#define NATIVE		1U

static u32 tag_of(u32 digest, u32 way)
{
	return digest << 1 | way;
}

static struct pimrp_twin *find_newest(struct pimrp_twins *twins, u32 tag)
{
	unsigned int age;

	for (age = 1; age <= PIMRP_TWINS_REMEMBERED; age++) {
		struct pimrp_twin *twin =
			&twins->recent[(twins->next - age) % PIMRP_TWINS_REMEMBERED];

		if (twin->tag == tag)
			return twin;
	}
	return NULL;
}

static struct pimrp_twin *find_pinned(struct pimrp_twins *twins, u32 tag)
{
	unsigned int i;

	for (i = 0; i < twins->natives; i++)
		if (twins->first_native[i].tag == tag)
			return &twins->first_native[i];
	return NULL;
}

static void remember(struct pimrp_twins *twins, u32 tag, u32 vifs)
{
	twins->recent[twins->next++ % PIMRP_TWINS_REMEMBERED] = (struct pimrp_twin){ tag, vifs };
}

/**
 * pimrp_twins_register() - a packet has come in a Register
 * @twins: of its (S,G)
 * @digest: of the packet
 * @vifs: the links that it is for
 * @expected: those of them that native packets will take too
 *
 * Return: the links to send it on.
 */
u32 pimrp_twins_register(struct pimrp_twins *twins, u32 digest, u32 vifs, u32 expected)
{
	u32 tag = tag_of(digest, NATIVE);
	struct pimrp_twin *native;

	if (twins->caught_up)
		return 0;

	native = find_newest(twins, tag) ?: find_pinned(twins, tag);
	if (native && native->vifs) {
		twins->caught_up = !(expected & ~native->vifs);
		vifs &= ~native->vifs;
		native->vifs = 0;
	}
	if (vifs)
		remember(twins, tag_of(digest, REGISTERED), vifs);
	return vifs;
}

/* Returns whether ipmr may send the packet on the link whose bit is @vif. */
bool pimrp_twins_native(struct pimrp_twins *twins, u32 digest, u32 vif)
{
	struct pimrp_twin *twin = find_newest(twins, tag_of(digest, REGISTERED));
	u32 tag = tag_of(digest, NATIVE);

	if (twin && twin->vifs & vif) {
		twin->vifs &= ~vif;
		return false;
	}
	/* Keep the Registers' entries, as their twins may still be on the way. */
	if (twins->caught_up)
		return true;

	twin = find_newest(twins, tag);
	if (twin && twin->vifs && !(twin->vifs & vif))
		twin->vifs |= vif;
	else
		remember(twins, tag, vif);

	twin = find_pinned(twins, tag);
	if (twin)
		twin->vifs |= vif;
	else if (twins->natives < PIMRP_TWINS_PINNED)
		twins->first_native[twins->natives++] = (struct pimrp_twin){ tag, vif };
	return true;
}
