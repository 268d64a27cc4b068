/* SPDX-License-Identifier: GPL-2.0 */
/* The event loop, which is libev's default one. */
#ifndef PIMRPD_OS_LOOP_H
#define PIMRPD_OS_LOOP_H

#include <ev.h>

#include "os/clock.h"

typedef void timer_handler_t(struct ev_loop *loop, ev_timer *timer, int events);
typedef void io_handler_t(struct ev_loop *loop, ev_io *io, int events);

/* The most datagrams that one socket gets before the others have their turn. */
#define READ_BUDGET 64

msec_t clock_now(void);
void timer_init(ev_timer *timer, timer_handler_t *handler, void *data);
void timer_set(ev_timer *timer, msec_t when);
void io_start(ev_io *io, int fd, int events, io_handler_t *handler, void *data);
void io_close(ev_io *io);

#endif /* PIMRPD_OS_LOOP_H */
