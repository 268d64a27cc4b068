/* SPDX-License-Identifier: GPL-2.0 */
/* A fuzzer's bytes, as a series of datagrams or as a file. */
#ifndef PIMRP_FUZZ_INPUT_H
#define PIMRP_FUZZ_INPUT_H

#include "fuzz.h"
#include "os/clock.h"
#include "util/textfile.h"
#include "wire/pim.h"

/* Hosts 1 to 8 send. This one receives. */
#define OUR_HOST 4

/* How a datagram travels. The low three bits are its sender. */
enum arrival_flags {
	ARRIVES_BY_IPV6 = 0x08,
	ARRIVES_BY_UNICAST = 0x10,
	ARRIVES_UNSEALED = 0x20,
};

/**
 * struct arrivals - the datagrams in an input
 * @rest: of the input
 * @is_pim: they go to the PIM routers, and get a right checksum unless unsealed
 * @datagram: the one in hand, in memory of just its size
 * @delay: the time since the one before
 */
struct arrivals {
	struct reader rest;
	bool is_pim;
	struct datagram datagram;
	msec_t delay;
};

struct addr host_addr(int family, unsigned int host);
struct prefix some_groups(int family, unsigned int number);
bool arrivals_next(struct arrivals *arrivals);
void seed_arrival(const struct writer *writer, int family, unsigned int host, unsigned int flags);

bool input_as_file(struct textfile *file, const void *data, size_t len);
void assert_inert(const char *text);

#endif /* PIMRP_FUZZ_INPUT_H */
