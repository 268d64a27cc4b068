/* SPDX-License-Identifier: GPL-2.0 */
/* The serving end of the control socket. */
#ifndef PIMRPD_CORE_SERVER_H
#define PIMRPD_CORE_SERVER_H

#include "core/daemon.h"

int server_start(struct daemon *daemon);
void server_stop(void);

#endif /* PIMRPD_CORE_SERVER_H */
