// SPDX-License-Identifier: GPL-2.0
/*
 * Bootstrap messages and Candidate-RP-Advertisements, into a router that stands
 * for both roles. A second router on its LAN must find no fault in what it sends.
 */

#include "bsr_lan.h"
#include "input.h"

static const int families[] = { AF_INET, AF_INET6 };
static struct writer writer;

static const char *const configs[] = {
	"bsr candidate 10.0.0.4 priority 9\n"
	"bsr candidate 10.0.0.4 priority 9 zone 239.0.0.0/14\n"
	"bsr candidate-rp 10.0.0.4 group 239.0.0.0/8\n"
	"bsr filter deny rp 10.0.0.7/32 group 239.1.0.0/16\n",

	"bsr candidate 2001:db8::4 priority 9\n"
	"bsr candidate 2001:db8::4 priority 9 zone ff05::/16\n"
	"bsr candidate-rp 2001:db8::4 group ff00::/8\n",
};

static bool is_valid(const struct datagram *datagram)
{
	struct bsr_bootstrap bootstrap = {};
	struct pim_message message;
	int err;

	err = pim_decode(datagram, &message) ?:
	      message.type == PIM_BOOTSTRAP ? bsr_decode_bootstrap(&message, &bootstrap) :
					      bsr_decode_advertisement(&message, &bootstrap.ranges);
	if (err)
		assert_inert(error_text());
	vector_for_each(advert, &bootstrap.ranges) {
		assert(!err && prefix_is_multicast(&advert->prefix));
		assert(advert->rp.family ? addr_is_routable(&advert->rp) : !advert->holdtime);
	}
	vector_free(&bootstrap.ranges);
	return !err;
}

/* The first datagram's family is the LAN's. In @settling, the router is elected. */
static void run(const uint8_t *data, size_t len, msec_t settling)
{
	int family = len && data[0] & ARRIVES_BY_IPV6 ? AF_INET6 : AF_INET;
	struct arrivals arrivals = { { data, len }, .is_pim = true };
	struct node *router, *witness;
	json_object *row = row_new();

	now = SECOND;
	router = start(family == AF_INET ? "10.0.0.4" : "2001:db8::4", configs[family == AF_INET6]);
	witness = start(family == AF_INET ? "10.0.0.9" : "2001:db8::9", "bsr listen\n");
	for (unsigned int host = 1; host < OUR_HOST; host++) {
		struct addr neighbour = host_addr(family, host);

		hear_hello(router, &neighbour);
	}
	run_for(settling);

	while (arrivals_next(&arrivals)) {
		unsigned int changes;

		run_for(arrivals.delay);
		changes = router->module_changes;
		bsr_receive(&router->bsr, LAN, &arrivals.datagram, now);
		assert(is_valid(&arrivals.datagram) || router->module_changes == changes);
		assert(router->bsr.learned.set.count <= router->bsr.learned.limit);
	}
	run_for(20 * SECOND);
	bsr_show(&router->bsr, row, now);
	json_object_put(row);
	assert(!witness->bsr.counters[BSR_REFUSED_MALFORMED]);
	stop_all(NULL);
}

static void run_bootstrap(const uint8_t *data, size_t len)
{
	run(data, len, 0);
}

static void run_candidate_rp(const uint8_t *data, size_t len)
{
	run(data, len, 30 * SECOND);
}

static struct adverts some_ranges(int family, unsigned int rps)
{
	struct adverts ranges = {};

	for (unsigned int n = 0; n < 3 * rps; n++)
		*vector_add(&ranges) = (struct advert){
			some_groups(family, n / rps), host_addr(family, 5 + n % rps),
			.holdtime = 150, .priority = 192, .bidir = n / rps == 2
		};
	return ranges;
}

/* Whole and in fragments, for the domain and for a zone. */
static void seed_bootstraps(void)
{
	for (unsigned int n = 0; n < 8; n++) {
		int family = families[n % 2];
		struct prefix first = some_groups(family, 0);
		struct prefix zone = prefix_of(&first.addr, family == AF_INET ? 14 : 16);
		struct bsr_bootstrap bootstrap = {
			{ n & 2 ? bsr_scope_named_by(&zone) : bsr_scope_global(family),
			  host_addr(family, 1), 64, 30, n },
			.ranges = some_ranges(family, 3),
		};

		for (size_t next = 0; next < bootstrap.ranges.count;) {
			next = bsr_encode_bootstrap(&bootstrap, next,
						    n & 4 ? BSR_MIN_PAYLOAD : 1400, &writer);
			seed_arrival(&writer, family, 1, 0);
		}
		seed_end();
		vector_free(&bootstrap.ranges);
	}
}

/* An offer, and its withdrawal. */
static void seed_advertisements(void)
{
	for (unsigned int n = 0; n < 4; n++) {
		struct adverts ranges = some_ranges(families[n % 2], 1);

		for (int i = 0; i < 2; i++) {
			bsr_encode_advertisement(&ranges, 0, n & 2, &writer);
			seed_arrival(&writer, families[n % 2], 5, ARRIVES_BY_UNICAST);
			ranges.items->holdtime = 0;
		}
		seed_end();
		vector_free(&ranges);
	}
}

FUZZER(bootstrap, run_bootstrap, seed_bootstraps)
FUZZER(candidate_rp, run_candidate_rp, seed_advertisements)
