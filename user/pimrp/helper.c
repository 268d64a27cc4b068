// SPDX-License-Identifier: GPL-2.0
/* The objects that pimrpd holds, and we only print. */

#include <errno.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#include "command.h"
#include "control.h"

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

static int print_reply(struct command *command, json_object *reply)
{
	if (json_object_is_type(reply, json_type_string))
		return refusal("%s", json_object_get_string(reply));
	if (!json_object_is_type(reply, json_type_array))
		return refusal("pimrpd did not answer");

	for (size_t i = 0; i < json_object_array_length(reply); i++)
		output_row(&command->out, json_object_get(json_object_array_get_idx(reply, i)));
	return output_end(&command->out, 0);
}

static int ask_helper(struct command *command, int fd)
{
	char request[CONTROL_MAX_REQUEST];
	json_object *reply;
	int len, err;

	len = snprintf(request, sizeof(request), "%s %u\n", command->words.items[0], command->vrf);
	if (send(fd, request, len, MSG_NOSIGNAL) != len)
		return refusal("cannot write to pimrpd: %m");

	reply = json_object_from_fd(fd);
	err = print_reply(command, reply);
	json_object_put(reply);
	return err;
}

int helper_show(struct command *command)
{
	int fd, err;

	if (words_end(&command->words) || command_find_vrf(command))
		return -1;

	fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	if (fd < 0)
		return refusal("cannot open a socket: %m");

	command->out.unlabelled = 0;
	err = connect_to_helper(fd) ?: ask_helper(command, fd);
	close(fd);
	return err;
}

static const struct verb show_only[] = { { "show", helper_show }, {} };

const struct object autorp_object = { "autorp", "Usage: pimrp autorp show\n", show_only };
const struct object bsr_object = { "bsr", "Usage: pimrp bsr show\n", show_only };
const struct object neighbour_object = { "neighbour", "Usage: pimrp neighbour show\n", show_only };
const struct object export_object = { "export", "Usage: pimrp export show\n", show_only };
