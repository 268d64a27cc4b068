// SPDX-License-Identifier: GPL-2.0
/* Telling a service manager how we are: see sd_notify(3). */

#include <stdio.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "os/log.h"
#include "os/notify.h"
#include "util/util.h"

/* @state is such as "READY=1". @status is one line, for "systemctl status". */
void notify_manager(const char *state, const char *status)
{
	struct sockaddr_un to = { .sun_family = AF_UNIX };
	const char *path = getenv("NOTIFY_SOCKET");
	size_t len = path ? strlen(path) : 0;
	char message[2048];
	int fd;

	if (!len || len > sizeof(to.sun_path))
		return;

	memcpy(to.sun_path, path, len);
	if (*path == '@')
		to.sun_path[0] = '\0';
	snprintf(message, sizeof(message), "%s\nSTATUS=%s", state, status);

	fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	if (fd < 0 || sendto(fd, message, strlen(message), 0, (struct sockaddr *)&to,
			     offsetof(struct sockaddr_un, sun_path) + len) < 0)
		log_warning("", "cannot notify the service manager at %s: %m", path);
	if (fd >= 0)
		close(fd);
}
