// SPDX-License-Identifier: GPL-2.0
/*
 * The helper when the kernel is short of memory or descriptors. It runs in
 * namespaces of its own, and all of generic netlink is played by this file.
 */

#include <errno.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "core/ports.h"
#include "core/server.h"
#include "helper.h"
#include "os/log.h"
#include "util/control.h"

#include <linux/rtnetlink.h>

#define FAMILY_ID	1000
#define FLOOD		10000
#define PATIENCE	(5 * SECOND)
#define CONFIG		"link lo flood on\nmap 225.0.0.0/8 rp 1.1.1.1\nautorp listen\n"

/* The next @failures requests for @failing, or for the controller if that is 0, fail. */
static struct fake {
	uint8_t failing;
	int failures;
	int error;
	int taken[UINT8_MAX + 1];
	int reply_fd;
	size_t reply_len;
	uint32_t reply[64];
	bool has_no_descriptors;
	int udp_sockets;
	int accepts;
	int interruptions;
} fake;

static struct daemon helper;
static bool is_isolated;

static struct nlmsghdr *begin_reply(const struct nlmsghdr *request, uint16_t type)
{
	struct nlmsghdr *reply = mnl_nlmsg_put_header((char *)fake.reply + fake.reply_len);

	reply->nlmsg_type = type;
	reply->nlmsg_seq = request->nlmsg_seq;
	return reply;
}

static void describe_family(const struct nlmsghdr *request)
{
	struct nlmsghdr *reply = begin_reply(request, GENL_ID_CTRL);
	struct nlattr *groups, *group;

	mnl_nlmsg_put_extra_header(reply, sizeof(struct genlmsghdr));
	mnl_attr_put_strz(reply, CTRL_ATTR_FAMILY_NAME, PIMRP_FAMILY_NAME);
	mnl_attr_put_u16(reply, CTRL_ATTR_FAMILY_ID, FAMILY_ID);
	groups = mnl_attr_nest_start(reply, CTRL_ATTR_MCAST_GROUPS);
	group = mnl_attr_nest_start(reply, 1);
	mnl_attr_put_strz(reply, CTRL_ATTR_MCAST_GRP_NAME, PIMRP_MCGRP_EVENTS);
	mnl_attr_put_u32(reply, CTRL_ATTR_MCAST_GRP_ID, GENL_ID_CTRL);
	mnl_attr_nest_end(reply, group);
	mnl_attr_nest_end(reply, groups);
	fake.reply_len += reply->nlmsg_len;
}

static void answer(const struct nlmsghdr *request)
{
	const struct genlmsghdr *header = mnl_nlmsg_get_payload(request);
	uint8_t cmd = request->nlmsg_type == FAMILY_ID ? header->cmd : 0;
	bool fails = cmd == fake.failing && fake.failures;
	struct nlmsgerr *status;
	struct nlmsghdr *reply;

	fake.failures -= fails;
	fake.taken[cmd] += !fails;
	if (!cmd && !fails)
		describe_family(request);
	reply = begin_reply(request, NLMSG_ERROR);
	status = mnl_nlmsg_put_extra_header(reply, sizeof(*status));
	status->error = fails ? -fake.error : 0;
	fake.reply_len += reply->nlmsg_len;
}

/* As when a link has gone during the dump, and the first one was skipped for that. */
static ssize_t interrupt_dump(struct nlmsghdr *first, ssize_t len)
{
	if (len > 0 && fake.interruptions && first->nlmsg_type == RTM_NEWLINK &&
	    first->nlmsg_flags & NLM_F_MULTI) {
		fake.interruptions--;
		first->nlmsg_flags |= NLM_F_DUMP_INTR;
		((struct ifinfomsg *)mnl_nlmsg_get_payload(first))->ifi_index = INT32_MAX;
	}
	return len;
}

/* These four take the place of the libraries' functions. */
ssize_t mnl_socket_sendto(const struct mnl_socket *nl, const void *request, size_t len)
{
	int fd = mnl_socket_get_fd(nl), protocol;

	assert_false(getsockopt(fd, SOL_SOCKET, SO_PROTOCOL, &protocol,
				&(socklen_t){ sizeof(protocol) }));
	if (protocol != NETLINK_GENERIC)
		return send(fd, request, len, 0);
	fake.reply_fd = fd;
	answer(request);
	return len;
}

ssize_t recvfrom(int fd, void *buffer, size_t size, int flags, __SOCKADDR_ARG from,
		 socklen_t *from_len)
{
	size_t len = fake.reply_len;

	if (fd != fake.reply_fd || !len)
		return interrupt_dump(buffer, syscall(SYS_recvfrom, fd, buffer, size, flags,
						      from.__sockaddr__, from_len));
	memcpy(buffer, fake.reply, len);
	fake.reply_len = 0;
	return len;
}

int socket(int family, int type, int protocol)
{
	if (protocol == IPPROTO_UDP && fake.has_no_descriptors) {
		errno = EMFILE;
		return -1;
	}
	fake.udp_sockets += protocol == IPPROTO_UDP;
	return syscall(SYS_socket, family, type, protocol);
}

int accept4(int fd, __SOCKADDR_ARG from, socklen_t *from_len, int flags)
{
	fake.accepts++;
	if (!fake.has_no_descriptors)
		return syscall(SYS_accept4, fd, from.__sockaddr__, from_len, flags);
	errno = EMFILE;
	return -1;
}

static void run_until(const int *counter, int value, msec_t limit)
{
	for (msec_t end = clock_now() + limit; *counter < value && clock_now() < end; usleep(1000))
		ev_run(EV_DEFAULT, EVRUN_NOWAIT);
}

#define assert_soon(counter, value) do {	\
	run_until(&(counter), value, PATIENCE);	\
	assert_true((counter) >= (value));	\
} while (0)

static int start(struct fake faults)
{
	if (!is_isolated)
		skip();
	fake = faults;
	helper = (struct daemon){ config_of(CONFIG) };
	return daemon_start(&helper);
}

static int stop(void **state)
{
	server_stop();
	daemon_stop(&helper);
	config_free(&helper.config);
	ev_loop_destroy(EV_DEFAULT);
	return 0;
}

static void the_module_is_looked_for_again(void **state)
{
	assert_false(start((struct fake){ 0, 1, ENOBUFS }));
	assert_soon(fake.taken[PIMRP_CMD_MAP_APPLY], 1);
}

static void the_mappings_are_given_until_they_are_taken(void **state)
{
	assert_false(start((struct fake){ PIMRP_CMD_MAP_APPLY, 2, ENOMEM }));
	assert_soon(fake.taken[PIMRP_CMD_MAP_APPLY], 1);
}

static void a_role_is_set_again(void **state)
{
	assert_false(start((struct fake){ PIMRP_CMD_LINK_GET, 2, ENOMEM }));
	fake.taken[PIMRP_CMD_LINK_SET] = 0;
	assert_soon(fake.taken[PIMRP_CMD_LINK_SET], 1);
}

static void a_module_that_goes_during_the_start_is_no_refusal(void **state)
{
	assert_false(start((struct fake){ PIMRP_CMD_OPTION_SET, 1, ENOENT }));
	assert_soon(fake.taken[PIMRP_CMD_MAP_APPLY], 1);
}

static void a_refusal_still_stops_the_start(void **state)
{
	assert_true(start((struct fake){ PIMRP_CMD_MAP_APPLY, 1, ENOSPC }));
}

static void a_socket_is_opened_when_it_can_be(void **state)
{
	assert_false(start((struct fake){ .has_no_descriptors = true }));
	assert_int_equal(fake.udp_sockets, 0);
	fake.has_no_descriptors = false;
	assert_soon(fake.udp_sockets, 1);
}

static void a_client_that_cannot_be_accepted_does_not_make_us_spin(void **state)
{
	struct sockaddr_un address;
	int fd;

	assert_false(start((struct fake){}));
	assert_false(server_start(&helper) || control_address(&address, "sock"));
	fd = socket(AF_UNIX, SOCK_STREAM, 0);
	assert_false(connect(fd, (struct sockaddr *)&address, sizeof(address)));

	fake.has_no_descriptors = true;
	run_until(&fake.accepts, 10, SECOND / 5);
	assert_in_range(fake.accepts, 1, 2);
	fake.has_no_descriptors = false;
	assert_soon(fake.accepts, 2);
	close(fd);
}

static void an_interrupted_list_of_links_is_not_used(void **state)
{
	assert_false(start((struct fake){ .interruptions = 2 }));
	assert_non_null(netdevs_by_index(&helper.host.netdevs, 1));

	fake.interruptions = 1;
	assert_true(netdevs_load(&helper.host.netdevs, &helper.host.rtnl));
	assert_non_null(netdevs_by_index(&helper.host.netdevs, 1));
}

static void count_message(const struct nlmsghdr *message, void *context)
{
	++*(int *)context;
}

static void send_noop(const struct nl *nl)
{
	struct nl_request request;

	nl_begin(&request, NLMSG_NOOP, 0, 0);
	mnl_socket_sendto(nl->socket, request.header, request.header->nlmsg_len);
	free(request.header);
}

/* Until a socket that has overflowed is empty, the kernel drops without saying so. */
static void an_overflow_is_reported_only_once_the_socket_is_empty(void **state)
{
	struct nl *nl = &helper.host.rtnl;
	int count = 0, reads = 0;

	assert_false(start((struct fake){}));
	assert_false(setsockopt(nl_fd(nl), SOL_SOCKET, SO_RCVBUF, &(int){ 1 << 20 }, sizeof(int)));
	for (int i = 0; i < FLOOD; i++)
		send_noop(nl);

	while (!nl_read_events(nl, count_message, &count))
		assert_in_range(++reads, 1, FLOOD);
	count = 0;
	assert_false(nl_read_events(nl, count_message, &count));
	assert_int_equal(count, 0);
}

/* The kernel's acknowledgement is the next event. */
static void cause_another(const struct nlmsghdr *message, void *context)
{
	if (++*(int *)context < FLOOD)
		send_noop(&helper.host.rtnl);
}

static void a_flood_of_events_is_read_a_little_at_a_time(void **state)
{
	int count = 0;

	assert_false(start((struct fake){}));
	send_noop(&helper.host.rtnl);
	assert_false(nl_read_events(&helper.host.rtnl, cause_another, &count));
	assert_in_range(count, 1, FLOOD / 10);
}

static bool wants_any(void *context, const struct router_link *link)
{
	return true;
}

static void receive_slowly(void *context, int ifindex, const struct datagram *datagram)
{
	++*(int *)context;
	usleep(20000);
}

static void dear_messages_do_not_keep_the_timers_waiting(void **state)
{
	static struct ports ports = { NULL, "test", AF_INET, IPPROTO_UDP, 9, .wants = wants_any };
	struct datagram datagram = { .destination = addr_of("127.0.0.1"), .port = 9 };
	int count = 0;

	assert_false(start((struct fake){}));
	assert_false(ioctl(nl_fd(&helper.host.rtnl), SIOCSIFFLAGS,
			   &(struct ifreq){ .ifr_name = "lo", .ifr_flags = IFF_UP }));
	ports.router = daemon_router(&helper, 0);
	ports.receive = receive_slowly;
	ports.context = &count;
	ports_update(&ports);
	for (int i = 0; i < 10; i++)
		assert_false(ports_send(&ports, 0, &datagram));

	assert_soon(count, 1);
	assert_in_range(count, 1, 3);
	assert_soon(count, 10);
	ports_close(&ports);
}

static bool write_file(const char *path, const char *format, unsigned int id)
{
	FILE *file = fopen(path, "we");

	if (file)
		fprintf(file, format, id);
	return file && !fclose(file);
}

static bool become_root(void)
{
	unsigned int uid = geteuid(), gid = getegid();

	/* A chroot can have no user namespace, and root needs none. */
	if (unshare(CLONE_NEWUSER))
		return !uid;
	return write_file("/proc/self/setgroups", "deny", 0) &&
	       write_file("/proc/self/uid_map", "0 %u 1", uid) &&
	       write_file("/proc/self/gid_map", "0 %u 1", gid);
}

static bool isolate(void)
{
	return become_root() && !unshare(CLONE_NEWNET | CLONE_NEWNS) &&
	       !mount("none", "/", "none", MS_REC | MS_PRIVATE, NULL) &&
	       !mount("none", "/run", "tmpfs", 0, NULL);
}

#define TEST(name) cmocka_unit_test_teardown(name, stop)

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		TEST(the_module_is_looked_for_again),
		TEST(the_mappings_are_given_until_they_are_taken),
		TEST(a_role_is_set_again),
		TEST(a_module_that_goes_during_the_start_is_no_refusal),
		TEST(a_refusal_still_stops_the_start),
		TEST(a_socket_is_opened_when_it_can_be),
		TEST(a_client_that_cannot_be_accepted_does_not_make_us_spin),
		TEST(an_interrupted_list_of_links_is_not_used),
		TEST(an_overflow_is_reported_only_once_the_socket_is_empty),
		TEST(a_flood_of_events_is_read_a_little_at_a_time),
		TEST(dear_messages_do_not_keep_the_timers_waiting),
	};

	log_threshold = LOG_CRIT;
	is_isolated = isolate();
	return run_tests_named(argc, argv, tests);
}
