/* SPDX-License-Identifier: GPL-2.0 */
/* A connection to the command socket of one of FRR's daemons. */
#ifndef PIMRPD_EXPORT_VTY_H
#define PIMRPD_EXPORT_VTY_H

#include "os/loop.h"
#include "util/util.h"

/**
 * struct vty - the connection; one command is under way at a time
 * @on_reply: gets the command's output, which it may change, and whether it worked
 * @on_close: the connection has ended, for the reason in error_text()
 * @context: for both
 * @io: active while it is connected
 * @deadline: for the reply
 * @reply: so far
 */
struct vty {
	void (*on_reply)(void *context, char *output, bool worked);
	void (*on_close)(void *context);
	void *context;
	ev_io io;
	ev_timer deadline;
	DECLARE_VECTOR(char, reply);
};

static inline bool vty_is_open(const struct vty *vty)
{
	return ev_is_active(&vty->io);
}

int vty_open(struct vty *vty, const char *path);
void vty_send(struct vty *vty, const char *command);
void vty_close(struct vty *vty);

#endif /* PIMRPD_EXPORT_VTY_H */
