// SPDX-License-Identifier: GPL-2.0
/* Asking pimrpd for what it holds. */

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
