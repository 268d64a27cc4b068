/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The helper's control socket. A client writes one line, "OBJECT VRF_IFINDEX",
 * and reads one JSON value: an array of rows, or a string with a refusal.
 */
#ifndef PIMRP_UTIL_CONTROL_H
#define PIMRP_UTIL_CONTROL_H

#include <sys/un.h>

#define CONTROL_DIR		"/run/pimrp"
#define CONTROL_TIMEOUT		5	/* seconds */
#define CONTROL_MAX_REQUEST	64

int control_address(struct sockaddr_un *address, const char *suffix);

#endif /* PIMRP_UTIL_CONTROL_H */
