/* SPDX-License-Identifier: GPL-2.0 */
/* What the objects of the command line share. */
#ifndef PIMRP_CLI_COMMAND_H
#define PIMRP_CLI_COMMAND_H

#include "cli/output.h"
#include "client/family.h"
#include "util/words.h"

struct flags {
	struct output_style style;
	bool stats;
	bool details;
	int family;
};

/**
 * struct command - one command, from the arguments or from a line of a batch
 * @flags: those of the program and of this line
 * @words: what is left to parse; the flags and "vrf NAME" are taken out
 * @vrf_name: empty if none was given
 * @vrf: its ifindex, after command_connect()
 * @nl: shared by a batch, and open after command_connect()
 * @out: where rows go
 */
struct command {
	struct flags flags;
	struct words words;
	char vrf_name[IFNAMSIZ];
	uint32_t vrf;
	struct nl *nl;
	struct output out;
};

struct verb {
	const char *name;
	int (*run)(struct command *command);
};

/* @verbs ends with an empty one. The first also runs when none is named. One whose
 * name is "" takes whatever words there are. @print_usage is for a @usage that has to
 * be made from a table: see help.h.
 */
struct object {
	const char *name;
	const char *usage;
	const struct verb *verbs;
	void (*print_usage)(void);
};

int command_find_vrf(struct command *command);
typedef void describe_t(json_object *row, const struct nl_attrs *attrs, const struct flags *flags);

void command_print_object(struct command *command, const struct nlmsghdr *message, int nest,
			  int address, describe_t *describe);
int command_connect(struct command *command);
struct nlmsghdr *command_begin(struct command *command, struct nl_request *request, uint8_t cmd,
			       uint16_t flags);
void command_put_family(const struct command *command, struct nlmsghdr *message);
int command_print(struct command *command, struct nl_request *request, nl_handler_t *handler);
int command_get(struct command *command, uint8_t cmd, uint16_t flags, nl_handler_t *handler);
bool command_wants_family(const struct command *command, int family);

json_object *helper_ask(const char *object, uint32_t vrf);

#endif /* PIMRP_CLI_COMMAND_H */
