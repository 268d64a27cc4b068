// SPDX-License-Identifier: GPL-2.0
/*
 * A connection to the command socket of one of FRR's daemons, which is what vtysh
 * uses. A command ends in a NUL, and its output in three and a status.
 *
 * Running vtysh would cost a process and its whole command tree for each change.
 * And a connection that stays open tells us at once when the daemon restarts.
 */

#include <errno.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "export/vty.h"
#include "util/error.h"

/* FRR may have been installed since we gave up the privilege to join its groups. */
#define NO_GROUPS "; pimrpd joins the groups frr and frrvty only as it starts, so restart it"
#define REPLY_TIMEOUT	(60 * SECOND)
#define MAX_REPLY	(64 << 20)
#define TRAILER_SIZE	4

void vty_close(struct vty *vty)
{
	if (!vty_is_open(vty))
		return;
	io_close(&vty->io);
	timer_set(&vty->deadline, NEVER);
	vector_free(&vty->reply);
}

static void lose(struct vty *vty, const char *why)
{
	error_set(EXIT_REFUSED, "%s", why);
	vty_close(vty);
	vty->on_close(vty->context);
}

static void on_deadline(struct ev_loop *loop, ev_timer *timer, int events)
{
	lose(timer->data, "it does not answer");
}

static void on_readable(struct ev_loop *loop, ev_io *io, int events)
{
	struct vty *vty = io->data;
	char buffer[16384], *output;
	ssize_t len = read(io->fd, buffer, sizeof(buffer));
	size_t count;

	if (len < 0 && errno == EAGAIN)
		return;
	if (len <= 0 || !ev_is_active(&vty->deadline) || vty->reply.count > MAX_REPLY) {
		lose(vty, len <= 0 ? "it has closed the connection" : "it says too much");
		return;
	}

	for (ssize_t i = 0; i < len; i++)
		*vector_add(&vty->reply) = buffer[i];
	output = vty->reply.items;
	count = vty->reply.count;
	if (count < TRAILER_SIZE || memcmp(&output[count - TRAILER_SIZE], "\0\0\0", 3) != 0)
		return;

	memset(&vty->reply, 0, sizeof(vty->reply));
	timer_set(&vty->deadline, NEVER);
	vty->on_reply(vty->context, output, output[count - 1] == 0);
	free(output);
}

int vty_open(struct vty *vty, const char *path)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

	if (fd < 0)
		return refusal("cannot open a socket: %m");

	snprintf(address.sun_path, sizeof(address.sun_path), "%s", path);
	if (connect(fd, (struct sockaddr *)&address, sizeof(address))) {
		error_set(EXIT_REFUSED, "%s: %m%s", path,
			  errno == EACCES ? NO_GROUPS : "");
		close(fd);
		return -1;
	}
	/* What the daemon was sent before it answered is to be seen before the answer. */
	ev_io_init(&vty->io, on_readable, fd, EV_READ);
	ev_set_priority(&vty->io, EV_MINPRI);
	vty->io.data = vty;
	ev_io_start(EV_DEFAULT, &vty->io);
	timer_init(&vty->deadline, on_deadline, vty);
	return 0;
}

/* One short command always fits the socket. If it is not sent, the daemon has
 * gone, and reading or the deadline will say so.
 */
void vty_send(struct vty *vty, const char *command)
{
	send(vty->io.fd, command, strlen(command) + 1, MSG_NOSIGNAL);
	timer_set(&vty->deadline, clock_now() + REPLY_TIMEOUT);
}
