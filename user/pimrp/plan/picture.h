/* SPDX-License-Identifier: GPL-2.0 */
/* A network and one candidate's tree, in Graphviz's language. */
#ifndef PIMRP_PLAN_PICTURE_H
#define PIMRP_PLAN_PICTURE_H

#include <stdio.h>

#include "plan/topology.h"

void picture_write(FILE *to, const struct topology *topology, const struct candidate *rp);

#endif /* PIMRP_PLAN_PICTURE_H */
