// SPDX-License-Identifier: GPL-2.0
/* The objects that pimrpd holds, and we only print. */

#include <errno.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#include "cli/command.h"
#include "util/control.h"

static int connect_to_helper(int fd)
{
	const struct timeval timeout = { .tv_sec = CONTROL_TIMEOUT };
	struct sockaddr_un address;

	if (control_address(&address, "sock"))
		return -1;

	setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout));
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout));
	if (!connect(fd, (struct sockaddr *)&address, sizeof(address)))
		return 0;
	if (errno == ENOENT || errno == ECONNREFUSED)
		return refusal("pimrpd is not running in this network namespace");
	return refusal("cannot reach pimrpd at %s: %m", address.sun_path);
}

static int ask_on(int fd, const char *object, uint32_t vrf, json_object **rows)
{
	char request[CONTROL_MAX_REQUEST];
	int len, err;

	len = snprintf(request, sizeof(request), "%s %u\n", object, vrf);
	if (send(fd, request, len, MSG_NOSIGNAL) != len)
		return refusal("cannot write to pimrpd: %m");

	*rows = json_object_from_fd(fd);
	if (json_object_is_type(*rows, json_type_array))
		return 0;
	if (json_object_is_type(*rows, json_type_string))
		err = refusal("%s", json_object_get_string(*rows));
	else
		err = refusal("pimrpd did not answer");
	json_object_put(*rows);
	return err;
}

/* Returns an array for the caller to put, or NULL with the error set. */
json_object *helper_ask(const char *object, uint32_t vrf)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0), err;
	json_object *rows = NULL;

	if (fd < 0) {
		error_set(EXIT_REFUSED, "cannot open a socket: %m");
		return NULL;
	}
	err = connect_to_helper(fd) ?: ask_on(fd, object, vrf, &rows);
	close(fd);
	return err ? NULL : rows;
}

int helper_show(struct command *command)
{
	json_object *rows;

	if (words_end(&command->words) || command_find_vrf(command))
		return -1;
	rows = helper_ask(command->words.items[0], command->vrf);
	if (!rows)
		return -1;

	command->out.unlabelled = 0;
	for (size_t i = 0; i < json_object_array_length(rows); i++)
		output_row(&command->out, json_object_get(json_object_array_get_idx(rows, i)));
	json_object_put(rows);
	return output_end(&command->out, 0);
}

static const struct verb show_only[] = { { "show", helper_show }, {} };

const struct object autorp_object = { "autorp", "Usage: pimrp autorp show\n", show_only };
const struct object bsr_object = { "bsr", "Usage: pimrp bsr show\n", show_only };
const struct object neighbour_object = { "neighbour", "Usage: pimrp neighbour show\n", show_only };
const struct object export_object = { "export", "Usage: pimrp export show\n", show_only };
