// SPDX-License-Identifier: GPL-2.0
/* Where the helper's control socket is. */

#include <stdio.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "util/control.h"
#include "util/error.h"

/* The name holds the inode of our network namespace, so each has its own. An
 * abstract socket would do that too, but any user could take its name first.
 */
int control_address(struct sockaddr_un *address, const char *suffix)
{
	struct stat netns;

	if (stat("/proc/self/ns/net", &netns))
		return refusal("cannot identify the network namespace: %m");

	*address = (struct sockaddr_un){ .sun_family = AF_UNIX };
	snprintf(address->sun_path, sizeof(address->sun_path), CONTROL_DIR "/net-%ju.%s",
		 (uintmax_t)netns.st_ino, suffix);
	return 0;
}
