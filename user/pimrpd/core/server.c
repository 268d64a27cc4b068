// SPDX-License-Identifier: GPL-2.0
/*
 * The serving end of the control socket. It only shows state, so it is open to
 * every user, as reading from the module is. No client can make us wait, and
 * answers to those without privilege take at most a fifth of our time.
 */

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/server.h"
#include "os/log.h"
#include "util/control.h"

#define MAX_CLIENTS	8
#define ACCEPT_PAUSE	SECOND
#define REST_FACTOR	4

/* While it is connected, @io is active unless its request waits for a rest to end. */
struct client {
	bool is_connected;
	bool is_privileged;
	ev_io io;
	ev_timer deadline;
	char *reply;
	const char *unsent;
	size_t unsent_len;
};

/* While the socket is open, one of @io and @pause is active. */
static struct {
	struct daemon *daemon;
	struct sockaddr_un address;
	ev_io io;
	ev_timer pause;
	ev_timer rest;
	struct client clients[MAX_CLIENTS];
	size_t next_evicted;
} server;

static void client_close(struct client *client)
{
	if (!client->is_connected)
		return;
	client->is_connected = false;
	ev_io_stop(EV_DEFAULT, &client->io);
	close(client->io.fd);
	timer_set(&client->deadline, NEVER);
	free(client->reply);
	client->reply = NULL;
}

static void on_deadline(struct ev_loop *loop, ev_timer *timer, int events)
{
	client_close(timer->data);
}

static json_object *answer(char *request)
{
	const char *name = strsep(&request, " ");
	struct router *router;
	json_object *rows;

	router = daemon_router(server.daemon, request ? (int)strtol(request, NULL, 10) : -1);
	if (!router)
		return must(json_object_new_string("no such VRF"));

	rows = must(json_object_new_array());
	if (!router_show(router, name, rows))
		return rows;
	json_object_put(rows);
	return must(json_object_new_string(error_text()));
}

static void on_writable(struct ev_loop *loop, ev_io *io, int events)
{
	struct client *client = io->data;
	ssize_t len = send(io->fd, client->unsent, client->unsent_len, MSG_NOSIGNAL);

	if (len > 0) {
		client->unsent += len;
		client->unsent_len -= len;
	}
	if (!client->unsent_len || (len < 0 && errno != EAGAIN))
		client_close(client);
}

/* The tree is many times the size of its text, so a slow client holds only that. */
static char *answer_text(char *request)
{
	json_object *reply = answer(request);
	const char *text = json_object_to_json_string_ext(reply, JSON_C_TO_STRING_PLAIN);
	char *copy = must(text ? strdup(text) : NULL);

	json_object_put(reply);
	return copy;
}

static void on_rest_end(struct ev_loop *loop, ev_timer *timer, int events)
{
	for (size_t i = 0; i < MAX_CLIENTS; i++)
		if (server.clients[i].is_connected)
			ev_io_start(loop, &server.clients[i].io);
}

static void on_request(struct ev_loop *loop, ev_io *io, int events)
{
	char request[CONTROL_MAX_REQUEST + 1] = "";
	struct client *client = io->data;
	msec_t start = clock_now(), end;

	ev_io_stop(loop, io);
	if (!client->is_privileged && ev_is_active(&server.rest))
		return;
	if (read(io->fd, request, CONTROL_MAX_REQUEST) <= 0) {
		client_close(client);
		return;
	}

	client->reply = answer_text(request);
	client->unsent = client->reply;
	client->unsent_len = strlen(client->reply);
	io_start(io, io->fd, EV_WRITE, on_writable, client);

	end = clock_now();
	if (!client->is_privileged && end > start)
		timer_set(&server.rest, end + REST_FACTOR * (end - start));
}

/* Idle connections must not lock a new client out, so one of them gives way, but
 * not a privileged one to one that is not. Returns NULL if none does.
 */
static struct client *take_slot(bool is_privileged)
{
	struct client *client;

	for (client = server.clients; client < server.clients + MAX_CLIENTS; client++)
		if (!client->is_connected)
			return client;

	for (size_t tries = 0; tries <= MAX_CLIENTS; tries++) {
		client = &server.clients[server.next_evicted++ % MAX_CLIENTS];
		if (!client->is_privileged || (is_privileged && tries == MAX_CLIENTS)) {
			client_close(client);
			return client;
		}
	}
	return NULL;
}

static bool peer_is_privileged(int fd)
{
	socklen_t len = sizeof(struct ucred);
	struct ucred peer;

	return !getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &len) &&
	       (!peer.uid || peer.uid == geteuid());
}

static void on_pause_end(struct ev_loop *loop, ev_timer *timer, int events)
{
	ev_io_start(loop, &server.io);
}

static void on_connection(struct ev_loop *loop, ev_io *io, int events)
{
	/* cppcheck-suppress nullPointer ; accept4(2) allows it */
	int fd = accept4(io->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
	struct client *client;
	bool is_privileged;

	/* The client stays in the queue, and would wake us again at once. */
	if (fd < 0 && error_is_shortage()) {
		log_warning("", "cannot accept a client: %m");
		ev_io_stop(loop, io);
		timer_set(&server.pause, clock_now() + ACCEPT_PAUSE);
	}
	if (fd < 0)
		return;

	is_privileged = peer_is_privileged(fd);
	client = take_slot(is_privileged);
	if (!client) {
		close(fd);
		return;
	}

	client->is_connected = true;
	client->is_privileged = is_privileged;
	io_start(&client->io, fd, EV_READ, on_request, client);
	timer_init(&client->deadline, on_deadline, client);
	timer_set(&client->deadline, clock_now() + CONTROL_TIMEOUT * SECOND);
}

/* Returns 1 if another helper has the lock. Ours lasts until we exit. */
static int lock_namespace(void)
{
	struct sockaddr_un lock;
	int fd;

	if (control_address(&lock, "lock"))
		return -1;
	if (!mkdir(CONTROL_DIR, 0755))
		chmod(CONTROL_DIR, 0755);

	fd = open(lock.sun_path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
	if (fd < 0)
		return refusal("cannot create %s: %m", lock.sun_path);
	if (!flock(fd, LOCK_EX | LOCK_NB))
		/* cppcheck-suppress resourceLeak */
		return 0;
	close(fd);
	return 1;
}

static int listen_on_socket(void)
{
	const char *path = server.address.sun_path;
	int fd;

	if (control_address(&server.address, "sock"))
		return -1;
	fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (fd < 0)
		return refusal("cannot open a socket: %m");

	unlink(path);
	if (bind(fd, (struct sockaddr *)&server.address, sizeof(server.address)) ||
	    chmod(path, 0666) || listen(fd, MAX_CLIENTS)) {
		error_set(EXIT_REFUSED, "cannot listen on %s: %m", path);
		close(fd);
		return -1;
	}
	timer_init(&server.pause, on_pause_end, NULL);
	timer_init(&server.rest, on_rest_end, NULL);
	io_start(&server.io, fd, EV_READ, on_connection, NULL);
	return 0;
}

/* Fails only if a helper runs here already. Routing does not need the socket,
 * and in a user namespace its directory may be out of our reach.
 */
int server_start(struct daemon *daemon)
{
	int locked = lock_namespace();

	if (locked > 0)
		return refusal("another pimrpd runs in this network namespace");

	server.daemon = daemon;
	if (locked < 0 || listen_on_socket())
		log_warning("", "%s; pimrp will not be able to show our state", error_text());
	return 0;
}

void server_stop(void)
{
	for (size_t i = 0; i < MAX_CLIENTS; i++)
		client_close(&server.clients[i]);
	timer_set(&server.rest, NEVER);
	if (ev_is_active(&server.pause)) {
		timer_set(&server.pause, NEVER);
		ev_io_start(EV_DEFAULT, &server.io);
	}
	if (ev_is_active(&server.io))
		unlink(server.address.sun_path);
	io_close(&server.io);
}
