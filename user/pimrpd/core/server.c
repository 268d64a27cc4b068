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

/* @io is active unless the request waits for a rest to end. */
struct client {
	bool is_privileged;
	ev_io io;
	ev_timer deadline;
	char *reply;
	size_t len;
	size_t sent;
};

/* @clients has the oldest first. @rest also follows a failure to accept one. */
static struct {
	struct daemon *daemon;
	struct sockaddr_un address;
	ev_io io;
	ev_timer rest;
	DECLARE_VECTOR(struct client *, clients);
} server;

static void client_close(struct client *client)
{
	vector_remove_if(each, &server.clients, *each == client);
	ev_io_stop(EV_DEFAULT, &client->io);
	close(client->io.fd);
	timer_set(&client->deadline, NEVER);
	free(client->reply);
	free(client);
}

static void on_deadline(struct ev_loop *loop, ev_timer *timer, int events)
{
	client_close(timer->data);
}

/* The tree is many times the size of its text, so a slow client holds only that. */
static char *answer(char *request)
{
	const char *name = strsep(&request, " ");
	int vrf = request ? (int)strtol(request, NULL, 10) : -1;
	struct router *router = daemon_router(server.daemon, vrf);
	json_object *reply = must(json_object_new_array());
	char *text;

	if (router ? router_show(router, name, reply) : refusal("no such VRF")) {
		json_object_put(reply);
		reply = must(json_object_new_string(error_text()));
	}
	text = must((char *)json_object_to_json_string_ext(reply, JSON_C_TO_STRING_PLAIN));
	text = must(strdup(text));
	json_object_put(reply);
	return text;
}

static void on_writable(struct ev_loop *loop, ev_io *io, int events)
{
	struct client *client = io->data;
	ssize_t len = send(io->fd, client->reply + client->sent, client->len - client->sent,
			   MSG_NOSIGNAL);

	client->sent += MAX(len, 0);
	if (client->sent == client->len || (len < 0 && errno != EAGAIN))
		client_close(client);
}

static void on_rest_end(struct ev_loop *loop, ev_timer *timer, int events)
{
	ev_io_start(loop, &server.io);
	vector_for_each(client, &server.clients)
		ev_io_start(loop, &(*client)->io);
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

	client->reply = answer(request);
	client->len = strlen(client->reply);
	io_start(io, io->fd, EV_WRITE, on_writable, client);

	end = clock_now();
	if (!client->is_privileged && end > start)
		timer_set(&server.rest, end + REST_FACTOR * (end - start));
}

/* Idle connections must not lock a new client out, so one of them gives way, but
 * not a privileged one to one that is not. Returns whether there is room.
 */
static bool make_room(bool is_privileged)
{
	struct client *victim = NULL;

	if (server.clients.count < MAX_CLIENTS)
		return true;
	vector_for_each(client, &server.clients)
		if (!victim || (victim->is_privileged && !(*client)->is_privileged))
			victim = *client;
	if (victim->is_privileged && !is_privileged)
		return false;
	client_close(victim);
	return true;
}

static bool peer_is_privileged(int fd)
{
	socklen_t len = sizeof(struct ucred);
	struct ucred peer;

	return !getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &len) &&
	       (!peer.uid || peer.uid == geteuid());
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
		timer_set(&server.rest, clock_now() + ACCEPT_PAUSE);
	}
	if (fd < 0)
		return;

	is_privileged = peer_is_privileged(fd);
	if (!make_room(is_privileged)) {
		close(fd);
		return;
	}

	client = must(calloc(1, sizeof(*client)));
	*vector_add(&server.clients) = client;
	client->is_privileged = is_privileged;
	io_start(&client->io, fd, EV_READ, on_request, client);
	timer_init(&client->deadline, on_deadline, client);
	timer_set(&client->deadline, clock_now() + CONTROL_TIMEOUT * SECOND);
}

/* Returns 1 if another helper has the lock. The file stays open until we exit. */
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
	/* cppcheck-suppress resourceLeak */
	return flock(fd, LOCK_EX | LOCK_NB) ? 1 : 0;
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
	while (server.clients.count)
		client_close(server.clients.items[0]);
	vector_free(&server.clients);
	if (ev_is_active(&server.rest))
		ev_io_start(EV_DEFAULT, &server.io);
	timer_set(&server.rest, NEVER);
	if (ev_is_active(&server.io))
		unlink(server.address.sun_path);
	io_close(&server.io);
}
