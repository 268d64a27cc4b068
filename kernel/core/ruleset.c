// SPDX-License-Identifier: GPL-2.0
/* An RP's two short lists: the members of anycast sets, and the accept rules. */

#include <linux/pimrp.h>
#include <linux/slab.h>

#include "core/ruleset.h"

static int record_cmp(const struct pimrp_record *a, const struct pimrp_record *b)
{
	return memcmp(a, b, offsetof(struct pimrp_record, managed));
}

/* Returns whether the key is there. @pos gets its place either way. */
static bool find(const struct pimrp_records *records, const struct pimrp_record *key,
		 unsigned int *pos)
{
	for (*pos = 0; *pos < records->count; (*pos)++)
		if (record_cmp(&records->record[*pos], key) >= 0)
			return !record_cmp(&records->record[*pos], key);
	return false;
}

/* A copy with room for the most that a list may hold. It is freed with kvfree(). */
struct pimrp_records *pimrp_records_draft(const struct pimrp_records *old, bool keep_managed)
{
	const struct pimrp_record *record;
	struct pimrp_records *draft;

	draft = kvzalloc(struct_size(draft, record, PIMRP_MAX_RECORDS), GFP_KERNEL_ACCOUNT);
	if (!draft)
		return NULL;

	pimrp_records_for_each(record, old)
		if (keep_managed || !record->managed)
			memcpy(&draft->record[draft->count++], record, sizeof(*record));
	return draft;
}

/* A record that the operator has added too stays the operator's. */
int pimrp_records_add(struct pimrp_records *draft, const struct pimrp_record *record)
{
	unsigned int pos;

	if (find(draft, record, &pos))
		return record->managed ? 0 : -EEXIST;
	if (draft->count == PIMRP_MAX_RECORDS)
		return -ENOSPC;

	memmove(&draft->record[pos + 1], &draft->record[pos],
		flex_array_size(draft, record, draft->count - pos));
	memcpy(&draft->record[pos], record, sizeof(*record));
	draft->count++;
	return 0;
}

int pimrp_records_delete(struct pimrp_records *draft, const struct pimrp_record *record)
{
	unsigned int pos;

	if (!find(draft, record, &pos))
		return -ENOENT;

	draft->count--;
	memmove(&draft->record[pos], &draft->record[pos + 1],
		flex_array_size(draft, record, draft->count - pos));
	return 0;
}

/* The list to publish: NULL if it is empty, or an error pointer. */
struct pimrp_records *pimrp_records_trim(const struct pimrp_records *draft)
{
	if (!draft->count)
		return NULL;
	return kmemdup(draft, struct_size(draft, record, draft->count), GFP_KERNEL_ACCOUNT) ?:
	       ERR_PTR(-ENOMEM);
}

/* The members for @address; there are none if it is not an anycast address. */
struct pimrp_anycast_set pimrp_anycast_set(const struct pimrp_records *records,
					   const union pimrp_addr *address, unsigned int addr_len)
{
	struct pimrp_anycast_set set = {};
	const struct pimrp_record *record;

	pimrp_records_for_each(record, records)
		if (record->addr_len == addr_len &&
		    pimrp_addr_equal(&record->anycast.address, address) && !set.count++)
			set.members = record;
	return set;
}

/* 0 if @member is not one. */
u64 pimrp_anycast_bit(const struct pimrp_anycast_set *set, const union pimrp_addr *member)
{
	unsigned int i;

	for (i = 0; i < set->count; i++)
		if (pimrp_addr_equal(&set->members[i].anycast.member, member))
			return BIT_ULL(i);
	return 0;
}
