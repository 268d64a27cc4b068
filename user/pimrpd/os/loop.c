// SPDX-License-Identifier: GPL-2.0
/* The event loop, which is libev's default one. */

#include <time.h>
#include <unistd.h>

#include "os/loop.h"
#include "util/util.h"

msec_t clock_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * SECOND + now.tv_nsec / 1000000;
}

void timer_init(ev_timer *timer, timer_handler_t *handler, void *data)
{
	ev_timer_init(timer, handler, 0, 0);
	timer->data = data;
}

/* NEVER stops the timer. */
void timer_set(ev_timer *timer, msec_t when)
{
	msec_t delay;

	ev_timer_stop(EV_DEFAULT, timer);
	if (when == NEVER)
		return;

	ev_now_update(EV_DEFAULT);
	delay = when - clock_now();
	ev_timer_set(timer, 1.0 * MAX(delay, 0) / SECOND, 0);
	ev_timer_start(EV_DEFAULT, timer);
}

void io_start(ev_io *io, int fd, int events, io_handler_t *handler, void *data)
{
	ev_io_init(io, handler, fd, events);
	io->data = data;
	ev_io_start(EV_DEFAULT, io);
}

/* Stops watching and closes the descriptor, if the watcher has one. */
void io_close(ev_io *io)
{
	if (!ev_is_active(io))
		return;
	ev_io_stop(EV_DEFAULT, io);
	close(io->fd);
}
