/* SPDX-License-Identifier: GPL-2.0 */
/* Handing a plan to the operator's program. */
#ifndef PIMRPD_EXPORT_EXEC_H
#define PIMRPD_EXPORT_EXEC_H

#include "export/plan.h"
#include "os/loop.h"
#include "util/row.h"

/**
 * struct exec_target - the program; its owner sets the first four members
 * @vrf_name: empty for the default VRF
 * @landed: called when @entries has changed
 * @context: for that
 * @argv: or NULL while there is no program
 * @wanted: the plan
 * @running: what the program has been given, while @child is active
 * @entries: what it last took
 * @is_due: @wanted has not been given to it yet
 * @child: the process
 * @timer: its time limit, or else the next attempt
 */
struct exec_target {
	const char *vrf_name;
	void (*landed)(void *context);
	void *context;
	char *const *argv;
	struct export_entries wanted;
	struct export_entries running;
	struct export_entries entries;
	bool is_due;
	ev_child child;
	ev_timer timer;
};

void exec_init(struct exec_target *exec);
void exec_want(struct exec_target *exec, struct export_entries *wanted);
void exec_show(const struct exec_target *exec, json_object *row);
void exec_free(struct exec_target *exec);

#endif /* PIMRPD_EXPORT_EXEC_H */
