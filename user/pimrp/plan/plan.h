/* SPDX-License-Identifier: GPL-2.0 */
/* pimrp reloc plan */
#ifndef PIMRP_PLAN_PLAN_H
#define PIMRP_PLAN_PLAN_H

#include "cli/command.h"

int reloc_plan(struct command *command);

#endif /* PIMRP_PLAN_PLAN_H */
