// SPDX-License-Identifier: GPL-2.0
/* Auto-RP messages, through the codec and into a listener that is also an agent. */

#include "autorp/autorp.h"
#include "helper.h"
#include "input.h"

#define LIMIT 64

static struct writer writer;

static int check_sent(void *context, const struct datagram *datagram)
{
	struct autorp_message message;

	assert(datagram->len <= AUTORP_MIN_PAYLOAD);
	assert(autorp_decode(datagram->data, datagram->len, &message) == AUTORP_VALID);
	vector_free(&message.adverts);
	return 0;
}

static bool is_local(void *context, const struct addr *addr)
{
	struct addr ours = host_addr(AF_INET, OUR_HOST);

	return addr_equal(addr, &ours);
}

static int check_changes(void *context, const struct mappings *changes)
{
	vector_for_each(mapping, changes)
		assert(prefix_is_multicast(&mapping->prefix));
	++*(unsigned int *)context;
	return 0;
}

/* Returns whether the message is valid, and then writes it and reads it again. */
static bool check_codec(const struct datagram *datagram)
{
	struct autorp_message message, again;

	if (autorp_decode(datagram->data, datagram->len, &message)) {
		assert_inert(error_text());
		return false;
	}

	assert(autorp_encode(&message, 0, sizeof(writer.data), &writer) == message.adverts.count);
	assert(autorp_decode(writer.data, writer.len, &again) == AUTORP_VALID);
	assert(adverts_equivalent(&message.adverts, &again.adverts));
	vector_for_each(advert, &message.adverts)
		assert(prefix_is_multicast(&advert->prefix) && addr_is_routable(&advert->rp));
	vector_free(&message.adverts);
	vector_free(&again.adverts);
	return true;
}

static void run(const uint8_t *data, size_t len)
{
	struct arrivals arrivals = { { data, len } };
	unsigned int changes = 0, before;
	static struct config config;
	struct autorp autorp = {
		.port = { check_sent, is_local, NULL, AUTORP_MIN_PAYLOAD },
		.learned = { PIMRP_ORIGIN_AUTORP, "", check_changes, &changes, LIMIT },
	};
	json_object *row = row_new();
	msec_t now = SECOND;

	if (!config.vrfs.count)
		config = config_of("autorp listen\nautorp agent source 10.0.0.4\n"
				   "autorp filter deny rp 10.0.0.7/32 group 239.1.0.0/16\n");
	autorp_configure(&autorp, lines_of(&config, &autorp_service), now);

	while (arrivals_next(&arrivals)) {
		struct datagram datagram = arrivals.datagram;

		if (datagram.source.family != AF_INET)
			continue;
		datagram.destination = autorp_group(datagram.len ? datagram.data[0] & 0x0f : 0);
		now += arrivals.delay;
		assert(autorp_run(&autorp, now) > now);

		before = changes;
		autorp_receive(&autorp, &datagram, now);
		assert(check_codec(&datagram) || changes == before);
		assert(autorp_run(&autorp, now) > now);
		assert(autorp.learned.set.count <= LIMIT && autorp.candidates.count <= LIMIT);
	}
	autorp_show(&autorp, row, now);
	json_object_put(row);
	autorp_free(&autorp);
}

static void make_seeds(void)
{
	struct autorp_message message = { .holdtime = 181 };

	for (unsigned int n = 0; n < 6; n++) {
		*vector_add(&message.adverts) = (struct advert){
			some_groups(AF_INET, n % 4), host_addr(AF_INET, 5 + n / 2),
			.pim_version = AUTORP_PIM_VERSION_2, .negative = n == 2, .bidir = n == 3
		};
		for (message.type = AUTORP_ANNOUNCEMENT; message.type <= AUTORP_MAPPING;
		     message.type++) {
			autorp_encode(&message, 0, AUTORP_MIN_PAYLOAD, &writer);
			seed_arrival(&writer, AF_INET, 1 + n, 0);
		}
		seed_end();
	}
	vector_free(&message.adverts);
}

FUZZER(autorp, run, make_seeds)
