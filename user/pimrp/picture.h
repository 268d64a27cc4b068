/* SPDX-License-Identifier: GPL-2.0 */
/* A network and one candidate's tree, in Graphviz's language. */
#ifndef PIMRP_PICTURE_H
#define PIMRP_PICTURE_H

#include <stdio.h>

#include "topology.h"

void picture_write(FILE *to, const struct topology *topology, const struct candidate *rp);

#endif /* PIMRP_PICTURE_H */
