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

static bool has(cap_t caps, cap_value_t cap)
{
	cap_flag_value_t value;

	return !cap_get_flag(caps, cap, CAP_PERMITTED, &value) && value == CAP_SET;
}

int privilege_drop(void)
{
	cap_t have = must(cap_get_proc()), keep = must(cap_init());
	int err = 0;

	for (size_t i = 0; i < ARRAY_SIZE(needed); i++) {
		if (has(have, needed[i])) {
			cap_set_flag(keep, CAP_PERMITTED, 1, &needed[i], CAP_SET);
			cap_set_flag(keep, CAP_EFFECTIVE, 1, &needed[i], CAP_SET);
		}
	}

	/* Without no_new_privs, root would get everything back by running a program. */
	if (!has(have, CAP_NET_ADMIN))
		err = refusal("CAP_NET_ADMIN is needed; run as root");
	else if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || cap_set_proc(keep))
		err = refusal("cannot drop capabilities: %m");

	cap_free(have);
	cap_free(keep);
	return err;
}
