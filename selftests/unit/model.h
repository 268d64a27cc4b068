/* SPDX-License-Identifier: GPL-2.0 */
/* A naive table of mappings, to compare the module's with. */
#ifndef PIMRP_MODEL_H
#define PIMRP_MODEL_H

#include "rpmap/select.h"

#define MODEL_SIZE 512

/* In order of key. An entry is "pending" if the transaction in hand made it. */
struct model {
	struct pimrp_mapping entry[MODEL_SIZE];
	unsigned int count;
};

/* @lost_at is by index in the model, for the entries that contain the group. */
struct model_answer {
	const struct pimrp_mapping *winner;
	enum pimrp_step step;
	enum pimrp_step lost_at[MODEL_SIZE];
};

int model_order(const struct pimrp_mapping *a, const struct pimrp_mapping *b);
bool model_contains(const struct pimrp_prefix *prefix, const union pimrp_addr *group);
void model_remove(struct model *model, unsigned int index);
int model_apply(struct model *model, enum pimrp_map_op op, const struct pimrp_mapping *mapping);
void model_supersede(struct model *model, const struct pimrp_mapping *by);
void model_select(const struct model *model, const struct pimrp_options *options,
		  const struct pimrp_rp_set *unreachable, const union pimrp_addr *group,
		  struct model_answer *answer);

#endif /* PIMRP_MODEL_H */
