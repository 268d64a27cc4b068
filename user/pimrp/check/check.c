// SPDX-License-Identifier: GPL-2.0
/* pimrp check: why multicast may not be flowing, and what to do about it. */

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>

#include "check/check.h"
#include "util/text.h"

static const char usage[] = "Usage: pimrp check [GROUP]\n";

static const struct names level_names = NAMES([WARNING] = "warning", [PROBLEM] = "problem");

void check_report(struct check *check, enum level level, const char *name, const char *mend,
		  const char *finding, ...)
{
	struct output *out = &check->command->out;
	char text[512], safe[2 * sizeof(text)];
	json_object *row;
	va_list args;

	va_start(args, finding);
	vsnprintf(text, sizeof(text), finding, args);
	va_end(args);
	check->problems += level == PROBLEM;

	if (!out->style.json && !check->findings) {
		printf("%s: %s: %s\n  mend: %s\n", name_of(&level_names, level), name,
		       text_escape(safe, sizeof(safe), text), mend);
		out->rows++;
		return;
	}
	row = check->findings ? row_append(check->findings) : row_new();
	row_string(row, "level", name_of(&level_names, level));
	row_string(row, "check", name);
	row_string(row, "finding", text);
	row_string(row, "mend", mend);
	if (!check->findings)
		output_row(out, row);
}

/* Dumps what the command's VRF has. Without the attribute, links of all would come. */
int check_dump(struct check *check, uint8_t cmd, nl_handler_t *handler, void *context)
{
	struct nl_request request;

	mnl_attr_put_u32(family_begin(check->command->nl, &request, cmd, NLM_F_DUMP, 0),
			 PIMRP_A_VRF, check->command->vrf);
	return nl_talk(check->command->nl, &request, handler, context);
}

/* Returns one of a link's sysctls, or 0 if there is none. */
int check_link_setting(int family, const char *link, const char *name)
{
	char path[PATH_MAX];
	int value = 0;
	FILE *file;

	snprintf(path, sizeof(path), "/proc/sys/net/ipv%d/conf/%s/%s", family == AF_INET ? 4 : 6,
		 link, name);
	file = fopen(path, "re");
	if (!file)
		return 0;
	if (fscanf(file, "%d", &value) != 1)
		value = 0;
	fclose(file);
	return value;
}

/* Whether some program holds ipmr's socket in this namespace. */
bool check_daemon_runs(int family)
{
	return check_link_setting(family, "all", "mc_forwarding");
}

/* Returns a value of one of the helper's rows as text, or "". */
const char *check_field(json_object *row, const char *key)
{
	return json_object_get_string(json_object_object_get(row, key)) ?: "";
}

static int parse_group(struct command *command, struct addr *group)
{
	if (!words_peek(&command->words))
		return 0;
	if (words_group(&command->words, command->flags.family, group))
		return -1;
	command->flags.family = group->family;
	return 0;
}

/* The command must be connected. */
int check_run(struct check *check)
{
	int err;

	if (nl_open(&check->rtnl, NETLINK_ROUTE))
		return -1;

	err = check_daemon(check) ?: check_rps(check) ?: check_links(check) ?:
	      check_export(check) ?: check_stack(check) ?: check_traffic(check) ?:
	      check_frr(check);
	vector_free(&check->mroutes);
	nl_close(&check->rtnl);
	return err;
}

static int check_all(struct command *command)
{
	struct check check = { command };
	int err;

	if (parse_group(command, &check.group) || command_connect(command))
		return -1;

	err = check_run(&check);
	if (!err && !command->out.rows && !command->out.style.json)
		puts("nothing is wrong on this router, as far as pimrp can see");
	if (output_end(&command->out, err))
		return -1;
	if (!check.problems)
		return 0;

	error_set(EXIT_PROBLEM, "%zu problem%s found", check.problems,
		  check.problems == 1 ? "" : "s");
	return -1;
}

const struct object check_object = {
	"check", usage, (const struct verb[]){ { "", check_all }, {} }
};
