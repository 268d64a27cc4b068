// SPDX-License-Identifier: GPL-2.0
/* pimrp reloc */

#include "objects.h"
#include "plan/plan.h"

static const char usage[] =
	"Usage: pimrp reloc show\n"
	"       pimrp reloc plan { FILE | - } [dot { FILE | - }]\n"
	"\n"
	"  show                 the groups that pimrpd has moved, or may move\n"
	"  plan                 compare the candidate RPs of a network in a file\n"
	"  dot                  also draw the result, for Graphviz\n";

const struct object reloc_object = {
	"reloc", usage, (const struct verb[]){ { "show", helper_show }, { "plan", reloc_plan }, {} }
};
