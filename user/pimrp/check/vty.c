// SPDX-License-Identifier: GPL-2.0
/* pimrp check: putting a question to FRR, as vtysh does. That takes the group frrvty, or root. */

#include <stdio.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "check/check.h"

#define REPLY_TIMEOUT	5	/* seconds */
#define MAX_REPLY	(16 << 20)
/* A reply ends in three NULs and a status. */
#define TRAILER_SIZE	4

/* Only the sockets of this network namespace are listed, whatever FRR's pathspace is. */
static bool find_socket(struct sockaddr_un *address, int family)
{
	const char *name = family == AF_INET ? "/pimd.vty" : "/pim6d.vty";
	FILE *sockets = fopen("/proc/self/net/unix", "re");
	char line[256];
	bool found = false;

	while (sockets && !found && fgets(line, sizeof(line), sockets))
		found = sscanf(line, "%*s %*s %*s %*s %*s %*s %*s %107s", address->sun_path) == 1 &&
			address->sun_path[0] == '/' && streq(strrchr(address->sun_path, '/'), name);
	if (sockets)
		fclose(sockets);
	return found;
}

static json_object *read_reply(int fd)
{
	DECLARE_VECTOR(char, reply) = {};
	json_object *answer = NULL;
	char buffer[4096];
	ssize_t len;

	while (reply.count < MAX_REPLY && (len = read(fd, buffer, sizeof(buffer))) > 0) {
		for (ssize_t i = 0; i < len; i++)
			*vector_add(&reply) = buffer[i];
		if (reply.count >= TRAILER_SIZE && !reply.items[reply.count - TRAILER_SIZE]) {
			answer = json_tokener_parse(reply.items);
			break;
		}
	}
	vector_free(&reply);
	if (json_object_is_type(answer, json_type_object))
		return answer;
	json_object_put(answer);
	return NULL;
}

/* Runs "show ip pim WHAT json" for the check's VRF. Returns an object for the caller to put,
 * or NULL if there is no FRR that answers us.
 */
json_object *check_ask_frr(const struct check *check, int family, const char *what)
{
	const struct timeval timeout = { .tv_sec = REPLY_TIMEOUT };
	struct sockaddr_un address = { AF_UNIX };
	const struct command *command = check->command;
	json_object *answer = NULL;
	char question[128];
	int fd, len;

	fd = find_socket(&address, family) ? socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0) : -1;
	if (fd < 0)
		return NULL;

	len = snprintf(question, sizeof(question), "show %s pim %s%s %s json",
		       family == AF_INET ? "ip" : "ipv6", command->vrf ? "vrf " : "",
		       command->vrf ? command->vrf_name : "", what);
	setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout));
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout));
	if (!connect(fd, (struct sockaddr *)&address, sizeof(address)) &&
	    send(fd, question, len + 1, MSG_NOSIGNAL) == len + 1)
		answer = read_reply(fd);
	close(fd);
	return answer;
}
