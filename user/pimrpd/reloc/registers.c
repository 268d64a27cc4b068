// SPDX-License-Identifier: GPL-2.0
/*
 * The Registers that a hashed RP still gets for groups that have moved. The module keeps
 * no state for them, and passes those that its accept rules allow to the PIM daemon. So
 * raw sockets get them too.
 */

#include <unistd.h>

#include "os/log.h"
#include "reloc/registers.h"

#define MAX_IPV4_HEADER_SIZE 60

static int take_only_registers(int fd, int family)
{
	/* In IPv4 the message follows a header, whose length goes into X. */
	struct sock_filter code[] = {
		BPF_STMT(family == AF_INET ? BPF_LDX | BPF_B | BPF_MSH : BPF_LDX | BPF_IMM, 0),
		BPF_STMT(BPF_LD | BPF_B | BPF_IND, 0),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, PIM_VERSION << 4 | PIM_REGISTER, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, MAX_IPV4_HEADER_SIZE + REGISTER_HEADERS_SIZE),
		BPF_STMT(BPF_RET | BPF_K, 0),
	};

	if (socket_filter(fd, code, ARRAY_SIZE(code)))
		return refusal("cannot filter a socket for Registers: %m");
	return 0;
}

static bool wants_link(void *context, const struct router_link *link)
{
	const struct register_watch *watch = context;

	return watch->is_on;
}

static void receive(void *context, int ifindex, const struct datagram *datagram)
{
	const struct register_watch *watch = context;
	struct registration registration;

	if (register_decode(datagram, &registration))
		watch->handler(watch->context, &registration);
}

void register_watch_init(struct register_watch *watch, struct router *router,
			 register_handler_t *handler, void *context)
{
	*watch = (struct register_watch){ .handler = handler, .context = context };
	watch->ports = (struct ports){
		.router = router,
		.name = "relocate",
		.protocol = IPPROTO_PIM,
		.prepare = take_only_registers,
		.wants = wants_link,
		.receive = receive,
		.context = watch,
	};
}

/* Also for when the links have changed. */
void register_watch_set(struct register_watch *watch, bool on)
{
	watch->is_on = on;
	ports_update(&watch->ports);
}

/* The module then has the source, and the export shows it to the daemon once that is the RP. */
void register_replay(const struct router *router, const struct registration *registration)
{
	struct datagram datagram = { .destination = registration->rp };
	static struct writer writer;
	int fd = socket_open(registration->rp.family, IPPROTO_RAW, 0, router->vrf);

	null_register_encode(&writer, registration);
	datagram.data = writer.data;
	datagram.len = writer.len;
	if (fd < 0 || socket_send(fd, &datagram))
		log_warning(router->name, "relocate: cannot replay a Register: %s", error_text());
	if (fd >= 0)
		close(fd);
}
