// SPDX-License-Identifier: GPL-2.0
/* Hellos, into the table of neighbours and the DR election. */

#include "input.h"
#include "pim/neighbours.h"
#include "util/error.h"

#define LINK 1

static void hear(struct neighbours *neighbours, const struct datagram *datagram, msec_t now)
{
	struct neighbour heard = { LINK, datagram->source };
	int family = heard.addr.family;
	struct pim_message message;

	if (pim_decode(datagram, &message) || pim_decode_hello(&message, &heard.hello)) {
		assert_inert(error_text());
		return;
	}

	assert(heard.hello.secondary_count <= PIM_MAX_SECONDARIES);
	for (size_t i = 0; i < heard.hello.secondary_count; i++)
		assert(heard.hello.secondaries[i].family == family);

	neighbours_update(neighbours, &heard, now);
	assert(neighbours_expire(neighbours, now) > now);
	assert(!heard.hello.holdtime || neighbours_find(neighbours, LINK, &heard.addr));
	assert(!neighbours_dr(neighbours, LINK, family, NULL) ==
	       !neighbours_others(neighbours, LINK, family));
}

static void run(const uint8_t *data, size_t len)
{
	struct arrivals arrivals = { { data, len }, .is_pim = true };
	struct neighbours neighbours = {};
	msec_t now = 0;

	while (arrivals_next(&arrivals)) {
		now += arrivals.delay;
		hear(&neighbours, &arrivals.datagram, now);
	}
	vector_free(&neighbours);
}

static void write_option(struct writer *writer, uint16_t type, uint16_t len, uint32_t value)
{
	write_number(writer, type << 16 | len, 4);
	write_number(writer, value, len);
}

/* The helper never sends a Hello, so these are made of the parts that it has. */
static void make_seeds(void)
{
	static struct writer writer;

	for (int family = AF_INET; family; family = family == AF_INET ? AF_INET6 : 0) {
		for (unsigned int host = 1; host <= 2; host++) {
			struct addr secondary = host_addr(family, 100 + host);

			pim_write_header(&writer, PIM_HELLO, 0);
			write_option(&writer, 1, 2, 105);
			write_option(&writer, 19, 4, host);
			write_option(&writer, 20, 4, 7);
			write_number(&writer, 24 << 16 | 15 * (2 + addr_len(&secondary)), 4);
			for (int i = 0; i < 15; i++)
				pim_write_unicast(&writer, &secondary);
			seed_arrival(&writer, family, host, 0);
		}
		seed_end();
	}

	/* A finding: an option that is cut short made the reader's pointer null. */
	pim_write_header(&writer, PIM_HELLO, 0);
	write_number(&writer, 0, 1);
	seed_arrival(&writer, AF_INET, 1, 0);
	seed_end();
}

FUZZER(hello, run, make_seeds)
