// SPDX-License-Identifier: GPL-2.0
/* Giving up the privileges that the helper does not need. */

#include <sys/capability.h>
#include <sys/prctl.h>

#include "os/privilege.h"
#include "util/error.h"

/* Sockets are opened as links appear, so the last two cannot go after start-up. */
static const cap_value_t needed[] = {
	CAP_NET_ADMIN,		/* to configure the module */
	CAP_NET_BIND_SERVICE,	/* for ports below 1024 */
	CAP_NET_RAW,		/* for PIM */
};

int privilege_drop(void)
{
	cap_t have = must(cap_get_proc()), keep = must(cap_init());
	cap_flag_value_t held = CAP_CLEAR;
	int err = 0;

	for (size_t i = 0; i < ARRAY_SIZE(needed); i++) {
		cap_get_flag(have, needed[i], CAP_PERMITTED, &held);
		cap_set_flag(keep, CAP_PERMITTED, 1, &needed[i], held);
		cap_set_flag(keep, CAP_EFFECTIVE, 1, &needed[i], held);
	}
	cap_get_flag(have, CAP_NET_ADMIN, CAP_PERMITTED, &held);

	/* Without no_new_privs, root would get everything back by running a program. */
	if (held != CAP_SET)
		err = refusal("CAP_NET_ADMIN is needed; run as root");
	else if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || cap_set_proc(keep))
		err = refusal("cannot drop capabilities: %m");

	cap_free(have);
	cap_free(keep);
	return err;
}
