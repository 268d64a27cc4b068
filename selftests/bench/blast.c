// SPDX-License-Identifier: GPL-2.0
/*
 * Writes to a tap device or a socket, and prints the nanoseconds that each packet
 * took, with all that the router and its daemons then did about it.
 *
 * usage: blast FD WARM_UP COUNT FLOWS OFFSET <FRAME
 *
 * OFFSET is that of the IP header whose destination, which ends in 16 bits of
 * zero, is varied to make FLOWS flows.
 */

#include <err.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <sched.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define BURST 64

struct traffic {
	int fd;
	unsigned char frame[2048];
	size_t len, offset;
	unsigned long flows, sent;
};

static void put16(unsigned char *at, unsigned int value)
{
	at[0] = value >> 8;
	at[1] = value;
}

static void set_flow(unsigned char *ip, unsigned int flow)
{
	if (ip[0] >> 4 == 6) {
		put16(ip + sizeof(struct ip6_hdr) - 2, flow);
	} else {
		/* The ID takes what the address gains, so the checksum holds. */
		put16(ip + sizeof(struct iphdr) - 2, flow);
		put16(ip + offsetof(struct iphdr, id), ~flow);
	}
}

static void send_one(struct traffic *traffic)
{
	if (traffic->flows > 1)
		set_flow(traffic->frame + traffic->offset, traffic->sent % traffic->flows);
	traffic->sent++;
	memcpy(traffic->frame + traffic->len - sizeof(traffic->sent), &traffic->sent,
	       sizeof(traffic->sent));
	if (write(traffic->fd, traffic->frame, traffic->len) < 0)
		err(1, "write");
}

static void set_policy(int policy, int priority)
{
	if (sched_setscheduler(0, policy, &(struct sched_param){ priority }))
		err(1, "sched_setscheduler");
}

/* Daemons and kernel threads get a whole burst, and finish it before the next. */
static void send_many(struct traffic *traffic, unsigned long count)
{
	while (count) {
		set_policy(SCHED_FIFO, 2);
		do {
			send_one(traffic);
		} while (--count % BURST);
		set_policy(SCHED_IDLE, 0);
		sched_yield();
	}
}

static double now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return 1e9 * time.tv_sec + time.tv_nsec;
}

int main(int argc, char **argv)
{
	struct traffic traffic = {};
	unsigned long count;
	double start;

	if (argc != 6)
		errx(1, "usage: blast FD WARM_UP COUNT FLOWS OFFSET <FRAME");

	traffic.fd = strtoul(argv[1], NULL, 0);
	count = strtoul(argv[3], NULL, 0);
	traffic.flows = strtoul(argv[4], NULL, 0);
	traffic.offset = strtoul(argv[5], NULL, 0);
	traffic.len = fread(traffic.frame, 1, sizeof(traffic.frame), stdin);
	if (!count || !traffic.flows || traffic.offset > traffic.len ||
	    traffic.len - traffic.offset < sizeof(struct ip6_hdr) + sizeof(traffic.sent))
		errx(1, "nothing to send, or the frame is too short");

	send_many(&traffic, strtoul(argv[2], NULL, 0));
	start = now();
	send_many(&traffic, count);
	printf("%.1f\n", (now() - start) / count);
	return 0;
}
